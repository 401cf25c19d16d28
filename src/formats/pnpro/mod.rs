//! The projects of GreatSPN's editor (`.PNPRO`), which Storm reads too.

mod project;
mod rates;
mod read;
mod write;

pub(super) use project::read;
pub(super) use write::write;

/// Pixels in a unit of GreatSPN's grid.
const UNIT: f64 = 20.0;
