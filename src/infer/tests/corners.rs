//! Cases that random nets are too small or too tame to reach.

use super::{ask, holds};
use crate::budget::Budget;
use crate::error::Error;
use crate::infer::{ByCells, Evidence, Query};
use crate::net::Event;
use crate::number::{Field, Number};
use crate::term::tests::nets::{choose, net};

#[test]
fn a_part_that_never_ends_does_not_starve_its_neighbour() {
    // `again` makes it all one loop, but never fires: `left` and `right` exclude each other.
    for order in ["a b", "b a"] {
        let spinning = "spin: a -> e; back: e -> a; side: e -> g; on: g -> a; out: g -> h";
        let rest = "left: b -> c; right: b -> d; again: c d h -> s";
        let mut model = net("s", &format!("go: s -> {order}; {spinning}; {rest}"));
        model.net_mut().set_choose(choose(&["on", "out"], &[Number::one()]));
        assert_eq!(model.analysis().regions.len(), 1);
        ask(&model, &Evidence::default(), |query| {
            assert_eq!(query.probability(&holds("left")), Ok(Number::ratio(1, 2)));
            assert_eq!(query.probability(&Event::Ends), Ok(Number::zero()));
        });
    }
}

#[test]
fn a_second_token_is_found_although_the_first_can_be_taken_at_once() {
    let mut model = net("s", "fork: s -> a b; one: a -> m; two: b -> m; take: m ->; again: m -> s");
    model.net_mut().set_choose(choose(&["take", "again"], &[Number::one()]));
    assert_eq!(model.analysis().regions.len(), 1);
    ask(&model, &Evidence::default(), |query| {
        let answer = query.probability(&holds("take"));
        assert!(matches!(answer, Err(Error::Unsafe { place, .. }) if place.as_str() == "m"));
    });
}

#[test]
fn floats_keep_a_rare_cause_that_the_evidence_makes_likely() {
    // Two chains that differ by 2^-2000 until the last step.
    let step = |k: usize| format!("a{k}: x{k} -> x{0}; b{k}: x{k} -> @ 1023; c{k}: y{k} -> y{0}", k + 1);
    let steps: Vec<_> = (0..200).map(step).collect();
    let model =
        net("s", &format!("x: s -> x0; y: s -> y0; {}; win: x200 -> seen; lose: y200 ->", steps.join(";")));
    let either = Evidence { holds: vec![Event::Or(vec![holds("x200"), holds("lose")])], soft: Vec::new() };
    ask(&model, &either, |exact| {
        let [exact, float] = [exact, ByCells(Query { float: true, ..*exact })]
            .map(|query| query.probability(&holds("seen")).unwrap());
        assert_eq!(exact.decimal(4).unwrap(), "8.71e-603");
        assert!(exact.is_close_to(&float));
    });
}

#[test]
fn weights_that_cancel_are_refused() {
    let mut model = net("s", "a: s -> x; b: s -> y");
    let (w, net) = (Number::parameter("w".into()), model.net_mut());
    net.transitions().zip([-&w, w]).for_each(|(t, weight)| net.set_weight(t, weight).unwrap());
    ask(&model, &Evidence::default(), |query| {
        assert_eq!(query.probability(&holds("x")), Err(Error::DivisionByZero))
    });
}

#[test]
fn a_loop_whose_weights_sum_to_the_prime_of_the_lifting_is_solved() {
    let prime = Field::LARGEST.prime();
    let model = net("s", &format!("win: s -> w; on: s -> t @ {}; back: t -> s; lose: t ->", prime - 1));
    ask(&model, &Evidence::default(), |query| {
        assert_eq!(query.probability(&holds("w")), Ok(Number::ratio(2, prime + 1)));
    });
}

#[test]
fn many_alternatives_in_a_loop_share_one_flag() {
    let tasks = (0..40).map(|k| format!("ok{k}: todo{k} -> done{k}; retry{k}: todo{k} -> todo{k}"));
    let [todo, done] =
        ["todo", "done"].map(|stem| (0..40).map(|k| format!("{stem}{k} ")).collect::<String>());
    let tasks = tasks.collect::<Vec<_>>().join(";");
    let model =
        net("s", &format!("split: s -> {todo}; {tasks}; join: {done} -> r; accept: r ->; redo: r -> s"));
    let retries = Event::Or((0..40).map(|k| holds(&format!("retry{k}"))).collect());
    let query =
        Query { model: &model, evidence: &Evidence::default(), float: false, budget: &Budget::default() };
    // A round is clean with chance c = 2^-40, so all are with chance (c/2) / (1 - c/2).
    assert_eq!(query.probability(&Event::Not(retries.into())), Ok(Number::ratio(1, (1i64 << 41) - 1)));
}

#[test]
fn forty_rivals_need_no_state_for_each_set_of_them() {
    let sensor = |k| format!("ok{k}: s{k} ->; fail{k}: s{k} -> b{k}; alarm{k}: b{k} clock -> bell");
    let sensors = (0..40).map(sensor).collect::<Vec<_>>().join(";");
    let marked: String = (0..40).map(|k| format!("s{k} ")).collect();
    let model = net(&(marked + "clock"), &format!("{sensors}; timeout: clock ->"));
    let query =
        Query { model: &model, evidence: &Evidence::default(), float: false, budget: &Budget::default() };
    // The mean of 1 / (1 + k), for k heads in n tosses, is (2^(n+1) - 1) / ((n + 1) 2^n).
    assert_eq!(query.probability(&holds("timeout")), Ok(Number::ratio((1i64 << 41) - 1, 41i64 << 40)));
}
