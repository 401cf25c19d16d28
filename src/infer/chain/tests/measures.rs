//! Every measure, under any evidence and in every kind of number.

use proptest::prelude::*;

use super::cases::{Deadlines, PLACES, TRANSITIONS, cases, conditions, query, tokens, transition};
use super::oracle::{self, Verdict};
use super::{assert_near, float};
use crate::Session;
use crate::budget::Budget;
use crate::error::{Code, Error};
use crate::infer::chain::ByChain;
use crate::infer::rules::Subject;
use crate::infer::tests::cases::{Case, safe_cases};
use crate::infer::tests::nets::Cycles;
use crate::infer::{ByCells, Evidence, Measure, Quantity, Query};
use crate::model::Model;
use crate::net::{Amount, Operation, Rule, TransitionId};
use crate::number::Number;
use crate::tests::for_each;

fn questions(deadlines: Deadlines) -> impl Strategy<Value = (Case, Measure)> {
    let operation = proptest::sample::select(&[Operation::Add, Operation::Subtract, Operation::Multiply][..]);
    let amount = prop_oneof![
        2 => conditions(0..PLACES).prop_map(|condition| Amount::Count(vec![condition])),
        1 => (0..PLACES, operation, 0..PLACES).prop_map(|(a, how, b)| Amount::Fold(tokens(a).into(), vec![(how, tokens(b))])),
    ];
    (cases(deadlines), 0..7, 0..TRANSITIONS, amount).prop_map(|(case, kind, t, amount)| {
        let measure = match kind {
            0 => Measure::Expected(transition(t)),
            1 => Measure::Throughput("A".into()),
            2 => Measure::Time(case.events[1].clone()),
            3 | 4 => Measure::Steady(amount),
            _ => Measure::Probability(case.events[0].clone()),
        };
        (case, measure)
    })
}

fn agrees_with_brute_force(deadlines: Deadlines, count: u32) {
    let (budget, mut telling) = (&Budget::default(), 0);
    for_each(count, questions(deadlines), |(case, measure)| {
        let wanted = oracle::answer(case.net(), &case.evidence, measure);
        telling += u32::from(matches!(wanted, Verdict::Value(value) if (value - value.round()).abs() > 1e-6));
        for float in [false, true] {
            match (&wanted, Query { float, ..query(case, budget) }.measure(measure)) {
                (Verdict::Value(wanted), Ok(found)) => {
                    assert_near(super::float(&found), *wanted, "the measure")
                }
                (Verdict::Impossible, Err(Error::ImpossibleEvidence)) | (Verdict::TooHard, _) => {}
                (Verdict::Timeless, Err(Error::Refused(notice))) if notice.code == Code::Timeless => {}
                (Verdict::Timeless, _)
                    if matches!(measure, Measure::Probability(_) | Measure::Expected(_)) => {}
                (wanted, found) => panic!("{found:?} for {wanted:?}"),
            }
        }
    });
    assert!(telling > count / 10, "only {telling} answers were not whole numbers");
}

#[test]
fn measures_agree_with_brute_force() {
    agrees_with_brute_force(Deadlines::Never, 500);
}

#[test]
fn measures_with_deadlines_agree_with_brute_force() {
    agrees_with_brute_force(Deadlines::Often, 300);
}

/// The language must accept every question that the engine does, and mean the same by it.
#[test]
fn a_script_gets_the_same_answers() {
    let (budget, mut answered) = (&Budget::default(), 0);
    for_each(200, questions(Deadlines::Often), |(case, measure)| {
        let Ok(wanted) = query(case, budget).measure(measure) else { return };
        let mut session = Session::new();
        session.run(crate::script::write(&case.model, budget).unwrap()).unwrap();
        let (reply, _) = session.query(&written(measure, &case.evidence)).unwrap();
        assert_near(reply.number().unwrap().to_f64().unwrap(), float(&wanted), "the script");
        answered += 1;
    });
    assert!(answered > 60);
}

fn written(measure: &Measure, Evidence { holds, soft }: &Evidence) -> String {
    let (word, argument) = match measure {
        Measure::Probability(event) => ("P", event.to_string()),
        Measure::Time(event) => ("time", event.to_string()),
        Measure::Expected(name) => ("expected", name.to_string()),
        Measure::Throughput(name) => ("throughput", name.to_string()),
        Measure::Steady(amount) => ("steady", amount.to_string()),
    };
    let soft = soft.iter().map(|it| format!(", soft({}, {}, {})", it.event, it.if_so, it.if_not));
    let given: String = holds.iter().map(|event| format!(", {event}")).chain(soft).collect();
    format!("{word}({argument} | true{given})")
}

/// Without the exact arithmetic that `sensitivity` gives to a small chain.
#[test]
fn floating_derivatives_agree_with_exact_ones() {
    let (budget, mut derivatives) = (&Budget::default(), 0);
    for_each(200, questions(Deadlines::Never), |(case, measure)| {
        // Rates so far apart put many answers close to 0 or 1.
        let mut net = case.net().clone();
        for t in [TransitionId(0), TransitionId(3)] {
            net.set_weight(t, Number::ratio(1, 1_000_000)).unwrap();
        }
        let exact = Query { model: &net.into(), ..query(case, budget) };
        let Ok((_, effects)) = exact.sensitivity(measure) else { return };
        for found in (Query { float: true, ..exact }).gradient(measure).unwrap().1 {
            let wanted = effects.iter().find(|effect| effect.quantity == found.quantity);
            let wanted = wanted.map_or(0.0, |effect| float(&effect.derivative));
            let allowed = found.derivative.error().unwrap_or(0.0) + 1e-3 * wanted.abs();
            assert!((float(&found.derivative) - wanted).abs() <= allowed, "{found:?} for {wanted}");
            derivatives += 1;
        }
    });
    assert!(derivatives > 30);
}

