//! `P`, `joint` and `channel`.

use std::collections::BTreeMap;

use super::check_possible;
use crate::error::{Error, Result};
use crate::infer::ByCells;
use crate::infer::compile::Request;
use crate::infer::eliminate::{Factors, Weighed};
use crate::infer::network::{Test, Var, number_distinct};
use crate::limits;
use crate::model::{Row, Table};
use crate::net::Event;
use crate::number::Number;
use crate::parallel;

impl ByCells<'_> {
    pub fn probability(&self, event: &Event) -> Result<Number> {
        let weights = self.weights(&[], std::slice::from_ref(event))?;
        let holds = weights.get(&vec![true]).cloned().unwrap_or_else(Number::zero);
        self.ratio(&holds, &weights.values().sum())
    }

    /// `channel(from -> to)`, without its impossible rows. With no `from` it is `joint(to)`.
    pub fn channel(&self, from: &[Event], to: &[Event]) -> Result<Table> {
        // Reversed, the truths sort in the paper's order.
        let reversed = |truths: &[bool]| truths.iter().rev().copied().collect::<Vec<_>>();
        let mut rows: BTreeMap<_, BTreeMap<_, _>> = BTreeMap::new();
        for (truths, weight) in self.weights(from, to)? {
            let (given, holds) = truths.split_at(from.len());
            rows.entry(reversed(given)).or_default().insert(reversed(holds), weight);
        }
        let rows = rows.into_iter().map(|(given, outcomes)| {
            let total = outcomes.values().sum();
            let outcomes =
                outcomes.iter().map(|(holds, weight)| Ok((reversed(holds), self.ratio(weight, &total)?)));
            Ok(Row { given: reversed(&given), outcomes: outcomes.collect::<Result<_>>()? })
        });
        Ok(Table { rows: rows.collect::<Result<_>>()? })
    }

    /// A share of the weight of the evidence, as an answer.
    pub(super) fn ratio(&self, part: &Number, whole: &Number) -> Result<Number> {
        if whole.is_zero() {
            return Err(Error::ImpossibleEvidence);
        }
        Ok(self.answer(part.checked_div(whole, self.budget)?))
    }

    /// Many shares of one weight. With long numbers, reducing them is most of the work.
    pub(super) fn ratios<'n>(
        &self,
        parts: impl Iterator<Item = &'n Number>,
        whole: &Number,
    ) -> Result<Vec<Number>> {
        // A place often has the share of its producer.
        let key = |(position, part): (usize, &'n Number)| match part {
            Number::Exact(value) => Ok((value.numer(), value.denom())),
            _ => Err(position),
        };
        let parts: Vec<_> = parts.collect();
        let (numbers, distinct) = number_distinct(parts.iter().copied().enumerate().map(key).collect());
        let mut samples = vec![0; distinct.len()];
        numbers.iter().enumerate().for_each(|(position, &number)| samples[number] = position);
        let ratios = parallel::map(&samples, |&position| {
            self.budget.report("reducing fractions", Some(position as f64 / parts.len() as f64))?;
            self.ratio(parts[position], whole)
        })?;
        Ok(numbers.iter().map(|&number| ratios[number].clone()).collect())
    }

    pub(super) fn answer(&self, value: Number) -> Number {
        if self.float { value.to_float() } else { value }
    }

    /// The possible combinations of truths, with weights in proportion to their posteriors.
    fn weights(&self, given: &[Event], asked: &[Event]) -> Result<BTreeMap<Vec<bool>, Number>> {
        let mut compiled = self.compile(Request { given, asked, ..Request::default() })?;
        let tests = compiled.network.narrow(&compiled.tests);
        let kept: Vec<Var> = tests.iter().filter_map(Test::var).collect();
        let factors = compiled.factors(kept.iter().copied())?;
        let components = factors.components(&kept);
        check_possible(&components[1..], self.budget)?;
        if components[0].is_empty() {
            return Ok(BTreeMap::from([(truths(&tests, &factors, &[], 0), Number::one())]));
        }
        let mut weighed = Weighed::new(&components[0], &kept, self.is_float(), false, self.budget)?;
        weighed.plan.admit(self.budget)?;
        self.budget.admit(&limits::ENTRIES, weighed.plan.root().len, || "this table".into())?;
        let (open, mut weights) = (weighed.plan.root_vars(), BTreeMap::new());
        for (entry, weight) in
            weighed.sum(self.budget)?.iter().enumerate().filter(|(_, weight)| !weight.is_zero())
        {
            *weights.entry(truths(&tests, &factors, &open, entry)).or_insert_with(Number::zero) += weight;
            self.budget.grow(&limits::ROWS, weights.len(), || "this table".into())?;
        }
        if weights.is_empty() { Err(Error::ImpossibleEvidence) } else { Ok(weights) }
    }
}

/// The truth of each test at one entry of a table over the `open` variables. Any other has one state left.
pub(super) fn truths(tests: &[Test], factors: &Factors, open: &[Var], entry: usize) -> Vec<bool> {
    let state = |var: Var| {
        let faster = open.iter().take_while(|&&other| other != var);
        let stride: usize = faster.map(|&other| factors.states[other].len()).product();
        factors.states[var].iter().nth(entry / stride % factors.states[var].len())
    };
    tests.iter().map(|test| test.holds_at(test.var().and_then(state).unwrap_or(0))).collect()
}
