//! What the parts of the compiler share: the settings, the numbers and the meter.

use super::quantities::Quantities;
use super::trace::Traces;
use super::tuning::Tuning;
use crate::budget::Budget;
use crate::name::{Names, brief};
use crate::net::{Net, TransitionId};
use crate::number::Meter;

/// How much the traces tell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Detail {
    #[default]
    None,
    /// What fires, though one run may appear as several interleavings.
    Firings,
    /// Each run appears once.
    Runs,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Mode {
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
    pub mode: Mode,
    pub tuning: Tuning,
    pub traces: Traces,
    pub quantities: Quantities<'a>,
    pub meter: Meter<'a>,
}

impl<'a> Context<'a> {
    pub fn new(net: &'a Net, budget: &'a Budget, mode: Mode) -> Context<'a> {
        let (traces, meter) = (Traces::new(mode.detail != Detail::None), Meter::new(budget));
        Context {
            net,
            budget,
            mode,
            tuning: Tuning::current(),
            traces,
            quantities: Quantities::new(net, mode.float, mode.varying),
            meter,
        }
    }
}

/// "the cell of a, b and c", for refusals.
pub fn describe(net: &Net, what: &str, transitions: impl IntoIterator<Item = TransitionId>) -> String {
    let names: Names = transitions.into_iter().map(|t| net.familiar(&net[t].name).clone()).collect();
    format!("the {what} of {}", brief(&names))
}
