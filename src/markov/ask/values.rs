//! What each state is worth, when each ending is worth something. Conditioning on evidence starts from this.

use crate::error::Result;
use crate::markov::chain::{Action, Cause, Chain, StateId};
use crate::markov::distinct::Distinct;
use crate::markov::factors::Side;
use crate::markov::process::{Process, Steps};
use crate::markov::solver::Solver;
use crate::markov::system::System;
use crate::markov::weight::Weight;
use crate::number::Number;

impl Solver<'_> {
    /// For each state, the mean worth of the ending that it leads to. The chain has no deadline.
    pub fn values(&self, worths: &[Number]) -> Result<Vec<Number>> {
        let (chain, mut distinct) = (self.chain, Distinct::default());
        let fates = self.fates(worths.iter().map(|worth| distinct.position(worth) as usize));
        let (worths, fate) = (distinct.into_vec(), |state| fates[self.class_of(state)]);
        let system = System::new(chain, self.select(|class, _| fates[class].is_none()), |_| false);
        let system = system.lumped(fate, |_, _| false, |_| false, self.budget)?;
        let mut known = Vec::new();
        for (seat, &state) in system.states().iter().enumerate() {
            let deciding =
                chain.steps(state).filter_map(|step| Some(step.weight.times(&worths[fate(step.target)?])));
            known.extend(deciding.filter(|rate| !rate.is_zero()).map(|rate| (seat, rate)));
        }
        let open = system.solve(Side::Backward, &known, self.budget)?;
        let value = |state| match system.seat(state) {
            Some(seat) => open.get(seat),
            None => worths[fate(state).expect("a state with an open fate has a seat")].clone(),
        };
        Ok(chain.states().map(value).collect())
    }

    /// The mean worth of a run in which a counted action fires, and of 0 for any other.
    /// `values` comes from [`Solver::values`].
    pub fn ever(&self, counted: &dyn Fn(Action) -> bool, values: &[Number]) -> Result<Number> {
        let chain = self.chain;
        let stops =
            chain.causes.iter().map(|cause| matches!(*cause, Cause::Firing(action) if counted(action)));
        let (stops, mut worths) = (stops.collect::<Vec<_>>(), Distinct::default());
        worths.position(&Number::zero());
        let mut worth_of = vec![0; chain.len()];
        for edge in chain.graph.items.iter().filter(|edge| stops[edge.kind.index()]) {
            worth_of[edge.target as usize] = worths.position(&values[edge.target as usize]);
        }
        let starts: Vec<_> =
            chain.starts.iter().map(|(state, chance)| (vec![state.0.into()], chance.clone())).collect();
        let stopped = Chain::explore(&UntilFirst { chain, stops, worth_of }, &starts, self.budget)?;
        let solver = Solver::new(&stopped, self.budget);
        let verdict =
            |members: &[StateId]| (stopped.state(members[0])[0] as usize).saturating_sub(chain.len());
        let shares = solver.shares(&solver.endings().map(verdict).collect::<Vec<_>>(), None)?;
        let worths = worths.into_vec();
        Ok(shares
            .iter()
            .zip(&worths)
            .fold(Number::zero(), |sum, (share, worth)| sum.plus(&share.mass.times(worth))))
    }
}

/// A chain's runs up to the first edge of a kind that stops. After its states come those that say what
/// a stopped run is worth.
struct UntilFirst<'c> {
    chain: &'c Chain,
    stops: Vec<bool>,
    worth_of: Vec<u32>,
}

impl Process for UntilFirst<'_> {
    fn width(&self) -> usize {
        1
    }

    fn weights(&self) -> Vec<Number> {
        self.chain.weights.clone()
    }

    fn steps(&self, state: &[u64], steps: &mut Steps) -> Result<()> {
        for edge in self.chain.edges(StateId(state[0] as u32)) {
            steps.push(Action(edge.kind.0), state)[0] = match self.stops[edge.kind.index()] {
                true => self.chain.len() as u64 + u64::from(self.worth_of[edge.target as usize]),
                false => edge.target.into(),
            };
        }
        Ok(())
    }
}
