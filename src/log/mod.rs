//! Event logs: reading and writing them, and fitting a net to them.

mod cases;
mod read;
mod spreadsheet;

pub use cases::{Activity, Case, Log, Variant};
pub use read::{Settings, read};
