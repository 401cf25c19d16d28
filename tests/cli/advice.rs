//! Messages and results that depend on where a model came from, or on how large it is.

use crate::support::{Ran, folder_with, pnbn_in, run};

const WEATHER: &str = "network weather {}
variable Rain { type discrete [2] { yes, no }; }
variable Grass { type discrete [2] { wet, dry }; }
probability (Rain) { table 0.25, 0.75; }
probability (Grass | Rain) { (yes) 1, 0; (no) 0, 1; }";

fn on_file(text: &str, action: &str, args: &[&str]) -> Ran {
    let folder = folder_with(&[("model", text)]);
    pnbn_in(folder.path(), &[&[action, "model"], args].concat(), "")
}

/// An `.slpn` file whose first two of three places are marked.
fn labelled(transitions: &[(&str, &[usize], &[usize])]) -> String {
    let arcs = |places: &[usize]| {
        places.iter().fold(places.len().to_string(), |text, place| format!("{text}\n{place}"))
    };
    let head = format!("stochastic labelled Petri net\n3\n1\n1\n0\n{}\n", transitions.len());
    transitions.iter().fold(head, |text, (label, pre, post)| {
        format!("{text}label {label}\n1\n{}\n{}\n", arcs(pre), arcs(post))
    })
}

#[test]
fn messages_call_nodes_by_their_labels() {
    let twice = labelled(&[("Send Fine", &[0], &[2]), ("Pay", &[1], &[2])]);
    let ran = on_file(&twice, "run", &["-e", "marginals"]);
    assert!(ran.failure().contains("`Send Fine`") && ran.stderr.contains("Pay"), "{ran:?}");

    let tangled = labelled(&[("Ask", &[0], &[2]), ("Remind", &[1, 2], &[1]), ("Pay", &[1], &[])]);
    let ran = on_file(&tangled, "check", &[]);
    assert!(ran.success().contains("Remind") && !ran.stdout.contains("t1"), "{ran:?}");
    assert!(ran.stderr.contains("Remind") && !ran.stderr.contains("t1"), "{ran:?}");
}

#[test]
fn declarations_take_labels() {
    let net = r#"<pnml><net id="n"><place id="p"><name><text>new case</text></name></place>
        <transition id="s"><name><text>Pay</text></name></transition>
        <transition id="t"><name><text>Appeal</text></name></transition>
        <arc id="a" source="p" target="s"/><arc id="b" source="p" target="t"/></net></pnml>"#;
    let script = "prior `new case` = 1/2\nchoose { Pay: 1/5, Appeal: _ }\nassert P(s) == 1/10\n\
                  net Unfolded = unfold(current)\nchoose { Pay: 1/4, Appeal: _ }\nassert P(s) == 1/8";
    on_file(net, "run", &["-e", script]).success();
    on_file(net, "run", &["-e", "marked `new case`\nlapse: `new case` ->\nassert P(Pay) == 1/3"]).success();
}

#[test]
fn a_hint_keeps_the_backticks_of_a_name_readable() {
    assert!(run("t: `new case` ->\nP(t)", &[]).failure().contains("`` prior `new case` = 1/2 ``"));
}

#[test]
fn a_run_of_a_bayesian_network_lists_its_values() {
    let ran = on_file(WEATHER, "run", &["-e", "explain"]);
    assert!(ran.success().ends_with("  Rain=no, Grass=dry\n"), "{ran:?}");
}

#[test]
fn a_bayesian_network_that_is_too_large_to_draw_has_a_smaller_picture() {
    let ran = on_file(WEATHER, "run", &["-e", "draw net to \"x.svg\"", "--limit", "0.01"]);
    assert!(ran.failure().contains("`draw bn`"), "{ran:?}");
    let ran = on_file(WEATHER, "draw", &["-o", "x.svg", "--limit", "0.01"]);
    assert!(ran.failure().contains("`--picture bn`"), "{ran:?}");
}

#[test]
fn a_failed_assertion_gets_the_hint_that_fits() {
    for (claim, hint) in [
        ("1/3 == 0.333", "compared exactly"),
        ("1 != 1", "are equal;"),
        ("1 < 1", "`<=`"),
        ("2 <= 1", "opposite order"),
    ] {
        let ran = run(&format!("assert {claim}"), &[]);
        assert!(ran.failure().contains(hint), "{ran:?}");
    }
}

#[test]
fn a_limit_is_suggested_only_if_it_would_do() {
    assert!(run("for i in 0..30000000 { marked p[i] }", &[]).failure().contains("`--limit 20`"));
    assert!(!run("for i in 0..10^15 { marked p[i] }", &[]).failure().contains("--limit"));
}

#[test]
fn float_is_suggested_only_without_it() {
    let mesh = "for i in 0..20 {
          marked x[0][i], y[i][0]
          for j in 0..20 {
            both[i][j]: x[i][j], y[i][j] -> x[i + 1][j], y[i][j + 1]
            left[i][j]: x[i][j] -> x[i + 1][j], y[i][j + 1]
            fail[i][j]: x[i][j] ->
          }
        }
        P(both[19][19])";
    assert!(run(mesh, &["--limit", "0.001"]).failure().contains("--float"));
    assert!(!run(mesh, &["--limit", "0.001", "--float"]).failure().contains("--float"));
}

#[test]
fn suggestions_stop_when_many_names_are_unknown_in_a_large_net() {
    let script = format!("for i in 0..3000 {{ t[i]: a[i] -> b[i] }}\n{}", "P(T[1])\n".repeat(80));
    let ran = on_file(&script, "check", &[]);
    assert_eq!(ran.failure().matches("Error[E0201]").count(), 80);
    assert!((1..80).contains(&ran.stderr.matches("did you mean").count()));
}

#[test]
fn a_race_has_no_choices_to_show() {
    let ran = run("marked a, b, lock\ns: a, lock -> lock\nt: b, lock -> lock\nshow choices", &[]);
    assert!(ran.success().contains("not free-choice"), "{ran:?}");
}
