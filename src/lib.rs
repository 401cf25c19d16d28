//! Exact Bayesian inference on Petri nets.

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

#[cfg(fuzzing)]
pub use cli::fuzz::fuzz;
pub use cli::main;
