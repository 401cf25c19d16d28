//! Nets with arguments, parts, loops of queries, and the functions over many things.

use proptest::prelude::*;

use crate::support::{folder_with, pnbn_in, run};

/// Exactly and in floats.
#[track_caller]
fn holds(script: &str) {
    for flags in [&[][..], &["--float"]] {
        assert_eq!(run(script, flags).success(), "");
    }
}

#[track_caller]
fn refused(script: &str, code: &str) -> String {
    let ran = run(script, &[]);
    assert!(ran.failure().contains(&format!("Error[{code}]")), "{script}\n{}", ran.stderr);
    ran.stderr
}

const COIN: &str = "net Coin(heads, p) {\n marked toss\n win: toss -> heads @ p\n lose: toss -> @ 1 - p\n}\n";

#[test]
fn an_instance_brings_its_priors_chooses_events_and_numbers() {
    holds(
        "let half = 1/7
         net Gate(out, p) {
           let half = p/2
           prior open = half
           go: open -> out
           stay: open ->
           choose { go: 1/3, stay: _ }
           event idle = not open
         }
         net Two { part a = Gate(x, 1)\n part b = Gate(y, 1/2) }
         assert P(x) == 1/6\n assert P(y) == 1/12\n assert P(a.idle, b.idle) == 3/8\n assert half == 1/7",
    );
}

#[test]
fn arguments_pass_through_parts_as_families_numbers_and_formulas() {
    holds(&format!(
        "{COIN}param q
         let bias[0] = 1/3\n let bias[1] = q
         net Row(heads, p) {{ for i in 0..2 {{ part coin[i] = Coin(heads[i], p[i]) }} }}
         net All {{ part row = Row(h, bias) }}
         assert P(h[0]) == 1/3\n assert P(row.coin[1].lose) == 1 - q
         assert P(count(h[0], h[1]) == 1) at q = 1/4 == 5/12
         assert P(heads) in Coin(heads, 1/5) == 1/5"
    ));
}

#[test]
fn with_glues_the_own_places_of_an_instance() {
    holds(&format!(
        "{COIN}net Rivals {{\n part a = Coin(x, 1/2) with toss = one\n part b = Coin(y, 1/4) with toss = one }}
         assert P(x) == 1/4\n assert P(y) == 1/8"
    ));
    refused(&format!("{COIN}part a = Coin(x, 1/2) with tos = one"), "E0211");
}

#[test]
fn if_has_any_number_of_branches() {
    holds(
        "marked s
         for i in 0..4 {
           if i == 0 { t[i]: s -> @ 1 } else if i < 3 and not i == 1 { t[i]: s -> @ 2 }
           else { t[i]: s -> @ 4 }
         }
         assert P(t[0]) == 1/11\n assert P(t[1]) == 4/11\n assert P(t[2]) == 2/11",
    );
    refused("if 1 > 2 { t: a b }", "E0101");
}

#[test]
fn a_count_is_compared_with_any_number() {
    holds(&format!(
        "{COIN}for i in 0..3 {{ part c[i] = Coin(h[i], 1/2) }}
         assert P(count(i in 0..3: h[i]) > 3/2) == 1/2\n assert P(count(i in 0..3: h[i]) < 1/2) == 1/8
         assert P(2 <= count(i in 0..3: h[i])) == 1/2\n assert P(count(i in 0..3: h[i]) == 1/2) == 0
         assert P(count(i in 0..3: h[i]) >= -1) == 1\n assert P(count(i in 0..0: h[i]) == 0) == 1
         assert P(all(i in 0..3: i == 1 or h[i])) == 1/4\n assert P(h[min(7, 2)]) == 1/2
         assert max(i in 0..3: i*P(h[i])) == 1\n assert sum(i in 0..0: i) == 0"
    ));
}

#[test]
fn a_loop_of_queries_goes_on_after_a_failed_assertion() {
    let ran = run(
        "marked s\nfor i in 1..3 {\n t[i]: s ->\n P(t[1])\n}\nfor i in 0..9 { assert i < 1 }\n7",
        &["--json"],
    );
    let values: Vec<_> = ran.json().iter().map(|line| line["value"].as_str().map(String::from)).collect();
    assert_eq!(values, [Some("1".into()), Some("1/2".into()), None, Some("7".into())]);
    assert_eq!(ran.status, Some(1));
}

#[test]
fn an_error_in_a_part_shows_its_line_and_the_call() {
    for (wrong, code, line) in
        [("Coin(h, 2)", "E0204", "lose: toss"), ("Coin(1/2, 1/2)", "E0211", "win: toss")]
    {
        let report = refused(&format!("{COIN}net N {{\n part c = {wrong}\n}}"), code);
        assert!(report.contains(line) && report.contains(wrong), "{report}");
    }
    let late = refused("net Bad(a) { event e = nothing }\npart x = Bad(p)", "E0201");
    assert!(late.contains("part x = Bad(p)"), "{late}");
}

