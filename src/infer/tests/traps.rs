//! Small nets on which one shortcut would go wrong without its safeguard. Random nets seldom hit on them.

use super::cases::Case;
use super::queries::agrees;
use super::{ask, holds};
use crate::error::Error;
use crate::infer::Evidence;
use crate::model::Model;
use crate::net::{Comparison, Distribution, Event, Rule};
use crate::number::Number;
use crate::term::tests::nets::{choose, net};

/// Each input has the prior 1/2, but `z` has 0: what needs it ties a region together, and then is dead.
fn racing(marked: &str, transitions: &str) -> Model {
    let mut model = net(marked, transitions);
    let net = model.net_mut();
    net.rule = Some(Rule::Race);
    for name in Vec::from_iter(net.inputs().map(|place| net[place].name.clone())) {
        let chance = Number::ratio(i64::from(name.as_str() != "z"), 2);
        net.set_prior(Distribution::single(name, chance).unwrap()).unwrap();
    }
    model
}

fn is_as_by_brute_force(model: Model, event: Event) {
    let case = Case { model, evidence: Evidence::default(), events: vec![event, Event::Constant(true)] };
    agrees(&case.model, &case);
}

fn both(one: &str, other: &str) -> Event {
    Event::And(vec![holds(one), holds(other)])
}

fn given(holds: Vec<Event>) -> Evidence {
    Evidence { holds, soft: Vec::new() }
}

#[test]
fn a_token_that_nothing_will_take_is_kept_while_a_second_can_come() {
    ask(&racing("s r", "a: s -> m; b: r -> m; c: m s r z ->"), &Evidence::default(), |query| {
        assert!(matches!(query.probability(&holds("m")), Err(Error::Unsafe { .. })));
    });
}

#[test]
fn a_slot_without_a_live_producer_may_still_be_filled_from_outside() {
    let model = racing("k l", "c: i m k -> out; u: z l -> m; d: k l ->; x: j -> m");
    is_as_by_brute_force(model, holds("out"));
}

#[test]
fn a_cell_waits_for_its_causes_in_the_same_region() {
    let model = racing("s k", "c: m k -> out; e: k ->; a: s -> m; b: s ->; tie: z s k ->");
    is_as_by_brute_force(model, holds("out"));
}

#[test]
fn what_a_loser_would_have_caused_leaves_the_race() {
    is_as_by_brute_force(racing("x y", "w: x ->; a: x -> m; c: m y -> out; b: x y ->"), holds("out"));
}

#[test]
fn a_race_is_solved_anew_when_more_of_it_matters() {
    let race = "a: x -> m; b: x y ->; e: y ->";
    let model = racing("j x y k", &format!("no: j ->; yes: j -> i; {race}; c: m i k -> out; tie: z x k ->"));
    is_as_by_brute_force(model, both("a", "out"));
}

#[test]
fn as_many_events_as_transitions_need_not_be_an_occurrence_net() {
    let mut model = racing("s y", "a: s -> m; b: s -> m p; c: m y -> out; d: y s ->; never: s p ->");
    model.net_mut().rule = Some(Rule::Product);
    is_as_by_brute_force(model, holds("out"));
}

#[test]
fn a_choose_with_a_transaction_too_many_does_not_apply() {
    let mut model = racing("s", "a: s ->; b: s ->");
    model.net_mut().set_choose(choose(&["a", "b", "a b"], &[Number::ratio(1, 2), Number::ratio(1, 4)]));
    is_as_by_brute_force(model, holds("a"));
}

#[test]
fn a_loop_stays_one_when_it_shares_a_variable() {
    let model = racing("s", "x: s -> p; y: s -> q; a: p -> out; b: q -> r; c: r -> q; d: r -> out");
    is_as_by_brute_force(model, both("c", "out"));
}

#[test]
fn a_negated_disjunction_shares_no_flag_with_the_one_around_it() {
    let neither = Event::Not(Event::Or(vec![holds("a"), holds("b")]).into());
    is_as_by_brute_force(racing("s", "a: s ->; b: s ->; c: s ->"), Event::Or(vec![holds("c"), neither]));
}

#[test]
fn a_loop_that_cannot_repeat_counts_to_one() {
    let once = Event::Times("a".into(), Comparison::Equal, 1);
    is_as_by_brute_force(racing("s", "a: s -> t; back: t z -> s"), once);
}

#[test]
fn two_bounds_on_one_count_share_the_longer_counter() {
    for bounds in [[2, 5], [5, 2]] {
        let at_least = bounds.map(|bound| Event::Times("again".into(), Comparison::AtLeast, bound));
        is_as_by_brute_force(racing("s", "again: s -> s; stop: s ->"), Event::And(at_least.into()));
    }
}

#[test]
fn a_tangled_loop_has_no_meaning_under_the_product_rule() {
    let model = net("s r", "a: s -> s; b: s r ->");
    ask(&model, &Evidence::default(), |query| {
        assert!(matches!(query.probability(&holds("b")), Err(Error::TangledLoop { .. })));
    });
}

#[test]
fn endless_firings_that_the_evidence_rules_out_add_nothing() {
    let model = racing("s", "win: s ->; lose: s -> pit; spin: pit -> pit; never: pit s ->");
    ask(&model, &given(vec![Event::Ends]), |query| assert_eq!(query.expected(&"spin".into()), Ok(0.into())));
    ask(&model, &given(Vec::new()), |query| assert_eq!(query.expected(&"spin".into()), Ok(Number::Infinite)));
}

#[test]
fn evidence_must_be_possible_as_a_whole_even_if_it_has_no_bearing() {
    let differ = |pair: [&str; 2]| Event::Count(pair.map(holds).into(), Comparison::Equal, 1);
    let evidence = given([["a", "b"], ["b", "c"], ["a", "c"]].map(differ).into());
    ask(&racing("", "t: a b c d ->"), &evidence, |query| {
        assert_eq!(query.probability(&holds("d")), Err(Error::ImpossibleEvidence));
    });
}

#[test]
fn a_sum_may_be_longer_than_its_products() {
    let most = u32::MAX;
    let rest = format!("c: x -> out @ {most}; d: x ->; e: y -> out @ {most}; f: y ->");
    is_as_by_brute_force(
        racing("s", &format!("a: s -> x @ {most}; b: s -> y @ {}; {rest}", most - 1)),
        holds("out"),
    );
}

#[test]
fn a_nudge_does_not_change_the_probability_of_a_sampled_run() {
    let spinning = "spin: a -> e; back: e -> a; side: e -> g; on: g -> a; out: g -> h";
    for order in ["a b", "b a"] {
        let rest = "left: b -> c; right: b -> d; again: c d h -> s";
        let mut model = net("s", &format!("go: s -> {order}; {spinning}; {rest}"));
        model.net_mut().set_choose(choose(&["on", "out"], &[Number::one()]));
        ask(&model, &Evidence::default(), |query| {
            for run in query.sample(10, 1).unwrap() {
                let tosses =
                    run.fired.iter().filter(|t| ["back", "side", "left", "right"].contains(&t.as_str()));
                assert_eq!(run.probability, Number::ratio(1, 1_i128 << tosses.count()));
            }
        });
    }
}

#[test]
fn a_dead_end_of_a_trellis_is_no_run() {
    // Skipping both `a` and `c` calls for both `b` and `d`, which are rivals.
    let model = net("p q r", "a: p ->; c: r ->; b: p q ->; d: q r ->");
    ask(&model, &Evidence::default(), |query| assert_eq!(query.runs().unwrap().len(), 3));
}
