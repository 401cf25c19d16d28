//! Files that other tools really saved. They belong to their authors, so they live outside the project.
//!
//! `PNBN_REAL_FILES` names their folder. Each line of its `expected.tsv`, after a heading, has a file, a
//! statement, and its answer or `refused`.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::ask;
use crate::support::{folder_with, pnbn, root};

/// For each file with a query that must be refused, what the error must say.
const CAUSES: [(&str, &str); 10] = [
    ("ebi_loop_unbounded.slpn", "multiplicity 2"),
    ("epnk_cyclic_references.pnml", "cyclic"),
    ("greatspn_sudoku_coloured.pnml", "coloured"),
    ("pipe_readers_writers.xml", "5 tokens"),
    ("pm4py_roadfines_heuristic_unsafe.pnml", "two tokens"),
    ("pm4py_roadfines_parallel_arcs.pnml", "used twice"),
    ("slpn_misnamed_as_pnml.pnml", "two tokens"),
    ("storm_gspn_simple.pnml", "inhibitor"),
    ("asia.bif", "probability zero"),
    ("agrum-carpo.bif", "missing"),
];

/// Files from this size up need an optimised build.
const LARGE: u64 = 60_000;

#[test]
#[ignore = "needs PNBN_REAL_FILES"]
fn small_files_give_the_expected_answers() {
    assert_all_hold(rows().into_iter().filter(|row| row.size() < LARGE));
}

#[test]
#[ignore = "needs PNBN_REAL_FILES"]
fn large_files_give_the_expected_answers() {
    assert_all_hold(rows().into_iter().filter(|row| row.size() >= LARGE));
}

#[test]
#[ignore = "needs PNBN_REAL_FILES"]
fn scripts_and_pnml_made_from_them_give_the_same_answers() {
    let folder = folder_with(&[]);
    for extension in ["pnb", "pnml"] {
        let copy = folder.path().join("copy").with_extension(extension);
        assert_all_hold(exportable().map(|row| row.through(&copy).0));
    }
}

#[test]
#[ignore = "needs PNBN_REAL_FILES"]
fn slpn_made_from_them_gives_the_same_answers_unless_it_warns() {
    let folder = folder_with(&[]);
    let copy = folder.path().join("copy.slpn");
    assert_all_hold(exportable().filter_map(|row| {
        let (row, warnings) = row.through(&copy);
        let text = fs::read_to_string(&copy).unwrap();
        let renamed = text.lines().filter_map(|line| line.split_once(", which was "));
        let new_names: HashMap<_, _> =
            renamed.map(|(new, old)| (old.trim_matches('"'), new.rsplit(' ').next().unwrap())).collect();
        let row = row.renamed(|old| new_names.get(old).unwrap_or(&old).to_string());
        (!warnings.contains("`weights product` is lost")).then_some(row)
    }));
}

#[test]
#[ignore = "needs PNBN_REAL_FILES"]
fn bayesian_networks_made_from_them_give_the_same_answers() {
    let folder = folder_with(&[]);
    for extension in ["bif", "xmlbif"] {
        let copy = folder.path().join("copy").with_extension(extension);
        assert_all_hold(exportable().map(|row| {
            let (row, _) = row.through(&copy);
            let text = fs::read_to_string(&copy).unwrap();
            let renamed =
                text.lines().filter_map(|line| line.strip_prefix("// ")?.split_once(" stands for "));
            let new_names: HashMap<_, _> = renamed.map(|(new, old)| (old.trim_matches('"'), new)).collect();
            let row = row.renamed(|old| format!("{}=yes", new_names.get(old).unwrap_or(&old)));
            Row { is_exact: false, ..row }
        }));
    }
}

/// A line of `expected.tsv`.
struct Row {
    source: PathBuf,
    /// The source, or an export of it.
    file: PathBuf,
    statement: String,
    expected: String,
    is_exact: bool,
}

fn rows() -> Vec<Row> {
    let folder = root().join(std::env::var_os("PNBN_REAL_FILES").expect("PNBN_REAL_FILES names a folder"));
    let row = |line: &str| {
        let [file, statement, expected] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("bad row: {line}")
        };
        let (file, is_exact) = (folder.join(file), !expected.contains('.'));
        Row { source: file.clone(), file, statement: statement.into(), expected: expected.into(), is_exact }
    };
    fs::read_to_string(folder.join("expected.tsv")).unwrap().lines().skip(1).map(row).collect()
}

/// The rows that ask about some node, and that are quick even in a debug build.
fn exportable() -> impl Iterator<Item = Row> {
    let is_small = |row: &Row| row.size() < if row.is_exact { LARGE } else { LARGE / 10 };
    rows().into_iter().filter(is_small).filter(|row| row.expected != "refused" && row.statement.contains('`'))
}

#[track_caller]
fn assert_all_hold(rows: impl Iterator<Item = Row>) {
    let verdicts: Vec<_> = rows.map(|row| row.failure()).collect();
    assert!(!verdicts.is_empty(), "no row was checked");
    let failures: Vec<_> = verdicts.into_iter().flatten().collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

impl Row {
    fn size(&self) -> u64 {
        fs::metadata(&self.source).unwrap().len()
    }

    /// The same question to an export, and the warnings that exporting gave.
    fn through(self, copy: &Path) -> (Row, String) {
        let ran = pnbn(&["convert", self.source.to_str().unwrap(), copy.to_str().unwrap()]);
        ran.success();
        (Row { file: copy.into(), ..self }, ran.stderr)
    }

    /// Every name in a statement is in backticks.
    fn renamed(self, new_name: impl Fn(&str) -> String) -> Row {
        let pieces = self.statement.split('`').enumerate();
        let pieces: Vec<_> = pieces
            .map(|(index, piece)| if index % 2 == 1 { new_name(piece) } else { piece.into() })
            .collect();
        Row { statement: pieces.join("`"), ..self }
    }

    fn failure(&self) -> Option<String> {
        let Row { source, file, statement, expected, is_exact } = self;
        let ran = ask(file, statement);
        let got = ran.json().pop().unwrap_or_default();
        let holds = if expected == "refused" {
            let (_, cause) = CAUSES.iter().find(|(name, _)| source.ends_with(name)).expect("a known cause");
            ran.status == Some(1) && got["message"].as_str().is_some_and(|message| message.contains(cause))
        } else if *is_exact {
            got["value"] == **expected
        } else {
            let (above, below) = expected.split_once('/').unwrap_or((expected, "1"));
            let wanted = above.parse::<f64>().unwrap() / below.parse::<f64>().unwrap();
            got["approx"].as_f64().is_some_and(|approx| (approx - wanted).abs() <= 1e-11)
        };
        (!holds)
            .then(|| format!("{source:?} as {file:?}: {statement} is not {expected}: {got}{}", ran.stderr))
    }
}
