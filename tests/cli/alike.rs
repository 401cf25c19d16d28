//! Each statement works alike in every front end. Python's tests run the same script.

use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use pnbn::{Disk, Files, Input, Output, Session, Status};

use crate::support::{folder_with, pnbn_in, read, root};

fn script() -> String {
    read("tests/cli/alike.pnb")
}

/// What the program prints, in a folder of its own.
fn printed(args: &[&str], input: &str) -> String {
    pnbn_in(folder_with(&[]).path(), args, input).success().to_owned()
}

#[test]
fn the_script_has_every_word_and_help_knows_each() {
    let (script, help) = (script(), pnbn_in(root(), &[], ":help").stdout);
    let groups = help.split("\n\n").nth(1).unwrap().lines().skip(1);
    let words: Vec<_> = groups.flat_map(|line| line.rsplit("  ").next().unwrap().split(' ')).collect();
    assert!(words.len() > 80, "{help}");
    for word in &words {
        assert!(script.split(|letter: char| !letter.is_alphanumeric()).any(|it| it == *word), "{word}");
    }
    let questions: String = words.iter().map(|word| format!(":help {word}\n")).collect();
    let answers = pnbn_in(root(), &["--json"], &questions).json();
    assert_eq!(answers.len(), words.len());
    for (word, answer) in words.iter().zip(answers) {
        assert!(answer["text"].as_str().is_some_and(|text| text.contains(word)), "{answer}");
    }
}

#[test]
fn the_runner_the_repl_and_a_saved_session_agree() {
    let (script, folder) = (script(), folder_with(&[]));
    let expected = printed(&["run", "-"], &script);
    let typed = pnbn_in(folder.path(), &["repl"], &format!("{script}:save saved.pnb\n"));
    assert_eq!(typed.success(), expected);
    assert_eq!(pnbn_in(folder.path(), &["run", "saved.pnb"], "").success(), expected);
    assert_eq!(printed(&["repl"], &format!(":float\n{script}")), printed(&["run", "-", "--float"], &script));
}

#[test]
fn json_and_the_library_agree() {
    let (script, folder) = (script(), folder_with(&[]));
    let (mut session, mut lines, mut text) = (Session::new(), String::new(), String::new());
    session.set_files(Arc::new(Folder(folder)));
    let status = session.stream(Input::named("stdin", &script), |output| match output {
        Output::Reply(reply) => {
            let json: serde_json::Value = serde_json::from_str(&reply.to_json()).unwrap();
            assert!(reply.fields().iter().all(|(key, _)| json.get(key).is_some()), "{json}");
            lines += &(reply.to_json() + "\n");
            text += &format!("{reply}\n");
        }
        Output::Diagnostic(found) => lines += &(found.to_json() + "\n"),
        _ => unreachable!(),
    });
    assert_eq!(status, Status::Done, "{lines}");
    assert_eq!(text, printed(&["run", "-"], &script));
    assert_eq!(lines, printed(&["run", "-", "--json"], &script));
    assert_eq!(lines, printed(&["repl", "--json"], &script));
}

/// The files in one folder, since the tests share their current one.
struct Folder(tempfile::TempDir);

impl Files for Folder {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send + '_>> {
        Disk.open(&self.0.path().join(path))
    }

    fn write(&self, path: &Path, content: &[u8]) -> io::Result<()> {
        Disk.write(&self.0.path().join(path), content)
    }
}
