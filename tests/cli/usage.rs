//! Arguments, exit statuses, streams and the fixed fields of the JSON.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use serde_json::{Value, json};

use crate::support::{command, folder_with, pnbn, pnbn_in, root, run};

const SPLIT: &str = "marked s\na: s, i -> x @ 3\nb: s -> y\nprior i = 1/2\n";

#[test]
fn statements_follow_the_file() {
    let ran = run("let x = 1/4\nx", &["-e", "2 * x", "-e", "-x^0"]);
    assert_eq!(ran.success(), "x = 1/4 = 0.25\n2 * x = 1/2 = 0.5\n-x^0 = -1\n");
}

#[test]
fn run_stops_at_an_error_but_not_at_a_failed_assertion() {
    let ran = run("1\nassert 1 == 2\n2\noops\n3", &["-e", "4"]);
    assert_eq!(ran.failure().matches("Error[").count(), 2);
    assert_eq!(ran.stdout, "1 = 1\n2 = 2\n");
}

#[test]
fn wrong_usage_has_status_2() {
    for args in [&["run"][..], &["frobnicate"], &["--explain", "E9999"], &["run", "-", "--limit", "0"]] {
        assert_eq!(pnbn(args).status, Some(2), "{args:?}");
    }
    assert!(pnbn(&["model.pnb"]).stderr.contains("pnbn run model.pnb"));
}

#[test]
fn the_program_describes_itself() {
    assert!(pnbn(&["--help"]).success().contains("Examples:"));
    assert_eq!(pnbn(&["--version"]).success(), format!("pnbn {}\n", env!("CARGO_PKG_VERSION")));
    assert!(pnbn(&["completions", "bash"]).success().contains("convert"));
}

#[test]
fn the_limit_can_be_moved() {
    let script = "for i in 0..30 { place p[i] }";
    assert!(run(script, &["--limit", "1e-5"]).failure().contains("E0701"));
    assert_eq!(run(script, &["--limit", "1e-4"]).success(), "");
}

#[test]
fn json_has_the_fixed_fields() {
    let expected = [
        ("P(x)", json!({"kind": "number", "line": 5, "value": "3/8", "approx": 0.375})),
        (
            "joint(i, x | b)",
            json!({"kind": "table", "rows": [{"given": [], "outcomes": [
            {"holds": [], "value": "4/5"}, {"holds": ["i"], "value": "1/5"}]}]}),
        ),
        (
            "show matrix(i -> y, x)",
            json!({"kind": "table", "rows": [
            {"given": [], "outcomes": [{"holds": ["y"], "value": "1"}]},
            {"given": ["i"], "outcomes": [{"holds": ["y"], "value": "1/4"}, {"holds": ["x"], "value": "3/4"}]}]}),
        ),
        (
            "marginals given x",
            json!({"kind": "marginals",
            "values": {"s": "1", "i": "1", "x": "1", "y": "0", "a": "1", "b": "0"}}),
        ),
        (
            "explain given i",
            json!({"kind": "runs", "runs": [{"inputs": ["i"], "fired": ["a"], "value": "3/4"}]}),
        ),
        (
            "show cells",
            json!({"kind": "cells", "cells": [{"places": ["i", "s"], "transitions": ["a", "b"]}]}),
        ),
        (
            "show type",
            json!({"kind": "type", "i": ["i"], "s": ["a", "b", "i", "s", "x", "y"], "o": ["x", "y"]}),
        ),
        ("show term in I{x}", json!({"kind": "text", "text": "I{x}"})),
    ];
    for (statement, fields) in expected {
        let printed: Value =
            serde_json::from_str(run(&format!("{SPLIT}{statement}"), &["--json"]).success()).unwrap();
        for (field, value) in fields.as_object().unwrap() {
            assert_eq!(&printed[field], value, "{statement}");
        }
    }
}

#[test]
fn tiny_and_long_numbers_are_abridged_only_for_people() {
    let script = "t: i -> x\nprior i = 1e-600\nP(x)";
    assert_eq!(run(script, &[]).success(), "P(x) = 1 / 10000000…00000000 (601 digits) = 1e-600\n");
    assert_eq!(run(script, &["--json"]).json()[0]["value"], format!("1/1{}", "0".repeat(600)));
    assert_eq!(run(script, &["--float"]).success(), "P(x) ≈ 1e-600\n");
    assert_eq!(run("1 - 1e-9", &[]).success(), "1 - 1e-9 = 999999999/1000000000 ≈ 1 - 1e-9\n");
}

