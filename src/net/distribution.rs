//! Distributions given outright: priors on inputs, and δ for single choices.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Net;
use crate::error::{Error, Result};
use crate::name::Name;
use crate::number::Number;

/// A distribution over sets of names.
#[derive(Clone, Debug, PartialEq)]
pub struct Distribution {
    support: Vec<Name>,
    outcomes: Vec<(Vec<Name>, Number)>,
}

/// Which of some inputs get a token.
pub type Prior = Distribution;
/// Which transaction of a choice fires.
pub type Choose = Distribution;

impl Distribution {
    /// Checks that the outcomes differ and that their probabilities sum to 1.
    pub fn new(mut outcomes: Vec<(Vec<Name>, Number)>) -> Result<Distribution> {
        for (names, chance) in &mut outcomes {
            names.sort();
            names.dedup();
            chance.check_probability()?;
        }
        let mut seen = FxHashSet::default();
        if let Some((names, _)) = outcomes.iter().find(|(names, _)| !seen.insert(names)) {
            return Err(Error::RepeatedOutcome { outcome: names.clone() });
        }
        let sum: Number = outcomes.iter().map(|(_, chance)| chance).sum();
        if !sum.is_close_to(&Number::one()) {
            return Err(Error::BadSum { sum: sum.to_string() });
        }
        let mut support: Vec<_> = outcomes.iter().flat_map(|(names, _)| names).cloned().collect();
        support.sort();
        support.dedup();
        Ok(Distribution { support, outcomes })
    }

    /// `prior place = chance`.
    pub fn single(place: Name, chance: Number) -> Result<Prior> {
        chance.check_probability()?;
        let rest = &Number::one() - &chance;
        Ok(Distribution {
            support: vec![place.clone()],
            outcomes: vec![(vec![place], chance), (vec![], rest)],
        })
    }

    /// Every name that is mentioned, in natural order.
    pub fn support(&self) -> &[Name] {
        &self.support
    }

    /// In the order written; each set is in natural order.
    pub fn outcomes(&self) -> &[(Vec<Name>, Number)] {
        &self.outcomes
    }
}

/// Each is filed under a serial number, so that they list in the order given.
#[derive(Clone, Debug, Default)]
pub(super) struct Distributions {
    issued: usize,
    priors: BTreeMap<usize, Prior>,
    prior_of: FxHashMap<Name, usize>,
    chooses: BTreeMap<usize, Choose>,
    choose_of: FxHashMap<Vec<Name>, usize>,
}

impl Distributions {
    pub(super) fn map_numbers(&mut self, change: impl Fn(&Number) -> Result<Number>) -> Result<()> {
        for distribution in self.priors.values_mut().chain(self.chooses.values_mut()) {
            for (_, chance) in &mut distribution.outcomes {
                *chance = change(chance)?;
                chance.check_probability()?;
            }
        }
        Ok(())
    }
}

impl Net {
    /// Replaces the priors that it covers. `Model::check_prior` says whether its places are inputs.
    pub fn set_prior(&mut self, prior: Prior) -> Result<()> {
        let all = &mut self.distributions;
        let mut replaced: Vec<_> = prior.support.iter().filter_map(|place| all.prior_of.get(place)).collect();
        replaced.dedup();
        for old in replaced.iter().map(|serial| &all.priors[serial]) {
            if old.support.iter().any(|place| prior.support.binary_search(place).is_err()) {
                return Err(Error::SplitsJointPrior { joint: old.support.clone() });
            }
        }
        for serial in replaced {
            all.priors.remove(serial);
        }
        all.issued += 1;
        all.prior_of.extend(prior.support.iter().map(|place| (place.clone(), all.issued)));
        all.priors.insert(all.issued, prior);
        Ok(())
    }

    /// Replaces the `choose` over the same transitions. `Model::check_choose` says whether it is a choice.
    pub fn set_choose(&mut self, choose: Choose) {
        let all = &mut self.distributions;
        all.issued += 1;
        if let Some(old) = all.choose_of.insert(choose.support.clone(), all.issued) {
            all.chooses.remove(&old);
        }
        all.chooses.insert(all.issued, choose);
    }

    pub fn remove_prior(&mut self, prior: &Prior) {
        let all = &mut self.distributions;
        for serial in prior.support.iter().filter_map(|place| all.prior_of.remove(place)) {
            all.priors.remove(&serial);
        }
    }

    pub fn remove_choose(&mut self, choose: &Choose) {
        if let Some(serial) = self.distributions.choose_of.remove(&choose.support) {
            self.distributions.chooses.remove(&serial);
        }
    }

    pub fn priors(&self) -> impl ExactSizeIterator<Item = &Prior> {
        self.distributions.priors.values()
    }

    pub fn chooses(&self) -> impl ExactSizeIterator<Item = &Choose> {
        self.distributions.chooses.values()
    }

    pub fn prior_of(&self, place: &str) -> Option<&Prior> {
        self.distributions.priors.get(self.distributions.prior_of.get(place)?)
    }

    /// The `choose` that mentions exactly these origins, given in natural order.
    pub fn choose_over(&self, origins: &[Name]) -> Option<&Choose> {
        self.distributions.chooses.get(self.distributions.choose_of.get(origins)?)
    }
}
