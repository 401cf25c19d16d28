//! Public logs, with nets that were mined from them. They belong to their authors, so they live outside the project.
//!
//! `PNBN_REAL_LOGS` names their folder. Each line of its `expected.tsv`, after a heading, has a net, a log, the
//! figures of `fit` for equal weights, and the log-likelihood that another optimiser reached.

use std::path::PathBuf;

use serde_json::Value;

use super::{answers, number};

fn folder() -> PathBuf {
    std::env::var_os("PNBN_REAL_LOGS").expect("PNBN_REAL_LOGS names a folder").into()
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
        let script = format!("import \"{}\"; log L = \"{}\"; fit L; learn from L; fit L", cells[0], cells[1]);
        let [before, learnt, after] = answers(&folder(), &script);
        for (key, &wanted) in ["cases", "variants", "fitting", "log_likelihood", "uemsc"].iter().zip(&figures) {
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
    let script = "import \"sepsis-im00.pnml\"; weights rates; fit \"sepsis.xes.gz\"";
    let [fit] = answers(&folder(), script);
    assert_eq!((&fit["cases"], &fit["fitting"]), (&1050.into(), &1050.into()));
}
