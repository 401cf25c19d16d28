//! The questions that a chain answers.

mod long_run;
mod shares;
mod values;

pub use shares::Share;
