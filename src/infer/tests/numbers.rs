//! Floats, formulas and derivatives agree with exact answers.

use super::cases::{for_each, safe_cases};
use super::nets::Cycles;
use crate::budget::Budget;
use crate::infer::{ByCells, Quantity, Query};
use crate::model::Model;
use crate::name::Name;
use crate::net::Distribution;
use crate::number::Number;

#[test]
fn floats_agree_with_fractions() {
    for cycles in [Cycles::Never, Cycles::Often] {
        let mut compared = 0;
        for_each(60, safe_cases(cycles), |case| {
            case.ask(|exact| {
                let answers = |query: ByCells| {
                    let marginals = query.marginals().into_iter().flatten().map(|(_, chance)| chance);
                    let best = query.best(&case.events).map(|mut table| table.rows[0].outcomes.remove(0).1);
                    marginals.chain(query.probability(&case.events[0])).chain(best).collect::<Vec<_>>()
                };
                let (exact, float) = (answers(exact), answers(ByCells(Query { float: true, ..*exact })));
                assert_eq!(exact.len(), float.len());
                assert!(
                    exact.iter().zip(&float).all(|(a, b)| matches!(b, Number::Float(_)) && a.is_close_to(b))
                );
                compared += exact.len();
            });
        });
        assert!(compared > 500, "only {compared} numbers");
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
    for cycles in [Cycles::Never, Cycles::Often] {
        for_each(80, safe_cases(cycles), |case| {
            let (net, event, x) = (case.net(), &case.events[1], Number::parameter(name.clone()));
            case.ask(|query| {
                let Ok((answer, effects)) = query.sensitivity(event) else {
                    return;
                };
                let slope = |quantity: &Quantity, value: &Number| {
                    let formula =
                        ByCells(Query { model: &with_parameter(&case.model, quantity, &x), ..*query })
                            .probability(event)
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
