//! An event's chance from every state of the whole net, for whoever follows many runs that have begun.

use crate::error::Result;
use crate::infer::Evidence;
use crate::infer::chain::ByChain;
use crate::infer::chain::parts::{Probe, Task};
use crate::infer::chain::solve::Solved;
use crate::infer::chain::starts::Setting;
use crate::infer::chain::watch::Reach;
use crate::markov::Chain;
use crate::net::{Event, TransitionId};
use crate::number::Number;

pub struct Prospects {
    /// A state is a marking, and what the event needs to know of the run so far.
    pub chain: Chain,
    /// For each of its actions.
    pub transitions: Vec<TransitionId>,
    /// For each of its states.
    pub chances: Vec<f64>,
}

impl ByChain<'_> {
    /// The event has no deadline, and evidence is not heeded.
    pub fn prospects(&self, event: &Event) -> Result<Prospects> {
        let whole = Task::whole(self.model.net(), Evidence::default());
        let task = Task { probes: vec![Probe::Event(event.clone())], ..whole };
        let explored = Setting::new(*self, &[], false).explore(&task, Reach::Whole)?;
        let Solved { solver, fates, .. } = Solved::new(&task, &explored)?;
        let truths: Vec<Number> = fates.iter().flatten().map(|fate| fate.verdict[0].into()).collect();
        let chances =
            solver.values(&truths)?.iter().map(|chance| chance.to_f64().unwrap_or_default()).collect();
        drop(solver);
        Ok(Prospects {
            transitions: explored.play.game.transitions().collect(),
            chain: explored.chain,
            chances,
        })
    }
}
