//! Splits a question among the parts of a net that share nothing.
//!
//! Such parts run independently, in time too. So `within(5, a and b)` is the product of two small chains'
//! answers, while `before(a, b)` ties the parts of `a` and `b` into one.

mod circuit;
mod linear;
mod scope;
mod split;

pub use circuit::{Share, Shares};
pub use scope::{Part, Readers, Scope};
pub use split::Splitter;

use crate::error::Result;
use crate::infer::Evidence;
use crate::name::Name;
use crate::net::{Amount, Event, Net, TransitionId};
use crate::number::Number;

/// A whole number that a run of one part gives.
#[derive(Clone, Debug)]
pub enum Probe {
    /// 1 if it holds. Here `ends` speaks of the part alone.
    Event(Event),
    At(Number, Amount),
    /// At a moment far in the future.
    LongRun(Amount),
    /// What the run shows after these labels.
    Sequel(Vec<Name>),
}

/// A number that a run of one part gives, of which only the mean is wanted. Those of all parts add up.
#[derive(Clone, Debug, Default)]
pub enum Gain {
    #[default]
    None,
    /// The transitions are in order of id, as for `Throughput`.
    Firings(Vec<TransitionId>),
    Until(Event),
    Steady(Amount),
    Throughput(Vec<TransitionId>),
}

/// What one part is asked.
#[derive(Clone, Debug, Default)]
pub struct Task {
    pub part: Part,
    pub evidence: Evidence,
    /// More evidence: the run begins with these firings.
    pub course: Vec<TransitionId>,
    pub probes: Vec<Probe>,
    pub gain: Gain,
    /// Every probability needs its digits, since the evidence that joins it to other parts is rare.
    pub is_rare: bool,
}

impl Task {
    /// The whole net as one part, for a question about the order of all its firings.
    pub fn whole(net: &Net, evidence: Evidence) -> Task {
        let inputs = net.places().filter(|&place| net.is_input(place));
        let mut places: Vec<_> = net.transitions().flat_map(|t| net.reads(t)).chain(inputs).collect();
        places.sort_unstable();
        places.dedup();
        Task { part: Part { transitions: net.transitions().collect(), places }, evidence, ..Task::default() }
    }

    /// Adds the evidence to the scope, and gives each part its share. Unlike a [`Splitter`], this ties
    /// what one conjunct mentions, so the parts stay independent given the evidence.
    pub fn apart(mut scope: Scope, evidence: &Evidence) -> Result<Vec<Task>> {
        let evidence = evidence.in_conjuncts();
        let anchors = evidence.events().map(|event| scope.tie_event(event)).collect::<Result<Vec<_>>>()?;
        let (parts, homes) = scope.parts();
        let mut tasks: Vec<_> = parts.into_iter().map(|part| Task { part, ..Task::default() }).collect();
        let mut homes = anchors.iter().map(|anchor| anchor.map_or(0, |node| homes[&node]));
        for (event, home) in evidence.holds.into_iter().zip(&mut homes) {
            tasks[home].evidence.holds.push(event);
        }
        for (soft, home) in evidence.soft.into_iter().zip(homes) {
            tasks[home].evidence.soft.push(soft);
        }
        Ok(tasks)
    }

    /// The amounts whose values in the long run are probed.
    pub fn long_run_probes(&self) -> impl Iterator<Item = &Amount> {
        self.probes
            .iter()
            .filter_map(|probe| if let Probe::LongRun(amount) = probe { Some(amount) } else { None })
    }

    pub fn is_about_long_run(&self) -> bool {
        matches!(self.gain, Gain::Steady(_) | Gain::Throughput(_)) || self.long_run_probes().next().is_some()
    }
}
