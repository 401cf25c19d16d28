//! Replacing parameters by formulas, on polynomials throughout and with one reduction at the end.

use dashu_int::IBig;

use super::Formula;
use crate::budget::deeper;
use crate::error::{Error, Result};
use crate::name::Name;
use crate::number::Polynomial;
use crate::number::work::Work;

/// A parameter and its value n/d.
struct Replacement<'a> {
    parameter: &'a Name,
    numerator: &'a Polynomial,
    /// d⁰, d¹ and so on, up to the parameter's degree in the formula.
    denominators: Vec<Polynomial>,
}

impl Formula {
    /// Replaces the parameters all at once, so a value may mention any of them.
    pub(in crate::number) fn substitute(
        &self,
        values: &[(Name, Formula)],
        work: &mut Work,
    ) -> Result<Formula> {
        let mut replacements = Vec::new();
        for (parameter, value) in values {
            let degree = self.numerator.degree_in(parameter).max(self.denominator.degree_in(parameter));
            let mut denominators = vec![Polynomial::constant(IBig::ONE)];
            for power in 0..degree {
                denominators.push(denominators[power].times(&value.denominator, work)?);
            }
            replacements.push(Replacement { parameter, numerator: &value.numerator, denominators });
        }
        let denominator = replace(&self.denominator, &replacements, work)?;
        if denominator.is_zero() {
            return Err(Error::DivisionByZero);
        }
        Formula::reduce(&replace(&self.numerator, &replacements, work)?, &denominator, work)
    }
}

/// Horner's rule. The result is multiplied by the highest power of each denominator, which cancels
/// between the two halves of the formula.
fn replace(polynomial: &Polynomial, replacements: &[Replacement], work: &mut Work) -> Result<Polynomial> {
    let Some((first, others)) = replacements.split_first().filter(|_| !polynomial.is_zero()) else {
        return Ok(polynomial.clone());
    };
    let coefficients = polynomial.coefficients_in(first.parameter);
    let mut sum = Polynomial::default();
    for (coefficient, padding) in coefficients.iter().zip(first.denominators.iter().rev()).rev() {
        let term = deeper(|| replace(coefficient, others, work))?.times(padding, work)?;
        sum = &sum.times(first.numerator, work)? + &term;
    }
    Ok(sum)
}
