fn main() -> std::process::ExitCode {
    pnbn::main()
}
