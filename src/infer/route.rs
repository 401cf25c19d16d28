//! Sends each query to the engine that can answer it.

use super::{BayesNet, ByCells, Query, Run, Sensitivity};
use crate::error::Result;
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

    /// The probability, and its derivatives that are not zero, the largest first.
    pub fn sensitivity(&self, event: &Event) -> Result<(Number, Vec<Sensitivity>)> {
        ByCells(*self).sensitivity(event)
    }

    pub fn bayes_net(&self) -> Result<BayesNet> {
        ByCells(*self).bayes_net()
    }
}
