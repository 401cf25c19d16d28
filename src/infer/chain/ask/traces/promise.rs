//! Upper bounds on the mass of any one trace from a state.
//!
//! Suppose that a player bets on the trace, one label at a time, and is shown the state after each. A state's
//! *promise* is the player's chance from there. A fixed trace is one way to play, so none is likelier.
//! Promises start too high and are only ever lowered, so they are bounds after any number of rounds.

use std::cmp::Reverse;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Masses, TIE, wide};
use crate::error::Result;
use crate::infer::chain::explore::Explored;
use crate::infer::chain::parts::Task;
use crate::markov::{Action, Chain, StateId};
use crate::number::Wide;

/// The most rounds for one class.
const ROUNDS: usize = 100;
/// A round looks at each state of a class. After so many looks, a tighter bound would not repay its time.
const LOOKS: usize = 1_000_000;
/// The bets that a promise tells apart. A long row of optional activities would otherwise fill the memory.
const BETS: usize = 24;

/// The number of a label, or `None` for the end.
type Bet = Option<u32>;

/// Any first bet wins with at most `floor`, plus its extra if it has one.
#[derive(Clone, Default)]
struct Promise {
    floor: Wide,
    extras: Vec<(Bet, Wide)>,
    /// That of the best bet.
    best: Wide,
}

pub struct Promises {
    states: Vec<Promise>,
    /// For each action, the number of its label, unless it is silent.
    labels: Vec<Option<u32>>,
}

impl Promise {
    fn add_bet(&mut self, bet: Bet, chance: Wide) {
        match self.extras.iter_mut().find(|(known, _)| *known == bet) {
            Some((_, sum)) => *sum = *sum + chance,
            None => self.extras.push((bet, chance)),
        }
    }

    fn add(&mut self, other: &Promise, share: Wide) {
        self.floor = self.floor + share * other.floor;
        other.extras.iter().for_each(|&(bet, extra)| self.add_bet(bet, share * extra));
    }

    /// Raises the floor to cover the worst bets, if there are too many.
    fn finished(mut self) -> Promise {
        self.best = self.floor + self.extras.iter().fold(Wide::default(), |best, &(_, it)| best.max(it));
        if self.extras.len() > BETS {
            self.extras.sort_by_key(|(_, extra)| Reverse(extra.magnitude()));
            let raise = self.extras[BETS].1;
            self.extras = self.extras[..BETS].iter().map(|&(bet, extra)| (bet, extra - raise)).collect();
            self.floor = self.floor + raise;
        }
        self
    }
}

impl Promises {
    /// Likelihoods are multiplied by `ceiling`, for the evidence that the chain leaves out.
    pub fn new(task: &Task, explored: &Explored, ceiling: Wide) -> Result<Promises> {
        let (Explored { chain, play, .. }, mut names) = (explored, IndexSet::<_, FxBuildHasher>::default());
        let actions = (0..play.game.transitions().len() as u32).map(Action);
        let labels = actions.map(|action| Some(names.insert_full(play.label(action)?).0 as u32)).collect();
        let mut promises = Promises { states: vec![Promise::default(); chain.len()], labels };
        let (ends, mut others): (Vec<_>, Vec<_>) = chain.states().rev().partition(|&it| explored.is_last(it));
        for end in ends {
            let worth = explored.fate(task, &[end])?.map(|fate| wide(&fate.worth) * ceiling);
            let extras = worth.map(|worth| (None, worth)).into_iter().collect();
            promises.states[end.index()] = Promise { extras, ..Promise::default() }.finished();
        }
        let class = explored.classes();
        others.sort_by_key(|state| class[state.index()]);
        // Each class comes after those that it leads to, and starts from the best of them.
        for members in others.chunk_by(|a, b| class[a.index()] == class[b.index()]) {
            let steps = members.iter().flat_map(|&state| chain.steps(state));
            let floor = steps.clone().fold(Wide::default(), |best, step| best.max(promises.of(step.target)));
            for state in members {
                promises.states[state.index()] = Promise { floor, extras: Vec::new(), best: floor };
            }
            let is_loop =
                steps.into_iter().any(|step| class[step.target.index()] == class[members[0].index()]);
            for _ in 0..if is_loop { (LOOKS / members.len()).clamp(1, ROUNDS) } else { 1 } {
                play.budget.report("searching the traces", None)?;
                if members.iter().filter(|&&state| promises.lower(chain, state)).count() == 0 {
                    break;
                }
            }
        }
        Ok(promises)
    }

    /// Works a promise out anew from those of the next states. True if that changes it by more than a tie.
    fn lower(&mut self, chain: &Chain, state: StateId) -> bool {
        let total = chain.steps(state).fold(Wide::default(), |sum, step| sum + wide(step.weight));
        let mut promise = Promise::default();
        for step in chain.steps(state) {
            let (chance, next) = (wide(step.weight) / total, &self.states[step.target.index()]);
            match self.labels[step.action.0 as usize] {
                None => promise.add(next, chance),
                label => promise.add_bet(label, chance * next.best),
            }
        }
        let old = std::mem::replace(&mut self.states[state.index()], promise.finished());
        let new = &self.states[state.index()];
        (old.best - new.best).max(old.floor - new.floor) > new.best * (TIE * 1e-3).into()
    }

    /// 0 if no run from the state ends and fits the evidence. That of an end is its likelihood.
    pub fn of(&self, state: StateId) -> Wide {
        self.states[state.index()].best
    }

    /// Of any one trace from these masses.
    pub fn bound(&self, masses: &Masses) -> Wide {
        let mut sum = Promise::default();
        masses.iter().for_each(|&(state, mass)| sum.add(&self.states[state.index()], mass));
        sum.finished().best
    }
}
