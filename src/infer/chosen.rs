//! Where a `choose` takes the place of the weights.

use std::collections::BTreeMap;

use super::answer::Quantity;
use super::context::Context;
use crate::name::Name;
use crate::net::{Choose, TransitionId};
use crate::number::Number;

impl<'a> Context<'a> {
    /// The `choose` that mentions exactly these transitions.
    pub fn choose_for(&self, transitions: impl Iterator<Item = TransitionId>) -> Option<&'a Choose> {
        if self.net.chooses().len() == 0 {
            return None;
        }
        self.net.choose_over(&self.origins(transitions))
    }

    /// The probability of each transaction, if a `choose` lists exactly these.
    pub fn chosen_chances(&mut self, transactions: &[Vec<TransitionId>]) -> Option<Vec<Number>> {
        let choose = self.choose_for(transactions.iter().flatten().copied())?;
        let chances = self.quantities.chances(choose, Quantity::Choose);
        let mut listed: BTreeMap<_, _> =
            choose.outcomes().iter().map(|(names, _)| names).zip(chances).collect();
        let chances = transactions.iter().map(|fired| listed.remove(&self.origins(fired.iter().copied())));
        chances.collect::<Option<_>>().filter(|_| listed.is_empty())
    }

    /// For rivals of which exactly one fires: each one's chance, up to a common factor.
    pub fn odds(&mut self, rivals: impl Iterator<Item = TransitionId> + Clone) -> Vec<Number> {
        let alone = || rivals.clone().map(|t| vec![t]).collect::<Vec<_>>();
        let chosen = self.choose_for(rivals.clone()).and_then(|_| self.chosen_chances(&alone()));
        chosen.unwrap_or_else(|| rivals.map(|t| self.quantities.weight(t)).collect())
    }

    fn origins(&self, transitions: impl Iterator<Item = TransitionId>) -> Vec<Name> {
        let mut names = self.net.origins(transitions);
        names.dedup();
        names
    }
}
