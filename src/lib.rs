//! Exact Bayesian inference on Petri nets.
//!
//! Build a [`Net`], and ask it for the probability of an [`Event`]:
//!
//! ```
#![doc = include_str!("../examples/library.rs")]
//! ```
//!
//! Scripts, other tools' files, formulas and pictures are the job of the `pnbn` program.

#![warn(missing_docs)]

mod api;
mod cli;
mod diagnostic;
mod draw;
mod elaborate;
mod error;
mod fmt;
mod formats;
mod infer;
mod limits;
mod lsp;
mod model;
mod name;
mod net;
mod number;
mod session;
mod syntax;
mod term;
#[cfg(test)]
mod tests;

pub use api::{Error, Event, Net};
#[cfg(fuzzing)]
pub use cli::fuzz::fuzz;
#[doc(hidden)]
pub use cli::main;
pub use num_rational::BigRational;
