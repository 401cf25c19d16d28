//! What the parts of the compiler share: the settings, the numbers and the meter.

use rustc_hash::FxHashMap;

use super::trace::Traces;
use super::tuning::Tuning;
use super::{Outcome, Quantity};
use crate::budget::Budget;
use crate::name::{Name, brief};
use crate::net::{Distribution, Net, TransitionId};
use crate::number::{Meter, Number};

/// How much the traces tell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Detail {
    #[default]
    None,
    /// What fires, though one run may appear as several interleavings.
    Firings,
    /// Each run appears once.
    Runs,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Mode {
    pub detail: Detail,
    /// Compile the whole model, not only what the events depend on.
    pub everything: bool,
    pub float: bool,
    /// Weights and probabilities carry derivatives.
    pub varying: bool,
}

pub struct Context<'a> {
    pub net: &'a Net,
    pub budget: &'a Budget,
    pub mode: Mode,
    pub tuning: Tuning,
    pub traces: Traces,
    /// What varies besides the weights, which have the numbers of their transitions.
    quantities: Vec<(Quantity, Number)>,
    numbered: FxHashMap<Vec<Name>, usize>,
    pub meter: Meter<'a>,
}

impl<'a> Context<'a> {
    pub fn new(net: &'a Net, budget: &'a Budget, mode: Mode) -> Context<'a> {
        let (traces, meter) = (Traces::new(mode.detail != Detail::None), Meter::new(budget));
        Context {
            net,
            budget,
            mode,
            tuning: Tuning::current(),
            traces,
            quantities: Vec::new(),
            numbered: FxHashMap::default(),
            meter,
        }
    }

    pub fn number(&self, value: &Number) -> Number {
        if self.mode.float { value.to_float() } else { value.clone() }
    }

    pub fn weight(&self, transition: TransitionId) -> Number {
        let weight = self.number(&self.net[transition].weight);
        if self.mode.varying { weight.varying([(transition.index(), Number::one())]) } else { weight }
    }

    /// The probability of each outcome. When one varies, the others keep their ratios.
    pub fn chances(&mut self, distribution: &Distribution, quantity: fn(Outcome) -> Quantity) -> Vec<Number> {
        let outcomes = distribution.outcomes();
        let chances: Vec<_> = outcomes.iter().map(|(_, chance)| self.number(chance)).collect();
        let mut free: Vec<_> = (0..chances.len()).filter(|&k| !chances[k].is_zero()).collect();
        if !self.mode.varying || free.len() < 2 {
            return chances;
        }
        if free.len() == 2 {
            free.remove(usize::from(!outcomes[free[0]].0.is_empty()));
        }
        let first = *self.numbered.entry(distribution.support().to_vec()).or_insert_with(|| {
            let outcome =
                |k: usize| Outcome { names: outcomes[k].0.clone(), among: distribution.support().to_vec() };
            self.quantities.extend(free.iter().map(|&k| (quantity(outcome(k)), chances[k].clone())));
            self.net.transitions().len() + self.quantities.len() - free.len()
        });
        let rests: Vec<_> = free.iter().map(|&k| self.number(&(&outcomes[k].1 - &Number::one()))).collect();
        let slopes = |own: usize| {
            let slope = |(&k, rest)| if k == own { Number::one() } else { &chances[own] / rest };
            (first..).zip(free.iter().zip(&rests).map(slope).collect::<Vec<_>>())
        };
        (0..chances.len()).map(|own| chances[own].clone().varying(slopes(own))).collect()
    }

    /// The quantity with this number, and its value.
    pub fn quantity(&self, number: usize) -> (Quantity, Number) {
        match number.checked_sub(self.net.transitions().len()) {
            Some(position) => self.quantities[position].clone(),
            None => {
                let transition = &self.net[TransitionId(number as u32)];
                (Quantity::Weight(transition.name.clone()), self.number(&transition.weight))
            }
        }
    }
}

/// "the cell of a, b and c", for refusals.
pub fn describe(net: &Net, what: &str, transitions: impl IntoIterator<Item = TransitionId>) -> String {
    let names: crate::name::Names =
        transitions.into_iter().map(|t| net.familiar(&net[t].name).clone()).collect();
    format!("the {what} of {}", brief(&names))
}
