//! The queries, one kind to a file.
//!
//! Each compiles what it needs, takes the factors that bear on it, and divides by the weight of the evidence.

mod bayes;
mod best;
mod marginals;
mod name_sets;
mod probability;
mod ranking;
mod ratio;
mod run;
mod runs;
mod sample;
mod sensitivity;

use super::ByCells;
use super::compile::Compiled;
use super::eliminate::{Factor, FactorSet, Support, Weighed};
use super::network::Var;
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::number::Number;

impl Compiled<'_> {
    /// The factors of the evidence, of `vars` and of their ancestors. The others would sum to 1.
    fn factors(&self, vars: impl IntoIterator<Item = Var>) -> Result<FactorSet<'_>> {
        let roots = vars.into_iter().chain(self.observations.iter().copied());
        FactorSet::new(&self.network, &self.network.ancestors(roots), false)
    }

    fn all_factors(&self) -> Result<FactorSet<'_>> {
        self.factors(self.network.kernels.ids())
    }
}

impl ByCells<'_> {
    /// The probability of the evidence, times the likelihoods of any soft evidence.
    fn evidence_weight(&self, factors: &[&Factor]) -> Result<Number> {
        if factors.is_empty() || self.evidence.holds.is_empty() && self.evidence.soft.is_empty() {
            return Ok(Number::one());
        }
        self.total_weight(factors)
    }

    /// The sum of all products of these factors, which is not 0.
    fn total_weight(&self, factors: &[&Factor]) -> Result<Number> {
        let mut weighed = Weighed::new(factors, &[], self.is_float(), false, self.budget)?;
        let total = weighed.sum(self.budget)?.remove(0);
        if total.is_zero() {
            return Err(Error::ImpossibleEvidence);
        }
        total.checked_div(&weighed.scales.iter().product(), self.budget)
    }
}

/// Evidence that has no bearing on the answer must still be possible.
fn check_possible(components: &[Vec<&Factor>], budget: &Budget) -> Result<()> {
    for component in components.iter().filter(|component| !component.is_empty()) {
        if Support::of(component, budget)? == Support::Impossible {
            return Err(Error::ImpossibleEvidence);
        }
    }
    Ok(())
}
