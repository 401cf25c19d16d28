//! What the releases offered keeps working, and what they wrote still opens.
//!
//! `tests/released` holds scripts, files that the release wrote, and its answers. Add to them, but never
//! record them again with a later build.

mod program;

use serde_json::Value;

use crate::support::{pnbn_in, read, root};

/// These are for people, and may be reworded.
const WORDING: [&str; 4] = ["message", "notes", "hints", "confusion"];

/// Whether `now` has all that was `recorded`. It may have more fields.
fn keeps(now: &Value, recorded: &Value) -> bool {
    match (now, recorded) {
        (Value::Object(now), Value::Object(recorded)) => recorded.iter().all(|(field, old)| {
            let is_wording = WORDING.contains(&field.as_str()) || field == "labels" && old.is_array();
            now.get(field).is_some_and(|new| is_wording || keeps(new, old))
        }),
        (Value::Array(now), Value::Array(recorded)) => {
            now.len() == recorded.len() && now.iter().zip(recorded).all(|(new, old)| keeps(new, old))
        }
        _ => now == recorded,
    }
}

/// A copy of `tests/released`, to write in.
fn folder() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for file in root().join("tests/released").read_dir().unwrap().map(Result::unwrap) {
        std::fs::copy(file.path(), folder.path().join(file.file_name())).unwrap();
    }
    folder
}

#[test]
fn its_commands_give_the_recorded_answers() {
    let (folder, answers) = (folder(), format!("\n{}", read("tests/released/answers")));
    let records: Vec<_> = answers.split("\n$ ").skip(1).collect();
    assert_eq!(records.len(), read("tests/released/commands").lines().count());
    for record in records {
        let lines: Vec<_> = record.lines().collect();
        let [command, recorded @ .., status] = &lines[..] else { panic!("{record}") };
        // Every other piece lies between quotes.
        let pieces = command.split('\'').zip([false, true].into_iter().cycle());
        let words =
            pieces.flat_map(|(piece, is_quoted)| piece.split(move |letter| letter == ' ' && !is_quoted));
        let ran = pnbn_in(folder.path(), &Vec::from_iter(words.filter(|word| !word.is_empty())), "");
        assert_eq!(format!("status {}", ran.status.unwrap()), *status, "{command}: {ran:?}");
        if recorded.is_empty() {
            continue;
        }
        // Later builds may warn of more.
        let recorded: Vec<Value> = recorded.iter().map(|line| line.parse().unwrap()).collect();
        let mut now = ran.json();
        now.retain(|new| new["kind"] != "warning" || recorded.iter().any(|old| old["code"] == new["code"]));
        assert_eq!(now.len(), recorded.len(), "{command}: {}", ran.stdout);
        for (new, old) in now.iter().zip(&recorded) {
            assert!(keeps(new, old), "{command}\nrecorded: {old}\nnow:      {new}");
        }
    }
}

/// The second release wrote a fraction as a formula, moved part of a guard to arcs, and misspelt `inf`.
#[test]
fn the_nets_that_the_second_release_exported_are_those_of_their_script() {
    let folder = folder();
    let answers = |file| {
        let questions = ["steady(tokens(Busy))", "throughput(audit)", "P(before(audit, serve))"];
        let arguments =
            Vec::from_iter(["run", file].into_iter().chain(questions.iter().flat_map(|it| ["-e", it])));
        pnbn_in(folder.path(), &arguments, "").success().to_owned()
    };
    for export in ["servers.PNPRO", "servers.pnml"] {
        assert_eq!(answers(export), answers("servers.pnb"), "{export}");
    }
}

#[cfg(unix)]
#[test]
fn its_history_is_recalled_and_kept() {
    use crate::terminal::{exchange, start};
    /// Ctrl-P twice, and Enter.
    const LAST_BUT_ONE: &str = "\x10\x10\r";

    let folder = folder();
    let mut terminal = start(folder.path(), "history", false);
    exchange(&mut terminal, LAST_BUT_ONE, "c: other");
    exchange(&mut terminal, LAST_BUT_ONE, "= 2/3");
    let history = std::fs::read_to_string(folder.path().join("history")).unwrap();
    assert!(history.starts_with(&read("tests/released/history")), "{history}");
}
