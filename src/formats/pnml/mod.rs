//! PNML, in the dialects of the standard, ProM, pm4py, WoPeD, Signavio, PIPE and Storm.

mod annotations;
mod layout;
mod pages;
mod read;
mod timing;
mod write;

pub(super) use read::read;
pub(super) use write::write;

/// The `tool` of the elements that keep pnbn's notes.
const OUR_TOOL: &str = "pnbn";
/// The `tool` under which ProM and pm4py keep weights.
const STOCHASTIC_TOOL: &str = "StochasticPetriNet";
