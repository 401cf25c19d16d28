//! Amounts as weighted sums, whose terms may lie in different parts.

use crate::net::{Amount, Condition, Net, Operation};
use crate::number::{Number, clear_denominators};

/// Keeps every sum of weighted counts of tokens far below 2^63.
const LARGEST_WEIGHT: u64 = 1 << 16;

/// A constant, and terms that are the tokens of one place, the count of one condition, or not linear.
pub struct Linear {
    pub constant: Number,
    pub terms: Vec<(Number, Amount)>,
}

impl Linear {
    pub fn of(amount: &Amount, net: &Net) -> Linear {
        let sum = |terms: Vec<Amount>| Linear {
            constant: Number::zero(),
            terms: terms.into_iter().map(|term| (Number::one(), term)).collect(),
        };
        match amount {
            Amount::Constant(value) => Linear { constant: value.clone(), terms: Vec::new() },
            Amount::Tokens(name) if net.places_named(name).next().is_some() => {
                sum(net.places_named(name).map(|place| Amount::Tokens(net[place].name.clone())).collect())
            }
            Amount::Count(parts) => sum(parts.iter().map(|part| truth(part.clone())).collect()),
            Amount::Fold(first, rest) => {
                let mut steps =
                    rest.iter().map(|(operation, operand)| (*operation, Linear::of(operand, net)));
                let linear = steps.try_fold(Linear::of(first, net), |left, (operation, right)| {
                    left.apply(operation, right)
                });
                linear.unwrap_or_else(|| sum(vec![amount.clone()]))
            }
            Amount::Tokens(_) | Amount::Abs(_) => sum(vec![amount.clone()]),
        }
    }

    /// `None` if the result is not linear.
    pub fn apply(mut self, operation: Operation, other: Linear) -> Option<Linear> {
        if [&self.constant, &other.constant].contains(&&Number::Infinite) {
            return None;
        }
        match operation {
            Operation::Add => {
                self.constant += &other.constant;
                self.terms.extend(other.terms);
                Some(self)
            }
            Operation::Subtract => self.apply(Operation::Add, other.scaled(&(-1).into())),
            Operation::Multiply if other.terms.is_empty() => Some(self.scaled(&other.constant)),
            Operation::Multiply if self.terms.is_empty() => Some(other.scaled(&self.constant)),
            Operation::Divide if other.terms.is_empty() => Some(self.scaled(&other.constant.inverse().ok()?)),
            _ => None,
        }
    }

    fn scaled(mut self, factor: &Number) -> Linear {
        self.constant *= factor;
        self.terms.iter_mut().for_each(|(weight, _)| *weight *= factor);
        self
    }

    /// The constant and the terms of a positive multiple in which all is whole, if there is a small one.
    pub fn in_whole_numbers(self) -> Option<(i64, Vec<(i64, Amount)>)> {
        let numbers = self.terms.iter().map(|(weight, _)| weight).chain([&self.constant]);
        let fractions: Vec<_> = numbers.map(|number| number.exact().ok()).collect::<Option<_>>()?;
        let (wholes, _) = clear_denominators(fractions.iter().copied());
        let mut wholes: Vec<i64> =
            wholes.iter().map(|whole| i32::try_from(whole).ok().map(i64::from)).collect::<Option<_>>()?;
        let constant = wholes.pop()?;
        let is_whole =
            self.terms.iter().all(|(_, term)| matches!(term, Amount::Tokens(_) | Amount::Count(_)));
        let is_small = wholes.iter().all(|weight| weight.unsigned_abs() <= LARGEST_WEIGHT);
        let terms = wholes.into_iter().zip(self.terms).map(|(weight, (_, term))| (weight, term));
        (is_whole && is_small).then(|| (constant, terms.collect()))
    }
}

/// 1 where the condition holds, and otherwise 0.
pub fn truth(condition: Condition) -> Amount {
    Amount::Count(vec![condition])
}

pub fn weighted_sum(terms: impl IntoIterator<Item = (Number, Amount)>) -> Amount {
    let mut terms = terms.into_iter().map(|(weight, term)| match weight.is_one() {
        true => term,
        false => Amount::Fold(term.into(), vec![(Operation::Multiply, Amount::Constant(weight))]),
    });
    let first = terms.next().unwrap_or(Amount::Constant(Number::zero()));
    Amount::Fold(first.into(), terms.map(|term| (Operation::Add, term)).collect())
}
