//! What a run earns as it goes.

use super::chain::{Action, Cause, Chain, StateId};
use super::distinct::Distinct;
use super::graph::Edge;
use crate::error::Result;
use crate::number::Number;

#[derive(Clone, Copy)]
pub enum Reward<'r> {
    /// So much for each unit of time in a state. Instant states are not asked.
    Time(&'r dyn Fn(StateId) -> Result<Number>),
    /// One for each such firing.
    Firings(&'r dyn Fn(StateId, Action) -> bool),
}

/// A reward that has been read off a chain.
pub(super) struct Earnings<'r> {
    chain: &'r Chain,
    /// For each state, the position of its rate in `rates`, where 0 comes first. Empty unless time is rewarded.
    levels: Vec<u32>,
    rates: Vec<Number>,
    counted: Option<&'r dyn Fn(StateId, Action) -> bool>,
}

impl<'r> Earnings<'r> {
    /// Only `states` earn for their time.
    pub fn new(
        chain: &'r Chain,
        reward: Option<Reward<'r>>,
        states: impl Iterator<Item = StateId>,
    ) -> Result<Self> {
        let (mut levels, mut rates, mut counted) = (Vec::new(), Distinct::default(), None);
        rates.position(&Number::zero());
        match reward {
            Some(Reward::Time(rate)) => {
                levels.resize(chain.len(), 0);
                for state in states.filter(|&state| !chain.is_instant(state)) {
                    let rate = rate(state)?;
                    levels[state.index()] = if rate.is_zero() { 0 } else { rates.position(&rate) };
                }
            }
            Some(Reward::Firings(test)) => counted = Some(test),
            None => {}
        }
        Ok(Earnings { chain, levels, rates: rates.into_vec(), counted })
    }

    /// Equal for states that earn the same for their time.
    pub fn level(&self, state: StateId) -> u32 {
        self.levels.get(state.index()).copied().unwrap_or(0)
    }

    pub fn rate(&self, state: StateId) -> &Number {
        &self.rates[self.level(state) as usize]
    }

    pub fn counts(&self, state: StateId, edge: &Edge) -> bool {
        self.counted.is_some_and(|counted| {
            matches!(self.chain.causes[edge.kind.index()], Cause::Firing(action) if counted(state, action))
        })
    }

    /// Each rate at which a state earns, with the state in which the run then is.
    pub fn of(&self, state: StateId) -> impl Iterator<Item = (&Number, StateId)> {
        let edges = if self.counted.is_some() { self.chain.edges(state) } else { &[] };
        let firings = edges.iter().filter(move |edge| self.counts(state, edge));
        let firings = firings.map(|edge| (&self.chain.weights[edge.kind.index()], StateId(edge.target)));
        (self.level(state) > 0).then(|| (self.rate(state), state)).into_iter().chain(firings)
    }

    pub fn any_in(&self, states: &[StateId]) -> bool {
        states.iter().any(|&state| self.of(state).next().is_some())
    }
}
