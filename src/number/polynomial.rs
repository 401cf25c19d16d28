//! Sparse polynomials in named parameters, with integer coefficients.

use std::ops::{Add, Mul};

use dashu_int::IBig;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Polynomial {}

impl Polynomial {
    pub fn constant(value: IBig) -> Polynomial {
        todo!("{value}")
    }

    pub fn is_zero(&self) -> bool {
        todo!()
    }

    pub fn terms(&self) -> usize {
        todo!()
    }

    /// The greatest common divisor, integer content included.
    pub fn gcd(&self, _other: &Polynomial) -> Polynomial {
        todo!()
    }

    /// The quotient, if `divisor` divides this polynomial.
    pub fn divide(&self, _divisor: &Polynomial) -> Option<Polynomial> {
        todo!()
    }
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, _other: &Polynomial) -> Polynomial {
        todo!()
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;

    fn mul(self, _other: &Polynomial) -> Polynomial {
        todo!()
    }
}
