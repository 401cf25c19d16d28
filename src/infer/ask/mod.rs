//! The queries, one kind to a file.

mod bayes;
mod best;
mod marginals;
mod probability;
mod ranking;
mod ratio;
mod runs;
mod sample;
mod sensitivity;

use super::compile::Compiled;
use super::eliminate::{Factor, Factors, Support};
use super::network::Var;
use crate::budget::Budget;
use crate::error::{Error, Result};

impl Compiled<'_> {
    /// The factors of the evidence, of `vars` and of their ancestors. The others would sum to 1.
    fn factors(&self, vars: impl IntoIterator<Item = Var>) -> Result<Factors<'_>> {
        let roots = vars.into_iter().chain(self.observations.iter().copied());
        Factors::new(&self.network, &self.network.ancestors(roots), false)
    }

    fn all_factors(&self) -> Result<Factors<'_>> {
        self.factors(0..self.network.kernels.len())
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
