//! Public logs, with nets that were mined from them. They belong to their authors, so they live outside the project.
//!
//! `PNBN_REAL_LOGS` names their folder. Each line of its `expected.tsv`, after a heading, has a net, a log, the
//! figures of `fit` for equal weights, and the log-likelihood that another optimiser reached.

use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;

use super::{number, results};

fn folder() -> PathBuf {
    std::env::var_os("PNBN_REAL_LOGS").expect("PNBN_REAL_LOGS names a folder").into()
}

/// A debug build takes minutes over the largest log, so `PNBN` may name an optimised one.
fn answers<const N: usize>(script: &str) -> [Value; N] {
    let program = std::env::var_os("PNBN").unwrap_or(env!("CARGO_BIN_EXE_pnbn").into());
    let ran = Command::new(program).current_dir(folder()).args(["run", "-", "--json", "-e", script]).output();
    results(&String::from_utf8(ran.unwrap().stdout).unwrap())
}

#[track_caller]
fn assert_close(found: &Value, wanted: f64, row: &str) {
    assert!((number(found) - wanted).abs() <= 1e-6, "{row}: {found} is not {wanted}");
}

#[test]
#[ignore = "needs PNBN_REAL_LOGS"]
fn public_logs_give_the_expected_figures() {
    let table = std::fs::read_to_string(folder().join("expected.tsv")).unwrap();
    assert!(table.lines().count() > 1);
    for row in table.lines().skip(1) {
        let cells: Vec<_> = row.split('\t').collect();
        let figures: Vec<f64> = cells[2..].iter().map(|cell| cell.parse().unwrap()).collect();
        let script = format!("import \"{}\"\nlog L = \"{}\"\nfit L\nlearn from L\nfit L", cells[0], cells[1]);
        let [before, learnt, after] = answers(&script);
        for (key, &wanted) in ["cases", "variants", "fitting", "log_likelihood", "uemsc"].iter().zip(&figures)
        {
            assert_close(&before[key], wanted, row);
        }
        assert_eq!((&learnt["converged"], &after["fitting"]), (&true.into(), &before["fitting"]), "{row}");
        assert_close(&learnt["after"]["log_likelihood"], number(&after["log_likelihood"]), row);
        assert!(number(&after["log_likelihood"]) >= figures[5] - 0.01, "{row}: {}", after["log_likelihood"]);
    }
}

#[test]
#[ignore = "needs PNBN_REAL_LOGS"]
fn a_net_with_many_markings_fits_the_log_that_it_was_mined_from() {
    let script = "import \"sepsis-im00.pnml\"\nweights rates\nfit \"sepsis.xes.gz\"";
    let [fit] = answers(script);
    assert_eq!((&fit["cases"], &fit["fitting"]), (&1050.into(), &1050.into()));
}
