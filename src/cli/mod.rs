//! The command line and the REPL. Knows nothing of how answers are computed.

mod args;
mod console;
mod fmt_command;
#[cfg(fuzzing)]
pub mod fuzz;
mod progress;
mod repl;
mod summary;

use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::CommandFactory;

use crate::answer::people;
use crate::diagnostic::{Code, Source};
use crate::limits::STACK_BYTES;
use crate::session::{Mode, Options, Session, Status};
use args::{Action, Args};
use console::Console;

/// Runs the `pnbn` program on the arguments of this process.
pub fn main() -> ExitCode {
    let args = Args::of_this_process();
    let status = stacker::grow(STACK_BYTES, || dispatch(args));
    if status == Status::Done { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn dispatch(args: Args) -> Status {
    let mut options = Options { float: args.float, ..Options::default() };
    options.budget.scale = args.limit;
    let console = Console::new(args.json);
    if let Some(code) = args.explain {
        return explain(&code, &console);
    }
    let mut session = Session::with_options(options);
    let status = match args.action.unwrap_or(Action::Repl { file: None }) {
        Action::Repl { file } => return repl::run(session, console, file.as_deref()),
        Action::Run { file, statements } => run(&mut session, &console, file.as_deref(), &statements),
        Action::Check { files } => check(&session, &console, &files),
        Action::Convert { input, output } => convert(&mut session, &console, &input, &output),
        Action::Draw { file, output, picture } => {
            session.options.definitions_only = true;
            match open(&mut session, &console, &file) {
                Status::Done => {
                    console.watch(&mut session, |session, sink| session.draw(picture, &output, sink))
                }
                failed => failed,
            }
        }
        Action::Fmt { files, check } => fmt_command::run(&console, &files, check),
        Action::Lsp { .. } => serve(),
        Action::Completions { shell } => {
            let mut script = vec![];
            clap_complete::generate(shell, &mut Args::command(), "pnbn", &mut script);
            console.print(&String::from_utf8_lossy(&script));
            Status::Done
        }
    };
    // The process is about to end, and freeing a large net piece by piece takes time.
    std::mem::forget(session);
    status
}

fn run(session: &mut Session, console: &Console, file: Option<&Path>, statements: &[String]) -> Status {
    let mut status = file.map_or(Status::Done, |file| open(session, console, file));
    for statement in statements {
        if status == Status::Failed {
            break;
        }
        let script = session.parse(Source::new("-e", crate::formats::tidy(statement)));
        status = status.max(console.watch(session, |session, sink| session.perform(script.statements, sink)));
    }
    status
}

fn check(blank: &Session, console: &Console, files: &[PathBuf]) -> Status {
    let mut worst = Status::Done;
    for file in files {
        let mut session = blank.clone();
        session.options.mode = Mode::Check;
        let status = open(&mut session, console, file);
        for warning in &session.warnings() {
            console.diagnostic(warning, &session.sources);
        }
        if status == Status::Done {
            console.summary(file, &session.env.nets());
        }
        worst = worst.max(status);
    }
    worst
}

fn convert(session: &mut Session, console: &Console, input: &Path, output: &Path) -> Status {
    session.options.definitions_only = true;
    match open(session, console, input) {
        Status::Done => console.watch(session, |session, sink| session.export(output, sink)),
        failed => failed,
    }
}

/// Standard output belongs to the protocol, so a failure goes to the editor's log.
fn serve() -> Status {
    let served = crate::lsp::serve(people::bare_reply).inspect_err(|error| eprintln!("pnbn lsp: {error}"));
    if served.is_ok() { Status::Done } else { Status::Failed }
}

/// `-` is standard input.
fn open(session: &mut Session, console: &Console, file: &Path) -> Status {
    if file != Path::new("-") {
        return console.watch(session, |session, sink| session.open_file(file, sink));
    }
    // Read before the work starts, so that Ctrl-C still ends a wait for the keyboard.
    let decoded = crate::formats::load_from(io::stdin(), "standard input");
    console.watch(session, |session, sink| session.open_text("stdin", decoded, sink))
}

fn explain(code: &str, console: &Console) -> Status {
    let Some(explanation) = Code::explain(code) else {
        let message = format!("there is no code `{code}`; a code looks like E0301 or W0901");
        Args::command().error(clap::error::ErrorKind::InvalidValue, message).exit()
    };
    console.print(&format!("{explanation}\n"));
    Status::Done
}
