//! The `pnbn` program.

fn main() -> std::process::ExitCode {
    pnbn::main()
}
