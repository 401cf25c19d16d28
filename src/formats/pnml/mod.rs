//! PNML, in the dialects of the standard, ProM, pm4py, WoPeD, Signavio, PIPE and Storm.

mod annotations;
mod doubts;
mod layout;
mod misreadings;
mod pages;
mod read;
mod timing;
mod tool;
mod write;

pub(super) use read::read;
pub(super) use write::write;

/// The `tool` of the elements that keep pnbn's notes.
const OUR_TOOL: &str = "pnbn";
/// The `tool` under which ProM and pm4py keep weights.
const STOCHASTIC_TOOL: &str = "StochasticPetriNet";
