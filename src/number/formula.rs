//! Rational functions of the parameters, in lowest terms.

use std::fmt;
use std::ops::{Add, Div, Mul, Sub};

use super::{Polynomial, Rational};
use crate::name::{Name, Names};

#[derive(Clone, Debug, PartialEq)]
pub struct Formula {
    numerator: Polynomial,
    denominator: Polynomial,
}

impl Formula {
    /// `denominator` is not zero.
    pub fn new(_numerator: Polynomial, _denominator: Polynomial) -> Formula {
        todo!()
    }

    pub fn parameter(_name: Name) -> Formula {
        todo!()
    }

    pub fn constant(_value: &Rational) -> Formula {
        todo!()
    }

    pub fn to_constant(&self) -> Option<Rational> {
        todo!()
    }

    pub fn numerator(&self) -> &Polynomial {
        &self.numerator
    }

    pub fn denominator(&self) -> &Polynomial {
        &self.denominator
    }

    pub fn parameters(&self) -> Names {
        todo!()
    }

    /// `None` if the denominator becomes zero.
    pub fn substitute(&self, _values: &[(Name, Formula)]) -> Option<Formula> {
        todo!()
    }

    pub fn derivative(&self, _parameter: &Name) -> Formula {
        todo!()
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, _f: &mut fmt::Formatter) -> fmt::Result {
        todo!()
    }
}

impl Add for &Formula {
    type Output = Formula;

    fn add(self, _other: &Formula) -> Formula {
        todo!()
    }
}

impl Sub for &Formula {
    type Output = Formula;

    fn sub(self, _other: &Formula) -> Formula {
        todo!()
    }
}

impl Mul for &Formula {
    type Output = Formula;

    fn mul(self, _other: &Formula) -> Formula {
        todo!()
    }
}

impl Div for &Formula {
    type Output = Formula;

    fn div(self, _other: &Formula) -> Formula {
        todo!()
    }
}
