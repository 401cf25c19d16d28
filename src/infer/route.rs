//! Sends each query to the engine that can answer it.

use super::{BayesNet, ByCells, LabelTrace, Measure, Query, Run, Sensitivity, Sequel, StateGraph};
use crate::error::{Code, Error, Notice, Result};
use crate::model::Table;
use crate::name::Name;
use crate::net::{Event, Node};
use crate::number::Number;

impl Query<'_> {
    /// Finds a missing prior in a question about these events, without answering it.
    pub fn check(&self, events: &[Event]) -> Result<()> {
        ByCells(*self).check(events)
    }

    pub fn probability(&self, event: &Event) -> Result<Number> {
        ByCells(*self).probability(event)
    }

    /// The mean number of firings of a transition or label.
    pub fn expected(&self, name: &Name) -> Result<Number> {
        ByCells(*self).expected(name)
    }

    /// `channel(from -> to)`, without its impossible rows. With no `from` it is `joint(to)`.
    pub fn channel(&self, from: &[Event], to: &[Event]) -> Result<Table> {
        ByCells(*self).channel(from, to)
    }

    /// The likeliest row of `joint(columns)`.
    pub fn best(&self, columns: &[Event]) -> Result<Table> {
        ByCells(*self).best(columns)
    }

    /// Every place and then every transition, or the net's featured nodes, in order of id.
    pub fn marginals(&self) -> Result<Vec<(Node, Number)>> {
        ByCells(*self).marginals()
    }

    pub fn runs(&self) -> Result<Vec<Run>> {
        ByCells(*self).runs()
    }

    pub fn explain(&self, count: usize) -> Result<Vec<Run>> {
        ByCells(*self).explain(count)
    }

    pub fn sample(&self, count: usize, seed: u64) -> Result<Vec<Run>> {
        ByCells(*self).sample(count, seed)
    }

    pub fn measure(&self, measure: &Measure) -> Result<Number> {
        match measure {
            Measure::Probability(event) => self.probability(event),
            Measure::Expected(name) => self.expected(name),
            _ => Err(needs_chain()),
        }
    }

    /// The answer, and its derivatives that are not zero, the largest first.
    pub fn sensitivity(&self, measure: &Measure) -> Result<(Number, Vec<Sensitivity>)> {
        match measure {
            Measure::Probability(event) => ByCells(*self).sensitivity(event),
            _ => Err(needs_chain()),
        }
    }

    /// What can follow these labels at the start of a run, the likeliest first.
    pub fn next(&self, _labels: &[Name]) -> Result<Vec<(Sequel, Number)>> {
        Err(needs_chain())
    }

    /// The likeliest traces.
    pub fn traces(&self, _count: usize) -> Result<Vec<LabelTrace>> {
        Err(needs_chain())
    }

    /// The graph of markings, whatever the evidence. Refused if it is too large to draw.
    pub fn states(&self) -> Result<StateGraph> {
        Err(needs_chain())
    }

    pub fn bayes_net(&self) -> Result<BayesNet> {
        ByCells(*self).bayes_net()
    }
}

fn needs_chain() -> Error {
    Notice::new(Code::Unanswerable, "the cells cannot answer this", "ask about places and transitions").into()
}
