//! The queries, one kind to a file.

mod escort;
mod marginals;
mod measure;
mod next;
mod prospects;
mod runs;
mod sample;
mod sensitivity;
mod stages;
mod states;
mod traces;

use std::cmp::Ordering;

pub use prospects::Prospects;

use super::ByChain;
use super::parts::{Readers, Scope, Task};
use super::starts::Setting;
use crate::error::{Error, Result};
use crate::infer::Evidence;
use crate::number::{Number, Wide};

impl ByChain<'_> {
    fn ratio(&self, part: &Number, whole: &Number) -> Result<Number> {
        let ratio = if whole.is_one() { part.clone() } else { part.checked_div(whole, self.budget)? };
        Ok(if self.float { ratio.to_float() } else { ratio })
    }

    /// Only what the evidence depends on.
    fn tasks_of(&self, evidence: &Evidence) -> Result<Vec<Task>> {
        Task::apart(Scope::new(self.model.net(), Readers::Skipped), evidence)
    }

    /// All the transitions and inputs of the net.
    fn all_tasks(&self, evidence: &Evidence) -> Result<Vec<Task>> {
        let mut scope = Scope::new(self.model.net(), Readers::Skipped);
        scope.cover();
        scope.cover_inputs();
        Task::apart(scope, evidence)
    }

    /// The probability of the evidence times its likelihood, which is not 0.
    fn evidence_mass(&self, setting: &mut Setting) -> Result<Number> {
        let mass = setting.mass(&self.tasks_of(self.evidence)?)?;
        if mass.is_zero() { Err(Error::ImpossibleEvidence) } else { Ok(mass) }
    }
}

/// Floats that only rounding sets apart are equal. Formulas have no order, and come last.
fn likelier_first(a: &Number, b: &Number) -> Ordering {
    /// Leaves 36 of a float's bits, about eleven digits.
    const NOISE_BITS: u32 = 16;
    let rounded = |number: &Number| {
        let wide = number.to_wide()?;
        let bits = wide.scaled(wide.exponent()).to_bits() + (1 << (NOISE_BITS - 1));
        Some(Wide::new(f64::from_bits(bits >> NOISE_BITS << NOISE_BITS), wide.exponent()))
    };
    match (a, b) {
        (Number::Exact(_), Number::Exact(_)) => b.compare(a),
        _ => rounded(b).partial_cmp(&rounded(a)),
    }
    .unwrap_or(Ordering::Equal)
}

/// For a number that is finite and no formula.
fn wide(number: &Number) -> Wide {
    number.to_wide().unwrap_or_default()
}
