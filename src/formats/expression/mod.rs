//! Arithmetic and conditions as GreatSPN and PIPE write them, such as `2 * Min[#p, N]` and `ceil(#(p) / 2)`.
//!
//! The two languages do not clash, so one reader serves both.

mod build;
mod meaning;
mod scope;
mod syntax;
mod write;

pub(super) use build::enabling_degree;
pub(super) use scope::{Definition, Scope, Sort};
pub(super) use write::{Printer, real};
