//! Each file in `tests/errors` makes one mistake, and its report is a snapshot.

use std::collections::BTreeSet;

use crate::support::{files, folder_with, pnbn, pnbn_in, read, root, run};

/// The codes that need `pnbn fmt`, a terminal, a signal, a folder to write in or a long wait.
/// Other tests meet them.
const MET_ELSEWHERE: [&str; 6] = ["E0106", "E0703", "E0801", "W0905", "W0907", "W0911"];

#[test]
fn every_diagnostic_has_a_snapshot_and_an_explanation() {
    let mut met: BTreeSet<String> = MET_ELSEWHERE.map(String::from).into();
    for file in files("tests/errors", "pnb") {
        let name = file.file_name().unwrap().to_str().unwrap();
        let action = if name.starts_with("check-") { "check" } else { "run" };
        let ran = pnbn_in(file.parent().unwrap(), &[action, name], "");
        let report = format!("{}{}", ran.stderr, ran.stdout);
        insta::with_settings!({snapshot_path => "../errors", prepend_module_to_snapshot => false, omit_expression => true}, {
            insta::assert_snapshot!(name.trim_end_matches(".pnb"), report);
        });
        let headings: Vec<_> = ran.stderr.lines().filter_map(heading).collect();
        assert_eq!(ran.status, Some(headings.iter().any(|(word, _)| *word == "Error").into()), "{name}");
        assert!(
            !headings.is_empty() && ran.stderr.matches("Help:").count() >= headings.len(),
            "{name} lacks a hint"
        );
        met.extend(headings.iter().map(|(_, code)| code.to_string()));
    }
    let page = read("docs/errors.md");
    let explained: BTreeSet<_> =
        page.lines().filter_map(|line| Some(line.strip_prefix("## ")?[..5].to_owned())).collect();
    assert_eq!(met, explained);
}

/// The word and the code of a line such as `Error[E0101]: …`.
fn heading(line: &str) -> Option<(&str, &str)> {
    line.split_once("]: ")?.0.split_once('[').filter(|(word, _)| ["Error", "Warning"].contains(word))
}

#[test]
fn explain_prints_one_section() {
    let ran = pnbn(&["--explain", "e301"]);
    assert!(ran.success().starts_with("E0301: the two sides of `;` do not fit\n"));
    assert!(!ran.stdout.contains("E0302"));
}

#[test]
fn json_gives_the_place_in_characters() {
    let ran = run("marked é\r\n\r\nP(é ∧ nothing)", &["--json"]);
    assert_eq!(ran.failure(), "");
    let error = &ran.json()[0];
    assert_eq!((&error["kind"], &error["code"]), (&"error".into(), &"E0201".into()));
    assert_eq!((&error["line"], &error["column"]), (&3.into(), &7.into()));
}

#[test]
fn check_runs_no_query_and_writes_no_file() {
    let script = "marked a\nt: a -> b\nlet x = P(b)\nu: b -> c @ x\nassert x == 0\nP(a | false)\n\
                  export \"n.pnml\"\ndraw net to \"n.svg\"";
    let folder = folder_with(&[("n.pnb", script)]);
    assert!(pnbn_in(folder.path(), &["check", "n.pnb"], "").success().contains("is an occurrence net"));
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_report_on_a_huge_line_is_short() {
    let ran = run(&format!("{}1{}", "(".repeat(100_000), ")".repeat(100_000)), &[]);
    assert!(ran.failure().contains("stdin:1:201") && ran.stderr.len() < 1000, "{}", ran.stderr);
}

#[test]
fn a_flood_of_warnings_is_cut_short() {
    let nets: String = (0..200).map(|i| format!("net N{i} {{ t: a -> b @ 0 }}\n")).collect();
    let ran = pnbn_in(root(), &["check", "-"], &nets);
    assert_eq!(ran.stderr.matches("Warning[").count(), 100);
    assert!(ran.stderr.ends_with("There are more of W0901; `--json` lists them all.\n"));
}