#[test]
fn convert_and_draw_run_no_query() {
    let folder = folder_with(&[("n.pnb", &format!("{SPLIT}event e = x\nP(x | false)"))]);
    let pnbn = |args: &[&str]| pnbn_in(folder.path(), args, "");
    let converted = pnbn(&["convert", "n.pnb", "n.bif"]);
    assert!(converted.success().is_empty() && converted.stderr.contains("Warning[W0905]"));
    assert_eq!(pnbn(&["run", "n.bif", "-e", "P(x = yes)"]).success(), "P(x = yes) = 3/8 = 0.375\n");
    assert_eq!(pnbn(&["draw", "n.pnb", "-o", "n.svg"]).success(), "");
    assert!(std::fs::read_to_string(folder.path().join("n.svg")).unwrap().contains("</svg>"));
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let mut command =
        command(root(), &["run", "-e", "for i in 0..50000 { marked p[i] }", "-e", "show net", "-e", "1"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    BufReader::new(child.stdout.take().unwrap()).read_until(b' ', &mut vec![]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let output = command(root(), &["run", "-e", "1"]).stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).starts_with("Error: cannot write"));
}

/// Wherever the signal lands, the file is the old one or the whole new one.
#[cfg(unix)]
#[test]
fn ctrl_c_during_a_write_damages_no_file() {
    let folder = folder_with(&[("n.pnb", "old")]);
    let script = "for i in 0..20000 { t[i]: p[i] -> p[i + 1] }\n1\nexport \"n.pnb\"";
    let mut command = command(folder.path(), &["run", "-e", script]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    BufReader::new(child.stdout.as_mut().unwrap()).read_until(b'\n', &mut vec![]).unwrap();
    let kill = format!("kill -INT {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    assert!(matches!(child.wait_with_output().unwrap().status.code(), Some(0 | 1)));
    let text = std::fs::read_to_string(folder.path().join("n.pnb")).unwrap();
    assert!(text == "old" || text.contains("t[19999]: p[19999] -> p[20000]\n"));
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn learn_writes_the_net_with_the_weights_of_a_log() {
    let coin = "marked coin\nheads: coin -> won\ntails: coin -> lost\nP(won)";
    let log = "Toss;Side\n1;heads\n2;tails\n3;tails\n4;tails\n";
    let folder = folder_with(&[("coin.pnb", coin), ("“tosses”.csv", log)]);
    let learn = |output| {
        let settings = ["--with", "case=Toss", "--with", "activity=Side", "--json"];
        pnbn_in(
            folder.path(),
            &[&["learn", "coin.pnb", "“tosses”.csv", "-o", output][..], &settings].concat(),
            "",
        )
    };
    let kinds = |output| learn(output).json().iter().map(|line| line["kind"].to_string()).collect::<String>();
    assert_eq!(kinds("learnt.txt"), r#""error""#);
    assert_eq!(kinds("learnt.pnb"), r#""learn""fit""#);
    let ran = pnbn_in(folder.path(), &["run", "learnt.pnb", "-e", "assert abs(P(won) - 1/4) < 1e-4"], "");
    assert_eq!(ran.success(), "");
}

#[test]
fn a_project_whose_first_net_is_refused_still_offers_the_others() {
    let net = |name, kind| {
        format!(
            "<gspn name='{name}'><nodes><place name='p' marking='1'/><transition name='t' type='{kind}'/></nodes>\
             <edges><arc head='t' tail='p' kind='INPUT'/></edges></gspn>"
        )
    };
    let folder =
        folder_with(&[("f.PNPRO", &format!("<project>{}{}</project>", net("A", "GEN"), net("B", "EXP")))]);
    let pnbn = |args: &[&str]| pnbn_in(folder.path(), args, "");
    assert_eq!(pnbn(&["run", "f.PNPRO", "-e", "P(t) in B", "-e", "use B"]).success(), "P(t) in B = 1\n");
    for args in [
        &["run", "f.PNPRO", "-e", "marginals"][..],
        &["run", "f.PNPRO", "-e", "marked q"],
        &["run", "f.PNPRO", "-e", "use B", "-e", "use A"],
        &["check", "f.PNPRO"],
        &["convert", "f.PNPRO", "f.pnb"],
        &["draw", "f.PNPRO", "-o", "f.svg"],
    ] {
        assert!(pnbn(args).failure().contains("not exponential"), "{args:?}");
    }
}
