//! Long-run means.
//!
//! In an ending, a run comes back to any one state, the hub, again and again, and all these laps are alike.
//! So the long-run mean is what a lap earns, over how long a lap takes.

use crate::error::Result;
use crate::markov::chain::StateId;
use crate::markov::factors::Side;
use crate::markov::floating::{self, is_accurate};
use crate::markov::graph::Rows;
use crate::markov::reward::{Earnings, Reward};
use crate::markov::solver::Solver;
use crate::markov::system::System;
use crate::markov::weight::{TASK, Weight};
use crate::number::{Meter, Number};

impl Solver<'_> {
    /// For each ending, what a run earns there in a unit of time. Each must have a state that lasts.
    pub fn long_run(&self, reward: Reward) -> Result<Vec<Number>> {
        let chain = self.chain;
        let earnings = Earnings::new(chain, Some(reward), self.endings().flatten().copied())?;
        let plain = |members: &[StateId]| {
            let mut lasting = members.iter().copied().filter(|&state| !chain.is_instant(state));
            match (reward, lasting.next()) {
                (Reward::Time(_), Some(first)) => lasting
                    .all(|state| earnings.level(state) == earnings.level(first))
                    .then(|| earnings.rate(first).clone()),
                (_, Some(only)) if members.len() == 1 => Some(earnings.of(only).map(|(rate, _)| rate).sum()),
                _ => (!earnings.any_in(members)).then(Number::zero),
            }
        };
        let means: Vec<_> = self.endings().map(plain).collect();

        let (mut classes, mut hubs, mut is_hub) = (Rows::default(), Vec::new(), vec![false; chain.len()]);
        for (members, _) in self.endings().zip(&means).filter(|(_, mean)| mean.is_none()) {
            classes.push_row(members.iter().copied());
            let hub = floating::hub_of(chain, members);
            is_hub[hub.index()] = true;
            hubs.push(hub);
        }
        let cut = |state: StateId| is_hub[state.index()];
        let colour = |state| (self.class_of(state), earnings.level(state), chain.is_instant(state));
        let system = System::new(chain, classes, cut);
        let system = system.lumped(colour, |state, edge| earnings.counts(state, edge), cut, self.budget)?;
        let known: Vec<_> = hubs.iter().filter_map(|&hub| Some((system.seat(hub)?, Number::one()))).collect();
        let times = system.solve(Side::Forward, &known, self.budget)?;

        let (mut laps, mut meter) =
            (vec![(Number::zero(), Number::zero()); means.len()], Meter::new(self.budget));
        for (seat, &state) in system.states().iter().enumerate() {
            let Some((gain, duration)) = self.ending_of(state).map(|ending| &mut laps[ending]) else {
                continue;
            };
            let time = times.get(seat);
            earnings.of(state).for_each(|(rate, _)| *gain += &time.times(rate));
            if !chain.is_instant(state) {
                *duration += &time;
            }
            meter.computed(TASK, duration)?;
        }
        // Where gains of both signs cancel, the bound says so, and no more digits could be had.
        if !laps.iter().all(|(_, duration)| is_accurate(duration)) {
            return Err(floating::inaccurate(chain));
        }
        let mean = |(mean, (gain, duration)): (Option<_>, (Number, Number))| {
            mean.map_or_else(|| gain.checked_div(&duration, self.budget), Ok)
        };
        means.into_iter().zip(laps).map(mean).collect()
    }
}
