//! `sensitivity`: all derivatives from two passes down.
//!
//! If an entry's weight grows by a small fraction, P(e | c) grows by that fraction of
//! P(e, entry | c) − P(e | c) P(entry | c).

use std::collections::BTreeMap;

use super::probability::truths;
use crate::error::Result;
use crate::infer::compile::Request;
use crate::infer::eliminate::{Factor, Weighed};
use crate::infer::network::{Entry, Test};
use crate::infer::{ByCells, Sensitivity};
use crate::net::Event;
use crate::number::Number;

impl ByCells<'_> {
    /// The probability, and its derivatives that are not zero, the largest first.
    pub fn sensitivity(&self, event: &Event) -> Result<(Number, Vec<Sensitivity>)> {
        let probability = self.probability(event)?;
        let mut compiled = self.compile(Request {
            asked: std::slice::from_ref(event),
            varying: true,
            ..Request::default()
        })?;
        let tests = compiled.network.narrow(&compiled.tests);
        let kept: Vec<_> = tests.iter().filter_map(Test::var).collect();
        let factors = compiled.factors(kept.iter().copied())?;
        let bearing = factors.components(&kept).swap_remove(0);
        if bearing.is_empty() {
            return Ok((probability, Vec::new()));
        }
        let mut weighed = Weighed::new(&bearing, &kept, self.is_float(), true, self.budget)?;
        let (weights, open) = (weighed.sum(self.budget)?, weighed.plan.root_vars());
        // For the runs where the event fails and those where it holds: their weight, and its derivatives.
        let mut slopes = BTreeMap::<usize, [Number; 2]>::new();
        let mut totals = [Number::zero(), Number::zero()];
        for (side, total) in totals.iter_mut().enumerate() {
            let is_on_side = |entry| usize::from(truths(&tests, &factors, &open, entry)[0]) == side;
            let counted: Vec<_> = (0..weights.len()).map(is_on_side).collect();
            *total =
                weights.iter().zip(&counted).filter(|(_, counted)| **counted).map(|(weight, _)| weight).sum();
            let varies = |_: &Factor, entry: &Entry| entry.mass.weight.slopes().next().is_some();
            weighed.each_share(&counted, varies, self.budget, |entry, share| {
                let rate = &share / entry.mass.weight.value();
                for (quantity, slope) in entry.mass.weight.slopes() {
                    self.budget.report("adding up derivatives", None)?;
                    slopes.entry(quantity).or_insert_with(|| [Number::zero(), Number::zero()])[side] +=
                        &(&rate * slope);
                }
                Ok(())
            })?;
        }
        let whole = &totals[0] + &totals[1];
        let square = whole.checked_mul(&whole, self.budget)?;
        let (mut quantities, mut gaps) = (Vec::new(), Vec::new());
        for (quantity, [against, towards]) in slopes {
            let gain = towards.checked_mul(&totals[0], self.budget)?;
            let loss = against.checked_mul(&totals[1], self.budget)?;
            if !gain.is_close_to(&loss) {
                quantities.push(compiled.cx.quantity(quantity));
                gaps.push(gain - loss);
            }
        }
        let effects = quantities.into_iter().zip(self.ratios(gaps.iter(), &square)?);
        let mut effects: Vec<_> = effects
            .map(|((quantity, value), derivative)| Sensitivity { quantity, value, derivative })
            .collect();
        // Formulas have no size; they come last, in the order of their declarations.
        effects.sort_by_cached_key(|effect| {
            effect.derivative.to_wide().map(|size| std::cmp::Reverse(size.magnitude())).ok_or(())
        });
        Ok((probability, effects))
    }
}
