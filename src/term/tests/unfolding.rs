//! The laws of the unfolding.

use super::matrix;
use super::nets::{choose, for_random_nets, net};
use crate::budget::Budget;
use crate::error::Error;
use crate::model::Model;
use crate::number::Number;

fn unfold(model: &Model, depth: Option<usize>) -> Model {
    model.unfold(depth, &Budget::default()).unwrap()
}

fn script(model: &Model) -> String {
    crate::script::write(model, &Budget::default()).unwrap()
}

#[test]
fn an_occurrence_net_unfolds_to_its_live_part() {
    for_random_nets(|model, _| {
        let live = Model::from(model.net().live_part().derived_from(model.net()));
        let unfolded = unfold(model, None);
        assert_eq!(unfolded.ty(), live.ty());
        assert_eq!(matrix(&unfolded), matrix(&live));
    });
}

#[test]
fn a_join_is_copied_with_its_future_and_its_choose() {
    let mut model = net("s", "a: s -> p; b: s -> p q; c: p ->; d: p ->; never: s q ->");
    model.net_mut().set_choose(choose(&["c", "d"], &[Number::ratio(1, 5)]));
    insta::assert_snapshot!(script(&unfold(&model, None)), @r"
    marked s
    a: s -> p[1]
    b: s -> p[2], q
    c[1]: p[1] -> @ 1 label c
    d[1]: p[1] -> @ 1 label d
    c[2]: p[2] -> @ 1 label c
    d[2]: p[2] -> @ 1 label d
    choose { c[1]: 1/5, d[1]: 4/5 }
    choose { c[2]: 1/5, d[2]: 4/5 }
    event p = p[1] or p[2]
    event never = false
    ");
}

#[test]
fn an_event_takes_only_concurrent_conditions() {
    let model = net("l r", "a: l -> p; b: l -> p; c: r -> q; d: r -> q; e: l r -> p q; join: p q ->");
    assert_eq!(unfold(&model, None).net().meaning("join").len(), 2 * 2 + 1);
}

#[test]
fn a_loop_needs_a_depth_and_is_cut_there() {
    let model = net("todo", "ok: todo -> done; again: todo -> todo");
    let endless = model.unfold(None, &Budget::default()).unwrap_err();
    assert_eq!(endless, Error::EndlessUnfolding { transition: "again".into() });
    let cut = unfold(&model, Some(2));
    assert_eq!(matrix(&cut), ["{}: {done[1]} 1/2, {done[2]} 1/4, {todo[3]} 1/4"]);
    assert_eq!(cut.caveats()[0].message, "the unfolding is truncated at depth 2");
    assert_eq!(unfold(&net("s", "t: s -> p; u: p ->"), Some(2)).caveats(), []);
}

#[test]
fn copies_avoid_the_names_in_use() {
    let unfolded = unfold(&net("s", "a: s -> p p[1]; b: s -> p"), None);
    assert_eq!(matrix(&unfolded), ["{}: {p[1], p[2]} 1/2, {p[3]} 1/2"]);
}