#[test]
fn expansion_without_end_is_refused() {
    refused("net R(n) { part again = R(n + 1) }\nnet N = R(0)", "E0702");
    let doubling = "net R(n) { if n < 150 { part a = R(n + 1)\n part b = R(n + 1) } }\nnet N = R(0)";
    assert!(run(doubling, &["--limit", "0.01"]).failure().contains("E0701"));
    refused("sum(i in 0..10^12: i)", "E0701");
}

#[test]
fn two_rules_in_one_net_are_refused_in_either_order() {
    let racer = "net Racer(a) { weights race\n t: a -> }\n";
    refused(&format!("{racer}net N {{ weights product\n part x = Racer(a) }}"), "E0211");
    refused(&format!("{racer}net N {{ part x = Racer(a)\n weights product }}"), "E0211");
    holds(&format!(
        "{racer}net N {{ marked a\n part x = Racer(a)\n part y = Racer(a) }}\nassert P(x.t) == 1/2"
    ));
}

#[test]
fn an_imported_net_is_a_part_and_a_script_exports_its_templates() {
    let folder = folder_with(&[("coin.pnb", COIN)]);
    let script =
        "import \"coin.pnb\"\nnet One = Coin(h, 1/3)\nexport \"one.pnml\"\nimport \"one.pnml\" as File
                  net Two { part a = File\n part b = File with h = lucky }\nassert P(a.h, lucky) == 1/9";
    pnbn_in(folder.path(), &["run", "-"], script).success();
}

#[test]
fn what_the_released_language_could_read_keeps_its_meaning() {
    holds(
        "let not = 2\nlet true = 3\nlet N = 4\nassert (not - 1) + (true) == 4
         net N { marked s\n t: s -> if\n u: s -> label, silent }\nassert N == 4\nassert P(if) == 1/2",
    );
    assert_eq!(run("marked s\nt: s ->\nexplain (1 + 1)/2", &["--json"]).json()[0]["kind"], "runs");
    assert_eq!(run("let traces = 5\ntraces", &["--json"]).json()[0]["value"], "5");
}

/// An input, an output and a weight, among four places. The first two are the template's arguments.
type Step = (usize, usize, u8);

fn body(steps: &[Step], transition: &str, places: [String; 4]) -> String {
    let line = |(at, &(from, to, weight)): (usize, &Step)| {
        format!("{transition}t{at}: {} -> {} @ {weight}\n", places[from], places[to])
    };
    format!("place {}, {}\n{}", places[2], places[3], steps.iter().enumerate().map(line).collect::<String>())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_net_of_instances_answers_like_the_net_written_out(
        steps in prop::collection::vec((0..4_usize, 0..4_usize, 1..5_u8), 1..6),
        calls in prop::collection::vec((0..3_usize, 0..3_usize), 1..4),
    ) {
        let start = "marked s0\nplace s1, s2\n";
        let mut parts = format!("net T(a, b) {{\n{}}}\n{start}", body(&steps, "", ["a", "b", "c", "d"].map(String::from)));
        let mut flat = String::from(start);
        for (at, (a, b)) in calls.iter().enumerate() {
            parts += &format!("part x[{at}] = T(s{a}, s{b})\n");
            let places = [format!("s{a}"), format!("s{b}"), format!("`x[{at}].c`"), format!("x[{at}].d")];
            flat += &body(&steps, &format!("x[{at}]."), places);
        }
        let [parts, flat] = [parts, flat].map(|net| {
            let ran = run(&format!("{net}weights race\nmarginals in current @ {{}}"), &["--json"]);
            ran.json().pop().unwrap()["values"].clone()
        });
        prop_assert!(flat.is_object());
        prop_assert_eq!(parts, flat);
    }
}

#[test]
fn a_network_lists_only_the_rows_that_can_arise_also_as_a_part() {
    let network = "network twins {}
        variable A { type discrete [2] { y, n }; }
        variable B { type discrete [2] { y, n }; }
        variable C { type discrete [2] { y, n }; }
        probability (A) { table 0.5, 0.5; }
        probability (B | A) { (y) 1, 0; (n) 0, 1; }
        probability (C | A, B) { default 0.1, 0.9; }";
    let script = "import \"twins.bif\"\nshow choices\nnet Whole { part x = twins }\nshow choices";
    let folder = folder_with(&[("twins.bif", network)]);
    let results = pnbn_in(folder.path(), &["run", "--json", "-"], script).json();
    for (result, prefix) in results.iter().zip(["", "x."]) {
        let choices = result["choices"].as_array().unwrap().iter();
        let firsts = choices.map(|choice| choice["transactions"][0]["fired"][0].as_str().unwrap());
        let rows = ["A=n | start", "B=y | y", "B=n | n", "C=n | n, n", "C=n | y, y"];
        assert_eq!(Vec::from_iter(firsts), rows.map(|row| format!("{prefix}{row}")));
    }
    assert_eq!(results.len(), 2);
}
