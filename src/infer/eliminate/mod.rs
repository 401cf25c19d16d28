//! Variable elimination, as a tree of pairwise contractions that is planned before it is run.
//!
//! The same tree sums probabilities, finds hazards and ranks runs, depending on the kind of [`Table`].

mod factor;
mod integers;
mod numeric;
mod order;
mod plan;
mod support;
mod walk;

pub use factor::{Factor, Factors, Pattern};
pub use numeric::{PATIENT_OPERATIONS, Weighed, warn_of_slow_fractions};
pub use plan::{Costing, Plan};
pub use support::Support;
pub use walk::{Table, Walk};
