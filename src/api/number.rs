//! Numbers as results.

use std::fmt;

use dashu_int::IBig;
use num_bigint::BigInt;
use num_rational::BigRational;

use crate::number::{self, Polynomial, Rational};

/// An answer or a weight. It prints in full, as the language would read it back.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Number {
    /// A fraction in lowest terms.
    Exact(BigRational),
    /// From floating-point mode, a deadline or a log.
    Float(Float),
    /// From a model with parameters.
    Formula(Formula),
    /// As the mean time until something that may never happen.
    Infinite,
    /// Only from arithmetic.
    NegativeInfinite,
}

impl Number {
    /// The fraction, if it is one.
    pub fn exact(&self) -> Option<&BigRational> {
        if let Number::Exact(fraction) = self { Some(fraction) } else { None }
    }

    /// The nearest double, which may be 0 or infinite. `None` for a formula.
    pub fn to_f64(&self) -> Option<f64> {
        match self {
            Number::Exact(fraction) => inward(fraction).to_f64(),
            Number::Float(float) => Some(float.value()),
            Number::Formula(_) => None,
            Number::Infinite => Some(f64::INFINITY),
            Number::NegativeInfinite => Some(f64::NEG_INFINITY),
        }
    }

    pub(super) fn of(number: &number::Number) -> Number {
        match number {
            number::Number::Exact(fraction) => Number::Exact(outward(fraction)),
            number::Number::Formula(_) => Number::Formula(Formula(number.clone())),
            number::Number::Infinite => Number::Infinite,
            number::Number::NegativeInfinite => Number::NegativeInfinite,
            _ => Number::Float(Float(number.clone())),
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Number::Exact(fraction) => fraction.fmt(f),
            Number::Float(Float(number)) | Number::Formula(Formula(number)) => number.fmt(f),
            Number::Infinite => f.write_str("inf"),
            Number::NegativeInfinite => f.write_str("-inf"),
        }
    }
}

/// A floating number with an exponent of any size. With a bound, it prints only the digits that are certain.
#[derive(Clone, Debug, PartialEq)]
pub struct Float(number::Number);

impl Float {
    /// The nearest double. What is too small for one is 0 here, but still prints.
    pub fn value(&self) -> f64 {
        self.0.to_f64().unwrap_or(f64::NAN)
    }

    /// The most that the value can be off by, where that was computed.
    pub fn error(&self) -> Option<f64> {
        self.0.error()
    }
}

impl fmt::Display for Float {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A quotient of polynomials in the parameters, in lowest terms.
#[derive(Clone, Debug, PartialEq)]
pub struct Formula(number::Number);

/// A term of a polynomial.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Monomial {
    /// Never 0.
    pub coefficient: BigInt,
    /// Parameters, each with its positive power.
    pub powers: Vec<(String, u32)>,
}

impl Formula {
    /// The terms above the line.
    pub fn numerator(&self) -> Vec<Monomial> {
        monomials(self.0.to_formula().numerator())
    }

    /// The terms below the line.
    pub fn denominator(&self) -> Vec<Monomial> {
        monomials(self.0.to_formula().denominator())
    }

    /// For LaTeX's math mode, without the dollars.
    pub fn to_latex(&self) -> String {
        self.0.latex()
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

fn monomials(polynomial: &Polynomial) -> Vec<Monomial> {
    let terms = polynomial.monomials().map(|(coefficient, powers)| Monomial {
        coefficient: integer(coefficient),
        powers: powers.into_iter().map(|(name, power)| (name.as_str().into(), power)).collect(),
    });
    terms.collect()
}

pub(super) fn inward(value: &BigRational) -> number::Number {
    let convert = |part: &BigInt| IBig::from_le_bytes(&part.to_signed_bytes_le());
    number::Number::ratio(convert(value.numer()), convert(value.denom()))
}

pub(super) fn outward(value: &Rational) -> BigRational {
    BigRational::new_raw(integer(value.numer()), integer(value.denom()))
}

fn integer(value: &IBig) -> BigInt {
    BigInt::from_signed_bytes_le(&value.to_le_bytes())
}
