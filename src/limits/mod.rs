//! Every limit on size and work, by subject. `docs/limits.md` lists them, and a test holds it to these.

mod files;
mod inference;
mod logs;
mod markings;
mod nets;
mod numbers;
mod pictures;
mod scripts;
mod solvers;

pub use files::*;
pub use inference::*;
pub use logs::*;
pub use markings::*;
pub use nets::*;
pub use numbers::*;
pub use pictures::*;
pub use scripts::*;
pub use solvers::*;

/// A bound on something that can blow up.
#[derive(Debug, PartialEq)]
pub struct Limit {
    /// What is counted, in the plural.
    pub unit: &'static str,
    pub default: u64,
    /// What to try instead, apart from raising the limit.
    pub advice: &'static str,
}
