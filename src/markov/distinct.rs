//! Tells numbers apart, so that equal ones can share a small index.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::number::Number;

/// Equal only for numbers that are the same in every respect.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Fingerprint {
    Fraction(i64, i64),
    Float(i64, u64),
    Other(String),
}

impl Fingerprint {
    pub fn of(number: &Number) -> Fingerprint {
        match number {
            Number::Exact(value)
                if let (Ok(above), Ok(below)) = (value.numer().try_into(), value.denom().try_into()) =>
            {
                Fingerprint::Fraction(above, below)
            }
            Number::Float(value) => {
                Fingerprint::Float(value.exponent(), value.scaled(value.exponent()).to_bits())
            }
            _ => Fingerprint::Other(format!("{number:?}")),
        }
    }
}

/// Numbers in the order in which they were first met.
#[derive(Default)]
pub(super) struct Distinct {
    numbers: IndexMap<Fingerprint, Number, FxBuildHasher>,
    latest: usize,
}

impl Distinct {
    pub fn position(&mut self, number: &Number) -> u32 {
        if !self.numbers.get_index(self.latest).is_some_and(|(_, latest)| latest.is_same(number)) {
            let entry = self.numbers.entry(Fingerprint::of(number));
            self.latest = entry.index();
            entry.or_insert_with(|| number.clone());
        }
        self.latest as u32
    }

    pub fn into_vec(self) -> Vec<Number> {
        self.numbers.into_values().collect()
    }
}
