//! Tests of the `pnbn` program, as one binary so that it is linked only once.

mod support;
mod usage;
