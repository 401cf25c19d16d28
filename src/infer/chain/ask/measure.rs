//! The queries that go part by part: measures and tables.

use std::collections::BTreeMap;

use crate::error::{Code, Error, Notice, Result};
use crate::infer::chain::ByChain;
use crate::infer::chain::parts::{Share, Shares, Splitter};
use crate::infer::chain::starts::Setting;
use crate::infer::{Measure, Query};
use crate::markov::are_too_rare;
use crate::model::{Row, Table};
use crate::net::{Event, Mentions};
use crate::number::Number;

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
    pub(super) fn exact_for(&self, measure: &Measure) -> Self {
        ByChain(Query { float: self.float && !is_formula(measure), ..self.0 })
    }

    pub(super) fn mean(&self, setting: &mut Setting, measure: &Measure) -> Result<Number> {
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
        let (mut tasks, circuit) = Splitter::split(self.model.net(), self.evidence, asked, measure)?;
        let mut shares = circuit.combine(setting.solve_all(&tasks)?, asked.len(), self.budget)?;
        if are_too_rare(shares.values().map(|share| &share.mass)) {
            tasks.iter_mut().for_each(|task| task.is_rare = true);
            shares = circuit.combine(setting.solve_all(&tasks)?, asked.len(), self.budget)?;
        }
        if shares.is_empty() { Err(Error::ImpossibleEvidence) } else { Ok(shares) }
    }
}

fn is_formula(measure: &Measure) -> bool {
    let Measure::Steady(amount) = measure else { return false };
    Mentions::default().amount(amount).numbers.iter().any(|number| number.is_symbolic())
}
