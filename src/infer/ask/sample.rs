//! `sample`: one pass up, then each draw goes down the tree and never meets a dead end.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use super::runs::WHOLE_RUNS;
use crate::error::{Error, Result};
use crate::infer::dice::Dice;
use crate::infer::eliminate::Weighed;
use crate::infer::trace::Step;
use crate::infer::{ByCells, Run};
use crate::limits;
use crate::net::Node;
use crate::number::Meter;

impl ByCells<'_> {
    /// Runs drawn from the posterior.
    pub fn sample(&self, count: usize, seed: u64) -> Result<Vec<Run>> {
        if self.is_symbolic() {
            return Err(Error::NeedsNumbers { query: "sample" });
        }
        self.budget.admit(&limits::ROWS, count as f64, || "`sample`".into())?;
        let compiled = self.compile(WHOLE_RUNS)?;
        let (factors, traces) = (compiled.all_factors()?, &compiled.cx.traces);
        let all = factors.all();
        let total = self.evidence_weight(&all)?;
        // A draw needs only odds, which floats give to sixteen digits however small the evidence.
        let mut odds =
            (!all.is_empty()).then(|| Weighed::new(&all, &[], true, true, self.budget)).transpose()?;
        odds.as_mut().map(|odds| odds.sum(self.budget)).transpose()?;
        let (mut dice, mut meter) = (Dice::new(seed), Meter::new(self.budget));
        let (mut loops, mut runs, mut listed) = (BTreeMap::new(), Vec::new(), 0);
        for _ in 0..count {
            let entries = odds.as_ref().map_or(Ok(Vec::new()), |odds| {
                odds.plan.descend(&odds.tables, |a, b, pairs| {
                    dice.pick(pairs.iter().map(|&(i, j)| a.wide(i) * b.wide(j)))
                })
            })?;
            let (mut nodes, mut weights, mut endless) = (Vec::new(), Vec::new(), None);
            for (factor, entry) in all.iter().zip(entries) {
                for (step, weight) in
                    traces.follow(factor.entry(entry).mass.trace, |weights| dice.among(weights))
                {
                    let Step::Loop { chain, exit } = step else {
                        nodes.extend(step.node());
                        weights.push(weight.clone());
                        continue;
                    };
                    let towards_exit = match loops.entry((chain, exit)) {
                        Entry::Occupied(known) => known.into_mut(),
                        Entry::Vacant(new) => {
                            let values =
                                (0..traces.chains[chain].exits).map(|other| i64::from(other == exit).into());
                            new.insert(traces.chains[chain].valued(values.collect(), &mut meter)?)
                        }
                    };
                    let (firings, goes_on) = towards_exit.walk(|weights| dice.among(weights), &mut meter)?;
                    nodes.extend(firings.iter().map(|(transition, _)| Node::Transition(*transition)));
                    weights.extend(firings.into_iter().map(|(_, chance)| chance));
                    endless = Some(goes_on || endless == Some(true));
                }
            }
            listed += nodes.len();
            self.budget.grow(&limits::NAMES, listed, || "`sample`".into())?;
            self.budget.report("drawing runs", Some(runs.len() as f64 / count as f64))?;
            let run = self.run(nodes, self.ratio(&weights.iter().product(), &total)?, endless.is_none());
            runs.push(Run { endless: endless == Some(true), ..run });
        }
        Ok(runs)
    }
}
