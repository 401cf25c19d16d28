//! δ: a distribution over the transactions of a choice.
//!
//! Under either rule it sums to 1, and the rules agree where rivals have equal pre-sets.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::transaction::Transaction;
use super::{Choose, Net, PlaceId, Rule, TransitionId};
use crate::budget::Budget;
use crate::error::Result;
use crate::limits;
use crate::name::Name;
use crate::number::Number;

impl Net {
    /// δ for this fully marked cell and its Θ, by the rule and the `choose`s of the `whole` net.
    pub fn delta(&self, thetas: &[Transaction], whole: &Net, budget: &Budget) -> Result<Vec<Number>> {
        match (self.chosen(thetas, whole), whole.rule()) {
            (Some(chances), _) => Ok(chances),
            (None, Rule::Product) => self.product(thetas, budget),
            (None, Rule::Race | Rule::Rates) => self.race(thetas, budget),
        }
    }

    /// δ, if a `choose` of the `whole` net gives it.
    pub fn chosen(&self, thetas: &[Transaction], whole: &Net) -> Option<Vec<Number>> {
        let mut origins = self.origins(self.transitions());
        origins.dedup();
        self.chances(thetas, whole.choose_over(&origins)?)
    }

    /// The chance of each transaction, if they carry exactly the names that `choose` lists.
    pub fn chances(&self, thetas: &[Transaction], choose: &Choose) -> Option<Vec<Number>> {
        let mut entries: FxHashMap<_, _> = choose.outcomes().iter().map(|(names, p)| (names, p)).collect();
        let mut take = |theta: &Transaction| entries.remove(&self.origins(theta.iter().copied())).cloned();
        let chances = thetas.iter().map(&mut take).collect::<Option<_>>()?;
        entries.is_empty().then_some(chances)
    }

    /// In natural order.
    pub fn origins(&self, transitions: impl IntoIterator<Item = TransitionId>) -> Vec<Name> {
        let mut origins: Vec<Name> = transitions.into_iter().map(|t| self[t].origin.clone()).collect();
        origins.sort();
        origins
    }

    fn product(&self, thetas: &[Transaction], budget: &Budget) -> Result<Vec<Number>> {
        let mut weights = Vec::new();
        let mut total = Number::zero();
        for theta in thetas {
            let weight =
                theta.iter().try_fold(Number::one(), |w, &t| w.checked_mul(&self[t].weight, budget))?;
            total = total.checked_add(&weight, budget)?;
            weights.push(weight);
            budget.poll()?;
        }
        weights.iter().map(|weight| weight.checked_div(&total, budget)).collect()
    }

    /// Fires one transition at a time, merging the orders that reach the same configuration.
    fn race(&self, thetas: &[Transaction], budget: &Budget) -> Result<Vec<Number>> {
        let mut ended = FxHashMap::default();
        let mut running = BTreeMap::from([(Transaction::new(), Number::one())]);
        let mut steps = 0;
        while !running.is_empty() {
            for (fired, chance) in std::mem::take(&mut running) {
                let enabled = self.enabled_after(&fired);
                if enabled.is_empty() {
                    ended.insert(fired, chance);
                    continue;
                }
                steps += enabled.len();
                budget.grow(&limits::STATES, steps, || format!("the race in {}", self.cell_title()))?;
                let share = chance.checked_div(&enabled.iter().map(|&t| &self[t].weight).sum(), budget)?;
                for t in enabled {
                    let mut next = fired.clone();
                    next.insert(fired.partition_point(|&u| u < t), t);
                    let sum = running.entry(next).or_insert_with(Number::zero);
                    *sum = sum.checked_add(&(&share * &self[t].weight), budget)?;
                }
            }
        }
        Ok(thetas.iter().map(|theta| ended.remove(theta).unwrap_or_else(Number::zero)).collect())
    }

    fn enabled_after(&self, fired: &[TransitionId]) -> Vec<TransitionId> {
        let mut tokens: Vec<bool> = self.places().map(|place| self[place].producers.is_empty()).collect();
        for place in fired.iter().flat_map(|&t| &self[t].post) {
            tokens[place.index()] = true;
        }
        for place in fired.iter().flat_map(|&t| &self[t].pre) {
            tokens[place.index()] = false;
        }
        let has_token = |place: &PlaceId| tokens[place.index()];
        self.transitions().filter(|&t| self[t].pre.iter().all(has_token)).collect()
    }
}
