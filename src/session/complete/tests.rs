use std::path::Path;

use super::complete;
use crate::diagnostic::Source;
use crate::elaborate::forms;
use crate::session::Session;
use crate::syntax::{TokenKind, tokens};

const SCRIPT: &str = "
    let rate = 2
    param risk
    net Retry(todo, done) { ok: todo -> done\n again: todo -> todo }
    net Plant {
      marked fork[10], `Sky=clear`
      `Send Fine`: fork[10] -> ready, `Sky=5.5`, `Sky=a lot` label Letter
      for i in 0..2 { part step[i] = Retry(stage[i], stage[i + 1]) }
    }
    event fault = ready";

fn completer() -> impl Fn(&str) -> Vec<String> {
    let mut session = Session::default();
    let script = session.parse(Source::new("test", SCRIPT));
    session.perform(script.statements, &mut |_, _| panic!("the script is silent"));
    move |line| {
        let found = complete(&session.env, line, line.len(), Path::new(env!("CARGO_MANIFEST_DIR")));
        found.candidates.into_iter().map(|candidate| candidate.text).collect()
    }
}

/// Each case is a line, and its candidates with commas between them.
#[track_caller]
fn assert_offers(cases: &[(&str, &str)]) {
    let completed = completer();
    let found: Vec<_> = cases.iter().map(|(line, _)| (*line, completed(line).join(", "))).collect();
    let wrong: Vec<_> = found.iter().zip(cases).filter(|(found, case)| found.1 != case.1).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn names_suit_their_place() {
    assert_offers(&[
        ("P(fau", "fault"),
        ("P(ready | fork[1", "fork[10]"),
        ("P(ready) in P", "Plant"),
        ("t: a -> b @ r", "rate, risk"),
        ("P(ready) at r", "risk"),
        ("P(within(r", "rate, risk"),
        ("P(within(1, r", "ready"),
        ("steady(tokens(f", "fork[10]"),
        ("P(starts(L", "Letter"),
        ("expected(f", ""),
        ("part x = R", "Retry"),
        ("part x = Retry(r", "ready, rate, risk"),
        ("for round in 0..3 { P(stage[r", "round, rate, risk"),
        ("P(any(round in 0..r", "round, rate, risk"),
        ("P(any(i in 0..3: r", "ready"),
        ("let r", ""),
        ("P(ready) # fau", ""),
    ]);
}

#[test]
fn keywords_suit_their_place() {
    assert_offers(&[
        ("marg", "marginals"),
        ("show c", "cells, choices, canonical"),
        ("draw net ", "to"),
        ("weights ", "product, race, rates"),
        ("P(ready ", "and, or, given, in, at"),
        ("P(d", ""),
        ("P(ready | d", "do"),
        ("t: a -> b ", "immediate, silent, label, if, undefined"),
        ("t: a -> b if to", "tokens"),
        ("predict ready f", "for"),
        ("sample 3 s", "seed"),
    ]);
}

#[test]
fn every_example_of_the_table_can_be_completed_to_its_word() {
    let completed = completer();
    let is_missed = |keywords: &str, example: &str| {
        let word = keywords.rsplit(' ').next().unwrap();
        let mut places = tokens(example).filter(|it| it.text == word && it.kind != TokenKind::String);
        !places.any(|place| completed(&example[..=place.start]).iter().any(|offered| offered == word))
    };
    let missed = forms().iter().filter(|form| is_missed(form.keyword, form.example));
    assert_eq!(missed.map(|form| form.example).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn a_part_offers_its_members() {
    assert_offers(&[
        ("P(step[1].", "again, ok"),
        ("P(step[i + 1].a", "again"),
        ("P(step[1", "step[1].again, step[1].ok"),
    ]);
}

#[test]
fn a_variable_offers_its_states() {
    assert_offers(&[
        ("P(Sk", "Sky"),
        ("P(Sky = ", "clear, 5.5, `a lot`"),
        ("P(ready | do(Sky=5.", "5.5"),
        ("marginals given Sky = `a ", "`a lot`"),
        ("P(Sky = clear, fau", "fault"),
        ("let Sky = r", "rate, risk"),
    ]);
}

#[test]
fn odd_names_get_their_backticks() {
    assert_offers(&[("P(Se", "`Send Fine`"), ("P(`Send F", "`Send Fine`")]);
}

#[test]
fn a_string_completes_to_a_path() {
    assert_offers(&[("import \"gram", "grammar/"), ("log L = \"grammar/p", "grammar/pnbn.pest")]);
}
