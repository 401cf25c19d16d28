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

mod answer;
mod api;
mod budget;
#[cfg(feature = "cli")]
mod cli;
mod diagnostic;
mod draw;
mod elaborate;
mod error;
mod files;
mod formats;
mod formatter;
mod graph;
mod infer;
mod limits;
mod log;
#[cfg(feature = "cli")]
mod lsp;
mod markov;
mod model;
mod name;
mod net;
mod number;
mod parallel;
mod script;
mod session;
mod shared;
mod syntax;
mod term;
#[cfg(test)]
mod tests;

pub use api::{Error, Event, Net};
#[cfg(fuzzing)]
pub use cli::fuzz::fuzz;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main;
pub use num_rational::BigRational;
