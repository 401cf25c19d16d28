//! Ebi's stochastic labelled Petri nets (`.slpn`), and the same without weights (`.lpn`).
//!
//! A file has one item on each line, and knows its nodes by position.

mod read;
mod write;

pub(super) use read::{is_slpn, read};
pub(super) use write::write;

const HEADER: &str = "stochastic labelled Petri net";
const UNWEIGHTED_HEADER: &str = "labelled Petri net";
/// The lines around a label of several lines.
const LABEL_START: &str = "multiline label";
const LABEL_END: &str = "multiline$";
