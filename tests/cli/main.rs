//! Tests of the `pnbn` program, as one binary so that it is linked only once.

mod editors;
mod fmt;
mod lsp;
mod support;
mod usage;