#[test]
fn formulas_and_derivatives_agree_with_fractions() {
    let (budget, mut derivatives) = (&Budget::default(), 0);
    for_each(200, questions(Deadlines::Never), |(case, measure)| {
        let Ok((exact, effects)) = query(case, budget).sensitivity(measure) else { return };
        assert_eq!(query(case, budget).measure(measure).as_ref(), Ok(&exact));
        let (mut net, t) = (case.net().clone(), TransitionId(2));
        let values = [("x".into(), net[t].weight.clone())];
        net.set_weight(t, Number::parameter("x".into())).unwrap();
        let formula = Query { model: &net.into(), ..query(case, budget) }.measure(measure).unwrap();
        assert_eq!(formula.substitute(&values, budget).as_ref(), Ok(&exact));
        if let Ok(slope) = formula.derivative(&"x".into(), budget) {
            let effect = effects.iter().find(|effect| effect.quantity == Quantity::Weight(transition(2)));
            let derivative = effect.map_or(Number::zero(), |effect| effect.derivative.clone());
            derivatives += usize::from(effect.is_some());
            assert_eq!(slope.substitute(&values, budget), Ok(derivative));
        }
    });
    assert!(derivatives > 5);
}

#[test]
fn derivatives_with_deadlines_are_the_limits_of_differences() {
    let (budget, mut derivatives) = (&Budget::default(), 0);
    for_each(150, questions(Deadlines::Often), |(case, measure)| {
        let Some(value) = query(case, budget).measure(measure).ok().filter(|it| !it.is_infinite()) else {
            return;
        };
        let (same, effects) = query(case, budget).sensitivity(measure).unwrap();
        assert_near(float(&same), float(&value), "the value");
        let moved = |step: i64| {
            let (mut net, t) = (case.net().clone(), TransitionId(2));
            net.set_weight(t, &net[t].weight + &Number::ratio(step, 1000)).unwrap();
            float(&Query { model: &net.into(), ..query(case, budget) }.measure(measure).unwrap())
        };
        let effect = effects.iter().find(|effect| effect.quantity == Quantity::Weight(transition(2)));
        derivatives += usize::from(effect.is_some() && value.is_approximate());
        let (found, wanted) =
            (effect.map_or(0.0, |effect| float(&effect.derivative)), (moved(1) - moved(-1)) * 500.0);
        assert!((found - wanted).abs() < 1e-4 * (1.0 + wanted.abs()), "{found} for {wanted}");
    });
    assert!(derivatives > 3);
}

/// This holds `rule_differences` to its promise too.
#[test]
fn where_the_rules_agree_the_chain_answers_as_the_cells_do() {
    let (budget, mut agreeing) = (&Budget::default(), 0);
    for cycles in [Cycles::Never, Cycles::Often] {
        for_each(100, safe_cases(cycles), |case| {
            if !case.model.rule_differences().is_empty() {
                return;
            }
            let (cells, chain) = (ByCells(query(case, budget)), ByChain(query(case, budget)));
            agreeing += 1;
            assert_eq!(
                chain.channel(&case.events[2..], &case.events[..2]),
                cells.channel(&case.events[2..], &case.events[..2])
            );
            let name = &case.net()[TransitionId(0)].name;
            assert_eq!(chain.measure(&Measure::Expected(name.clone())), cells.expected(name));
            if let Ok(runs) = cells.explain(5) {
                assert_eq!(chain.runs("explain", 5), Ok(runs));
            }
        });
    }
    assert!(agreeing > 50);
}

#[test]
fn the_route_never_changes_an_answer_under_rates() {
    let (budget, mut staged) = (&Budget::default(), 0);
    for cycles in [Cycles::Never, Cycles::Often] {
        for_each(100, (safe_cases(cycles), proptest::collection::vec(0..5_u32, 3)), |(case, ranks)| {
            let mut net = case.net().clone();
            net.chooses().cloned().collect::<Vec<_>>().iter().for_each(|choose| net.remove_choose(choose));
            net.rule = Some(Rule::Rates);
            for t in net.transitions() {
                let rank = ranks[net[t].pre[0].index() % ranks.len()].saturating_sub(2);
                net.inscribe(t, crate::net::Inscription { rank, ..Default::default() });
            }
            let model = &Model::from(net);
            let query = Query { model, ..query(case, budget) };
            for event in &case.events {
                let measure = Measure::Probability(event.clone());
                match ByChain(query).measure(&measure) {
                    Err(Error::Refused(notice))
                        if [Code::Timeless, Code::Unbounded].contains(&notice.code) => {}
                    wanted => {
                        assert_eq!(query.measure(&measure), wanted);
                        if let Some(found) = ByChain(query).in_two_stages(&measure, event, 1).unwrap() {
                            staged += usize::from(!query.suits_cells(Subject::of(event)).unwrap());
                            assert_eq!(Ok(found), wanted);
                        }
                    }
                }
            }
        });
    }
    assert!(staged > 10, "only {staged} questions had two stages");
}
