//! Floats, formulas and derivatives agree with exact answers.

use super::ask;
use super::nets::for_safe_nets;
use crate::budget::Budget;
use crate::infer::{Quantity, Query};
use crate::model::Model;
use crate::name::Name;
use crate::net::Distribution;
use crate::number::Number;

#[test]
fn floats_agree_with_fractions() {
    for with_loops in [false, true] {
        for_safe_nets(60, with_loops, |model, _, random| {
            let (evidence, event) = (random.evidence(model.net()), random.event(model.net(), 2));
            ask(model, &evidence, |exact| {
                let answers = |query: Query| {
                    let marginals = query.marginals().into_iter().flatten().map(|(_, chance)| chance);
                    marginals.chain(query.probability(&event)).collect::<Vec<_>>()
                };
                let (exact, float) = (answers(exact), answers(Query { float: true, ..exact }));
                assert_eq!(exact.len(), float.len());
                assert!(
                    exact.iter().zip(&float).all(|(a, b)| matches!(b, Number::Float(_)) && a.is_close_to(b))
                );
            });
        });
    }
}

/// The model with a parameter in place of one of its numbers.
fn with_parameter(model: &Model, quantity: &Quantity, x: &Number) -> Model {
    let mut model = model.clone();
    let net = model.net_mut();
    let vary = |old: &Distribution, names: &[Name]| {
        let (_, own) = old.outcomes().iter().find(|(outcome, _)| outcome == names).unwrap();
        let scale = (&Number::one() - x) / (&Number::one() - own);
        let outcomes = old
            .outcomes()
            .iter()
            .map(|(outcome, p)| (outcome.clone(), if outcome == names { x.clone() } else { p * &scale }));
        Distribution::new(outcomes.collect()).unwrap()
    };
    match quantity {
        Quantity::Weight(name) => net.set_weight(net.transition(name.as_str()).unwrap(), x.clone()).unwrap(),
        Quantity::Choose(entry) => net.set_choose(vary(net.choose_over(&entry.among).unwrap(), &entry.names)),
        Quantity::Prior(entry) => {
            net.set_prior(vary(net.prior_of(entry.among[0].as_str()).unwrap(), &entry.names)).unwrap()
        }
    }
    model
}

#[test]
fn sensitivities_are_the_derivatives_of_the_formula() {
    let (budget, name, mut checked) = (Budget::default(), Name::from("x"), 0);
    for with_loops in [false, true] {
        for_safe_nets(60, with_loops, |model, _, random| {
            let (net, x) = (model.net(), Number::parameter(name.clone()));
            let (evidence, event) = (random.evidence(net), random.event(net, 1));
            ask(model, &evidence, |query| {
                let Ok((answer, effects)) =
                    query.sensitivity(&crate::infer::Measure::Probability(event.clone()))
                else {
                    return;
                };
                let slope = |quantity: &Quantity, value: &Number| {
                    let formula = Query { model: &with_parameter(model, quantity, &x), ..query }
                        .probability(&event)
                        .unwrap();
                    let at = [(name.clone(), value.clone())];
                    assert_eq!(formula.substitute(&at, &budget).as_ref(), Ok(&answer));
                    formula.derivative(&name, &budget).unwrap().substitute(&at, &budget).unwrap()
                };
                for effect in &effects {
                    assert_eq!(slope(&effect.quantity, &effect.value), effect.derivative);
                    checked += 1;
                }
                for t in net.transitions().map(|t| &net[t]).filter(|t| !t.weight.is_zero()) {
                    let quantity = Quantity::Weight(t.name.clone());
                    assert!(
                        effects.iter().any(|effect| effect.quantity == quantity)
                            || slope(&quantity, &t.weight).is_zero()
                    );
                }
                assert!(
                    effects.is_sorted_by(|a, b| !(a.derivative.abs() - b.derivative.abs()).is_negative())
                );
            });
        });
    }
    assert!(checked > 100, "only {checked} derivatives");
}
