//! From the masses after a prefix to those after each next label, as a chain of the silent steps between.

use std::collections::BTreeMap;

use super::promise::Promises;
use super::{Masses, STATES_PER_SOLVE, wide};
use crate::error::Result;
use crate::infer::chain::explore::Explored;
use crate::markov::{Action, Chain, Process, Solver, StateId, Steps};
use crate::name::Name;
use crate::number::{Number, Wide};

pub struct Silence<'s, 'a> {
    pub explored: &'s Explored<'a>,
    pub promises: &'s Promises,
}

/// A state of the explored chain, and the action that has shown a label on the way into it, if one has.
fn pack(state: StateId, shown: Option<Action>) -> u64 {
    shown.map_or(0, |action| u64::from(action.0) + 1) << 32 | u64::from(state.0)
}

fn unpack(word: u64) -> (StateId, Option<Action>) {
    (StateId(word as u32), ((word >> 32) as u32).checked_sub(1).map(Action))
}

impl Process for Silence<'_, '_> {
    fn width(&self) -> usize {
        1
    }

    fn weights(&self) -> Vec<Number> {
        vec![Number::one().to_float()]
    }

    fn steps(&self, state: &[u64], steps: &mut Steps) -> Result<()> {
        let (own, shown) = unpack(state[0]);
        if shown.is_none() && !self.promises.of(own).is_zero() {
            for step in self.explored.chain.steps(own) {
                let shown = self.explored.play.label(step.action).map(|_| step.action);
                steps.push_scaled(Action(0), step.weight.clone(), state)[0] = pack(step.target, shown);
            }
        }
        Ok(())
    }
}

impl<'a> Silence<'_, 'a> {
    /// The mass that ends without another label, times its likelihood, and the masses after each next label.
    pub fn follow(&self, masses: &Masses, effort: &mut usize) -> Result<(Wide, BTreeMap<&'a Name, Masses>)> {
        let play = &self.explored.play;
        let whole = masses.iter().fold(Wide::default(), |sum, &(_, mass)| sum + mass);
        let start = |&(state, mass): &(StateId, Wide)| (vec![pack(state, None)], Number::Float(mass / whole));
        let chain = Chain::explore(self, &masses.iter().map(start).collect::<Vec<_>>(), play.budget)?;
        *effort += chain.len() + STATES_PER_SOLVE;
        let solver = Solver::new(&chain, play.budget);
        let verdicts: Vec<_> = (0..solver.endings().len()).collect();
        let (mut ending, mut sequels) = (Wide::default(), BTreeMap::<_, Masses>::new());
        for (last, share) in solver.endings().zip(solver.shares(&verdicts, None)?) {
            let (state, shown) = unpack(chain.state(last[0])[0]);
            let (mass, promise) = (whole * wide(&share.mass), self.promises.of(state));
            match shown.and_then(|action| play.label(action)) {
                Some(label) if !promise.is_zero() => sequels.entry(label).or_default().push((state, mass)),
                _ => ending = ending + mass * promise,
            }
        }
        Ok((ending, sequels))
    }
}
