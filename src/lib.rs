//! Exact Bayesian inference on Petri nets.

mod diagnostic;
mod error;
mod formats;
mod infer;
mod limits;
mod model;
mod name;
mod net;
mod number;
mod syntax;
mod term;
