//! The REPL on a real pseudo-terminal.

use std::path::Path;

use rexpect::session::{PtySession, spawn_command};

use crate::support::{command, folder_with};

/// Only a test that is about to fail waits this long.
const PATIENCE_MS: u64 = 60_000;
const PROMPT: &str = "pnbn> ";
const UP: &str = "\x1b[A";

pub fn start(folder: &Path, history: &str, colour: bool) -> PtySession {
    let mut command = command(folder, &[]);
    command.env("TERM", "xterm").env("PNBN_HISTORY", history).env("NO_COLOR", if colour { "" } else { "1" });
    let mut terminal = spawn_command(command, Some(PATIENCE_MS)).unwrap();
    terminal.exp_string(PROMPT).unwrap();
    terminal
}

/// Types `keys`, and waits for `reply` and then for the next prompt.
#[track_caller]
pub fn exchange(terminal: &mut PtySession, keys: &str, reply: &str) {
    terminal.send(keys).unwrap();
    terminal.flush().unwrap();
    terminal.exp_string(reply).unwrap();
    terminal.exp_string(PROMPT).unwrap();
}

/// Rexpect reads each byte as one character.
fn bytewise(text: &str) -> String {
    text.bytes().map(char::from).collect()
}

#[test]
fn a_net_is_typed_completed_and_remembered() {
    let folder = folder_with(&[("extra.pnb", "let extra = 41")]);
    let mut terminal = start(folder.path(), "state/history", false);
    exchange(
        &mut terminal,
        "net Coin {\r marked coin\r heads: coin -> winner @ 2\r tails: coin ->\r}\r",
        "  ... ",
    );
    exchange(&mut terminal, "P(win\t)\r", "P(winner) = 2/3");
    exchange(&mut terminal, "P(loser)\r", "Error[E0201]");
    exchange(&mut terminal, ":lo\t ex\t\r", "loaded extra.pnb");
    exchange(&mut terminal, "margi\t\r", &bytewise("2/3  0.6667  ████████\r\n"));
    exchange(&mut terminal, "term T = Coin\r", "`use T` makes this term current");
    exchange(&mut terminal, "6 * 7\r", "= 42");
    terminal.send_control('d').unwrap();
    terminal.exp_eof().unwrap();

    let mut terminal = start(folder.path(), "state/history", false);
    exchange(&mut terminal, &format!("{UP}\r"), "6 * 7 = 42");
}

#[test]
fn a_pasted_text_is_one_input() {
    let folder = folder_with(&[]);
    let mut terminal = start(folder.path(), "history", false);
    exchange(&mut terminal, "\x1b[200~marked a\r\tt: a -> b\rP(b)\x1b[201~\r", "P(b) = 1");
    exchange(&mut terminal, "\x1b[200~u: a -> c\rP(nothing)\x1b[201~\r", "Error[E0201]");
    exchange(&mut terminal, "P(b)\r", "P(b) = 1\r\n");
}

#[test]
fn input_is_coloured_as_it_is_typed() {
    let folder = folder_with(&[]);
    let mut terminal = start(folder.path(), "history", true);
    terminal.send("let x = 1").unwrap();
    terminal.flush().unwrap();
    terminal.exp_string("\x1b[35mlet\x1b[0m x").unwrap();
}

#[test]
fn ctrl_c_stops_long_work_and_keeps_the_state() {
    let folder = folder_with(&[]);
    let mut terminal = start(folder.path(), "history", false);
    exchange(&mut terminal, "let x = 5\rx\r", "x = 5\r\n");
    terminal.send_line("for i in 0..10^6 { let x = 7^(200000 + i % 2) % 10 }").unwrap();
    terminal.exp_string("Ctrl-C stops").unwrap();
    exchange(&mut terminal, "\x03", "Error[E0703]");
    exchange(&mut terminal, "x + 1\r", "x + 1 = 6");
}

#[test]
fn an_unwritable_history_is_only_a_warning() {
    let folder = folder_with(&[("file", "")]);
    let mut terminal = start(folder.path(), "file/history", false);
    exchange(&mut terminal, "1 + 1\r", "Warning[W0907]");
    terminal.send_line("2 + 2").unwrap();
    assert!(!terminal.exp_string("= 4").unwrap().contains("Warning"));
}
