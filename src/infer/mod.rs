//! Model + query → factors → answer. Knows nothing of syntax.

mod answer;

pub use answer::{BayesNet, BayesNode, Quantity, Run, Sensitivity};

use crate::error::{Error, Result};
use crate::limits::Budget;
use crate::model::{Model, Table};
use crate::name::Name;
use crate::net::{Event, Node};
use crate::number::Number;

/// What is known: events that hold, and soft observations.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Evidence {
    pub holds: Vec<Event>,
    pub soft: Vec<Soft>,
}

/// An observation with one likelihood if `event` holds, and another if not.
#[derive(Clone, Debug, PartialEq)]
pub struct Soft {
    pub event: Event,
    pub if_so: Number,
    pub if_not: Number,
}

/// A model under some evidence, ready to be asked.
#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub model: &'a Model,
    pub evidence: &'a Evidence,
    /// Compute in floating point, unless the answer is a formula.
    pub float: bool,
    pub budget: &'a Budget,
}

impl Query<'_> {
    pub fn probability(&self, _event: &Event) -> Result<Number> {
        Err(Error::Unbuilt)
    }

    /// `channel(from -> to)`, without its impossible rows. With no `from` it is `joint(to)`.
    pub fn channel(&self, _from: &[Event], _to: &[Event]) -> Result<Table> {
        Err(Error::Unbuilt)
    }

    /// Every place and then every transition, or the net's featured nodes, in order of id.
    pub fn marginals(&self) -> Result<Vec<(Node, Number)>> {
        Err(Error::Unbuilt)
    }

    /// The mean number of firings of a transition, or of all those in a group.
    pub fn expected(&self, _transition: &Name) -> Result<Number> {
        Err(Error::Unbuilt)
    }

    /// Every run, the most probable first.
    pub fn runs(&self) -> Result<Vec<Run>> {
        Err(Error::Unbuilt)
    }

    /// The most probable runs.
    pub fn explain(&self, _count: usize) -> Result<Vec<Run>> {
        Err(Error::Unbuilt)
    }

    /// Runs drawn from the posterior.
    pub fn sample(&self, _count: usize, _seed: u64) -> Result<Vec<Run>> {
        Err(Error::Unbuilt)
    }

    /// The probability, and its derivatives that are not zero, the largest first.
    pub fn sensitivity(&self, _event: &Event) -> Result<(Number, Vec<Sensitivity>)> {
        Err(Error::Unbuilt)
    }

    /// The model as a Bayesian network. Only the `posterior`s depend on the evidence.
    ///
    /// `with_nodes` adds a yes/no node for each place and transition, as an export has.
    pub fn bayes_net(&self, _with_nodes: bool) -> Result<BayesNet> {
        Err(Error::Unbuilt)
    }
}
