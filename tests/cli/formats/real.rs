//! Files that other tools really saved. They belong to their authors, so they live outside the project.

use std::fs;
use std::path::Path;

use super::ask;
use crate::support::root;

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

#[test]
#[ignore = "needs ../shared/real, and is slow without --release"]
fn real_files_give_the_expected_answers() {
    let folder = root().join("../shared/real");
    let Ok(table) = fs::read_to_string(folder.join("expected.tsv")) else {
        return eprintln!("skipped: there is no {}", folder.display());
    };
    let check = |row: &str| {
        let [file, statement, expected] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("bad row: {row}")
        };
        mismatch(&folder.join(file), statement, expected).map(|got| format!("{row}\n    got {got}"))
    };
    let failures: Vec<_> = table.lines().skip(1).filter_map(check).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

/// What came out, if it is not what is expected.
fn mismatch(file: &Path, statement: &str, expected: &str) -> Option<String> {
    let ran = ask(file, statement);
    let Some(last) = ran.json().pop() else { return Some(ran.stderr) };
    let holds = if expected == "refused" {
        let cause = CAUSES.iter().find(|(name, _)| file.ends_with(name)).map_or("", |(_, cause)| cause);
        ran.status == Some(1) && last["message"].as_str().is_some_and(|message| message.contains(cause))
    } else if expected.contains('.') {
        last["approx"].as_f64().is_some_and(|got| (got - expected.parse::<f64>().unwrap()).abs() <= 1e-11)
    } else {
        last["value"] == expected
    };
    (!holds).then(|| last.to_string())
}
