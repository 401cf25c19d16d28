//! How each weight came about: a shared graph of sums and products over single steps.
//!
//! The network merges runs that a query cannot tell apart. Their traces keep them apart, which is
//! all that marginals, explanations, samples and witnesses need.

use std::collections::BTreeMap;

use super::loops::Chain;
use crate::error::Result;
use crate::net::{Node, PlaceId, TransitionId};
use crate::number::{Meter, Number};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Step {
    /// Only a factor, such as a normaliser.
    Scale,
    /// A place gets a token from no transition.
    Token(PlaceId),
    Fire(TransitionId),
    /// A loop runs, in any way that leads to this exit.
    Loop {
        chain: usize,
        exit: usize,
    },
}

impl Step {
    pub fn node(self) -> Option<Node> {
        match self {
            Step::Token(place) => Some(Node::Place(place)),
            Step::Fire(transition) => Some(Node::Transition(transition)),
            Step::Scale | Step::Loop { .. } => None,
        }
    }
}

/// A position in [`Traces`]. The parts of a trace come before it.
pub type TraceId = usize;

#[derive(Clone, Copy, Debug)]
pub enum Trace {
    Step(Step),
    Then(TraceId, TraceId),
    Either(TraceId, TraceId),
}

/// The total weight of some partial runs, and which they are.
#[derive(Clone, Debug)]
pub struct Mass {
    pub weight: Number,
    pub trace: TraceId,
}

impl Mass {
    /// The empty run.
    pub fn one() -> Mass {
        Mass { weight: Number::one(), trace: 0 }
    }
}

pub struct Traces {
    recording: bool,
    pub nodes: Vec<(Trace, Number)>,
    pub chains: Vec<Chain>,
}

impl Traces {
    /// Unless it is recording, it only does the arithmetic.
    pub fn new(recording: bool) -> Traces {
        Traces { recording, nodes: vec![(Trace::Step(Step::Scale), Number::one())], chains: Vec::new() }
    }

    fn record(&mut self, trace: Trace, weight: Number) -> Mass {
        if !self.recording {
            return Mass { weight, trace: 0 };
        }
        self.nodes.push((trace, weight.clone()));
        Mass { weight, trace: self.nodes.len() - 1 }
    }

    pub fn step(&mut self, step: Step, weight: Number) -> Mass {
        self.record(Trace::Step(step), weight)
    }

    /// Steps in a row that share one weight.
    pub fn steps(&mut self, steps: impl IntoIterator<Item = Step>, weight: Number) -> Mass {
        let mut mass = self.step(Step::Scale, weight);
        if self.recording {
            for step in steps {
                let next = self.step(step, Number::one());
                mass = self.then(&mass, &next);
            }
        }
        mass
    }

    pub fn then(&mut self, first: &Mass, second: &Mass) -> Mass {
        match (first, second) {
            (empty, other) | (other, empty) if empty.trace == 0 && empty.weight.is_one() => other.clone(),
            _ => self.record(Trace::Then(first.trace, second.trace), &first.weight * &second.weight),
        }
    }

    /// Adds the runs of `other` to `mass`.
    pub fn merge(&mut self, mass: &mut Mass, other: &Mass) {
        *mass = self.record(Trace::Either(mass.trace, other.trace), &mass.weight + &other.weight);
    }

    /// Adds the runs of `mass` to those filed under `key`.
    pub fn file<K: Ord>(&mut self, files: &mut BTreeMap<K, Mass>, key: K, mass: Mass) {
        files.entry(key).and_modify(|known| self.merge(known, &mass)).or_insert(mass);
    }

    /// Shares out the amounts on some traces among their steps, in proportion to weight.
    pub fn share_out(
        &self,
        mut amounts: BTreeMap<TraceId, Number>,
        meter: &mut Meter,
    ) -> Result<BTreeMap<Step, Number>> {
        let mut shares = BTreeMap::new();
        while let Some((id, amount)) = amounts.pop_last() {
            let (trace, weight) = &self.nodes[id];
            meter.computed("sharing out the marginals", weight)?;
            let mut pass =
                |part, amount: &Number| *amounts.entry(part).or_insert_with(Number::zero) += amount;
            match *trace {
                Trace::Step(Step::Scale) => {}
                Trace::Step(step) => *shares.entry(step).or_insert_with(Number::zero) += &amount,
                Trace::Then(first, second) => {
                    [first, second].into_iter().for_each(|part| pass(part, &amount))
                }
                Trace::Either(one, other) => {
                    let rate = &amount / weight;
                    [one, other].into_iter().for_each(|part| pass(part, &(&rate * &self.nodes[part].1)));
                }
            }
        }
        Ok(shares)
    }

    /// The steps of one run in a trace, in order. `choose` picks one of two weights.
    pub fn follow(&self, id: TraceId, mut choose: impl FnMut([&Number; 2]) -> usize) -> Vec<(Step, &Number)> {
        let (mut pending, mut steps) = (vec![id], Vec::new());
        while let Some(id) = pending.pop() {
            match self.nodes[id].0 {
                Trace::Step(step) => steps.push((step, &self.nodes[id].1)),
                Trace::Then(first, second) => pending.extend([second, first]),
                Trace::Either(one, other) => {
                    pending.push([one, other][choose([one, other].map(|part| &self.nodes[part].1))]);
                }
            }
        }
        steps
    }
}
