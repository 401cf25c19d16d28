//! The statements about logs, from outside.

mod real;

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::support::{folder_with, pnbn_in};

const NET: &str = "marked new
open: new -> waiting
remind: waiting -> waiting
pay: waiting -> done
drop: waiting -> done @ 2 silent
";

const PAST: &str =
    "case,activity\n1,open\n1,pay\n2,open\n2,pay\n3,open\n3,remind\n3,pay\n4,open\n5,open\n5,sue\n";

/// The results of a script that must succeed, without its warnings.
#[track_caller]
fn answers<const N: usize>(folder: &Path, script: &str) -> [Value; N] {
    results(pnbn_in(folder, &["run", "-", "--json"], script).success())
}

#[track_caller]
fn results<const N: usize>(output: &str) -> [Value; N] {
    let lines = output.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let results: Vec<_> = lines.filter(|line| line["kind"] != "warning").collect();
    assert!(results.iter().all(|result| result["kind"] != "error"), "{output}");
    results.try_into().unwrap()
}

/// A figure, or a probability in a string.
fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| value.as_str().unwrap().parse().unwrap())
}

#[test]
fn show_and_fit_give_the_figures_of_each_variant() {
    let folder = folder_with(&[("past.csv", PAST)]);
    let [log, fit] = answers(folder.path(), &format!("{NET}log L = \"past.csv\"\nshow log L\nfit L"));
    assert_eq!([&log["cases"], &log["events"], &log["variants"]], [5, 10, 4]);
    assert_eq!(log["activities"][1], json!({"count": 3, "activity": "pay"}));
    assert_eq!([&fit["cases"], &fit["variants"], &fit["fitting"]], [5, 4, 4]);
    let mean = (0.25_f64 * 0.25 * 0.0625 * 0.5).ln() / 4.0;
    assert!((number(&fit["log_likelihood"]) - mean).abs() < 1e-12);
    assert!((number(&fit["uemsc"]) - (0.25 + 0.0625 + 0.2)).abs() < 1e-12);
    assert_eq!(fit["traces"][0], json!({"trace": ["open", "pay"], "count": 2, "value": "0.25"}));
    assert_eq!(fit["traces"][3], json!({"trace": ["open", "sue"], "count": 1, "value": "0", "stuck": 1}));
    assert_eq!((&fit["only_in_log"], &fit["only_in_net"]), (&json!(["sue"]), &json!([])));
}

#[test]
fn learning_changes_the_current_net_for_later_queries() {
    let folder = folder_with(&[("past.csv", PAST)]);
    let script = format!("{NET}learn from \"past.csv\"\nP(pay)\nshow net");
    let [learnt, chance, net] = answers(folder.path(), &script);
    assert_eq!([&learnt["cases"], &learnt["left_out"]], [5, 1]);
    let (above, below) = chance["value"].as_str().unwrap().split_once('/').unwrap();
    assert!((above.parse::<f64>().unwrap() / below.parse::<f64>().unwrap() - 0.75).abs() < 1e-5);
    assert!(net["text"].as_str().unwrap().contains("weights rates"));
}

#[test]
fn a_case_that_cannot_start_is_marked() {
    let folder = folder_with(&[("open.csv", "Ticket;Step\n=1;open\n007;open\n007;pay\nNA;pay\n")]);
    let predict = "predict pay for \"open.csv\" with case = \"Ticket\", activity = \"Step\"";
    let [table, _] = answers(folder.path(), &format!("{NET}{predict}\n{predict} to \"risk.csv\""));
    assert!((number(&table["cases"][0]["value"]) - 1.0 / 3.0).abs() < 1e-9);
    assert_eq!(table["cases"][2], json!({"case": "NA", "stuck": 0}));
    let file = fs::read_to_string(folder.path().join("risk.csv")).unwrap();
    assert_eq!(file, "case,probability,stuck\n'=1,0.333333333,\n007,1,\nNA,,0\n");
}

#[test]
fn a_seed_fixes_a_simulated_log_in_every_format() {
    let folder = folder_with(&[]);
    let logs = ["a.xes", "a.csv", "a.xes.gz", "a.csv.gz"].map(|file| {
        let script = format!("{NET}export log 200 given remind seed 3 to \"{file}\"\nshow log \"{file}\"");
        let [_, log] = answers(folder.path(), &script);
        log["traces"].clone()
    });
    assert!(logs.iter().all(|log| *log == logs[0]));
    assert!(logs[0].as_array().unwrap().iter().all(|variant| variant["trace"][1] == "remind"));
}

#[test]
fn a_script_finds_its_log_beside_itself() {
    let folder = folder_with(&[("data/past.csv", PAST), ("data/run.pnb", "show log \"past.csv\"")]);
    assert!(pnbn_in(folder.path(), &["run", "data/run.pnb"], "").success().contains("remind"));
}

#[test]
fn check_reads_and_writes_no_log_but_finds_mistakes() {
    let script = format!(
        "{NET}export log 9 to \"new.xes\"\nlog L = \"new.xes\"\nlearn from L\nlearn from \"broken.csv\"\n\
         late: done -> immediate\npredict pay for L to \"risk.csv\"\n"
    );
    let folder = folder_with(&[("broken.csv", "\"")]);
    pnbn_in(folder.path(), &["check", "-"], &script).success();
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    let ran =
        pnbn_in(folder.path(), &["check", "-"], &format!("{script}fit M\nlog K = \"absent.xes\"\nfit K"));
    assert_eq!(ran.failure().matches("Error[").count(), 2, "{}", ran.stderr);
}

#[test]
fn cases_that_fit_but_end_outside_the_final_marking_get_a_warning() {
    let net = r#"<pnml><net id="n"><place id="s"><initialMarking><text>1</text></initialMarking></place>
        <place id="end"/><place id="lost"/>
        <transition id="A"><name><text>A</text></name></transition>
        <transition id="B"><name><text>B</text></name></transition>
        <arc id="1" source="s" target="A"/><arc id="2" source="A" target="end"/>
        <arc id="3" source="s" target="B"/><arc id="4" source="B" target="lost"/>
        <finalmarkings><marking><place idref="end"><text>1</text></place></marking></finalmarkings>
        </net></pnml>"#;
    let warnings = |rows: &str| {
        let folder = folder_with(&[("n.pnml", net), ("l.csv", &format!("case,activity\n{rows}"))]);
        let ran = pnbn_in(folder.path(), &["run", "n.pnml", "-e", "fit \"l.csv\""], "");
        ran.success();
        ran.stderr
    };
    assert!(warnings("1,A\n2,B\n3,B\n").contains("2 of the cases that fit end outside"));
    // The second case does not fit at all.
    assert_eq!(warnings("1,A\n2,A\n2,B\n"), "");
}
