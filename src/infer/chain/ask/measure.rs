//! The queries that go part by part: measures, their derivatives, and tables.

use std::collections::BTreeMap;

use crate::error::{Code, Error, Notice, Result};
use crate::infer::chain::ByChain;
use crate::infer::chain::parts::{Share, Shares, Splitter};
use crate::infer::chain::starts::Setting;
use crate::infer::quantities::sort_by_effect;
use crate::infer::{Measure, Query, Sensitivity};
use crate::model::{Row, Table};
use crate::net::{Event, Mentions};
use crate::number::{Number, Wide};

/// A floating derivative is taken for 0 if doubling the quantity would change the answer by a smaller share.
const NOISE: f64 = 1e-11;

impl ByChain<'_> {
    pub fn measure(&self, measure: &Measure) -> Result<Number> {
        let value = self.mean(&mut Setting::new(self.exact_for(measure), &[], false), measure)?;
        if let (Measure::Time(event), Number::Infinite) = (measure, &value) {
            let event = if matches!(event, Event::Or(_)) { format!("({event})") } else { event.to_string() };
            let message = format!("the mean time is infinite, because {event} may never happen");
            let hint = format!("for the mean over the runs in which it does, ask `time({event} | {event})`");
            self.budget.warn(Notice::new(Code::MayNeverHappen, message, hint));
        }
        Ok(value)
    }

    /// A parameter in the question makes the answer a formula, as one in the net does.
    fn exact_for(&self, measure: &Measure) -> Self {
        ByChain(Query { float: self.float && !is_formula(measure), ..self.0 })
    }

    /// The weights and priors carry their derivatives through the same computation.
    pub fn sensitivity(&self, measure: &Measure) -> Result<(Number, Vec<Sensitivity>)> {
        let mut setting = Setting::new(self.exact_for(measure), &[], true);
        let answer = self.mean(&mut setting, measure)?;
        let effects = answer.slopes().map(|(number, derivative)| {
            let (quantity, value) = setting.quantities.quantity(number);
            Sensitivity { quantity, value, derivative: derivative.clone() }
        });
        let is_noise =
            |effect: &Sensitivity| match ((&effect.derivative * &effect.value).to_wide(), answer.to_wide()) {
                (Some(change), Some(size)) => {
                    self.is_float() && change.abs() <= size.abs() * Wide::from(NOISE)
                }
                _ => false,
            };
        let mut effects: Vec<_> = effects.filter(|effect| !is_noise(effect)).collect();
        sort_by_effect(&mut effects);
        Ok((answer.value().clone(), effects))
    }

    fn mean(&self, setting: &mut Setting, measure: &Measure) -> Result<Number> {
        setting.has_formula |= is_formula(measure);
        let Share { mass, gain } =
            self.shares(setting, &[], Some(measure))?.into_values().next().expect("some runs fit");
        if gain == Number::Infinite { Ok(gain) } else { self.ratio(&gain, &mass) }
    }

    pub fn channel(&self, from: &[Event], to: &[Event]) -> Result<Table> {
        // Reversed, the truths sort in the paper's order.
        let reversed = |values: &[i64]| values.iter().rev().map(|&value| value == 1).collect::<Vec<_>>();
        let restored = |truths: Vec<bool>| truths.into_iter().rev().collect();
        let mut rows: BTreeMap<_, BTreeMap<_, _>> = BTreeMap::new();
        for (values, share) in
            self.shares(&mut Setting::new(*self, from, false), &[from, to].concat(), None)?
        {
            let (given, holds) = values.split_at(from.len());
            rows.entry(reversed(given)).or_default().insert(reversed(holds), share.mass);
        }
        let rows = rows.into_iter().map(|(given, outcomes)| {
            let total = outcomes.values().sum();
            let outcomes =
                outcomes.into_iter().map(|(holds, mass)| Ok((restored(holds), self.ratio(&mass, &total)?)));
            Ok(Row { given: restored(given), outcomes: outcomes.collect::<Result<_>>()? })
        });
        Ok(Table { rows: rows.collect::<Result<_>>()? })
    }

    /// Of equally likely rows, the first.
    pub fn best(&self, columns: &[Event]) -> Result<Table> {
        if self.is_symbolic() {
            return Err(Error::NeedsNumbers { query: "best" });
        }
        let mut table = self.channel(&[], columns)?;
        for Row { outcomes, .. } in &mut table.rows {
            outcomes.sort_by(|(_, a), (_, b)| super::likelier_first(a, b));
            outcomes.truncate(1);
        }
        Ok(table)
    }

    /// The runs that fit the evidence, by the truths of the `asked` events. There are some.
    fn shares(&self, setting: &mut Setting, asked: &[Event], measure: Option<&Measure>) -> Result<Shares> {
        let (tasks, circuit) = Splitter::split(self.model.net(), self.evidence, asked, measure)?;
        let parts = setting.solve_all(&tasks)?;
        let shares = circuit.combine(parts, asked.len(), self.budget)?;
        if shares.is_empty() { Err(Error::ImpossibleEvidence) } else { Ok(shares) }
    }
}

fn is_formula(measure: &Measure) -> bool {
    let Measure::Steady(amount) = measure else { return false };
    Mentions::default().amount(amount).numbers.iter().any(|number| number.is_symbolic())
}
