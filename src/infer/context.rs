//! What every part of the compiler carries with it, as `cx`: the settings, the numbers and the accounts.

use super::absorption::Absorption;
use super::effort::Effort;
use super::handle::IdVec;
use super::quantities::Quantities;
use super::trace::{LoopId, Traces};
use super::tuning::Tuning;
use crate::budget::Budget;
use crate::name::{Names, brief};
use crate::net::{Net, TransitionId};

/// How much the traces tell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Detail {
    /// Nothing: they are not recorded.
    #[default]
    None,
    /// What fires, though one run may appear as several interleavings.
    Firings,
    /// Each run appears once.
    Runs,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct CompileMode {
    pub detail: Detail,
    /// Compile the whole model, not only what the events depend on.
    pub everything: bool,
    pub float: bool,
    /// Weights and probabilities carry derivatives.
    pub varying: bool,
}

pub struct Context<'a> {
    pub net: &'a Net,
    pub budget: &'a Budget,
    pub mode: CompileMode,
    pub tuning: Tuning,
    /// The one source of weights and probabilities, so that they are of the kind that the mode asks for.
    pub quantities: Quantities<'a>,
    pub traces: Traces<'a>,
    /// The loops that the traces refer to.
    pub loops: IdVec<LoopId, Absorption>,
    pub effort: Effort<'a>,
}

impl<'a> Context<'a> {
    pub fn new(net: &'a Net, budget: &'a Budget, mode: CompileMode) -> Context<'a> {
        Context {
            net,
            budget,
            mode,
            tuning: Tuning::current(),
            quantities: Quantities::new(net, mode.float, mode.varying),
            traces: Traces::new(mode.detail != Detail::None, budget),
            loops: IdVec::default(),
            effort: Effort::new(budget),
        }
    }
}

/// "the cell of a, b and c", for refusals.
pub fn describe(net: &Net, what: &str, transitions: impl IntoIterator<Item = TransitionId>) -> String {
    let names: Names = transitions.into_iter().map(|t| net.familiar(&net[t].name).clone()).collect();
    format!("the {what} of {}", brief(&names))
}
