//! Exact solutions of dense loops by Dixon's p-adic lifting.
//!
//! Elimination on fractions spends its time on gcds of ever longer numbers. Here it runs once, modulo a
//! prime. Each further digit of the solution in that base costs one substitution, and when there are enough
//! digits only one fraction fits them.

use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivRem};

use super::linear::{Row, Side, System, TASK, Weight};
use crate::error::{Error, Result};
use crate::limits;
use crate::number::{Field, Meter, Number, Rational, clear_denominators};

const FIELD: Field = Field::LARGEST;

#[derive(Clone, Copy)]
struct Residue(u64);

impl Weight for Residue {
    fn zero() -> Residue {
        Residue(0)
    }

    fn plus(&self, other: &Residue) -> Residue {
        Residue(FIELD.add(self.0, other.0))
    }

    fn times(&self, other: &Residue) -> Residue {
        Residue(FIELD.mul(self.0, other.0))
    }

    fn inverse(&self) -> Result<Residue> {
        if self.0 == 0 { Err(Error::DivisionByZero) } else { Ok(Residue(FIELD.inverse(self.0))) }
    }
}

/// The equations on whole numbers. An absorbing node has a total weight of 1 and no edges.
pub struct Lifting {
    rows: Vec<Row<IBig>>,
    totals: Vec<IBig>,
    side: Side,
    /// The right-hand side, times `scale`.
    known: Vec<IBig>,
    scale: IBig,
    /// Bounds on the bits of each unknown's numerator and denominator.
    bits: [usize; 2],
}

impl Lifting {
    /// `None` unless all the numbers are fractions.
    pub fn new(rows: &[Row], known: &[Number], side: Side) -> Option<Lifting> {
        let mut known: Vec<Rational> =
            known.iter().map(|value| value.exact().ok().cloned()).collect::<Option<_>>()?;
        let (mut whole_rows, mut totals) = (Vec::new(), vec![IBig::ONE; known.len()]);
        for (state, row) in rows.iter().enumerate() {
            let edges = row.iter().filter(|(target, _)| *target != state);
            let weights: Vec<_> =
                edges.clone().map(|(_, weight)| weight.exact().ok()).collect::<Option<_>>()?;
            let (weights, scale) = clear_denominators(weights.into_iter());
            totals[state] = weights.iter().sum::<IBig>().max(IBig::ONE);
            if side == Side::Backward && !known[state].numer().is_zero() {
                known[state] = &known[state] * Rational::from_integer(scale);
            }
            whole_rows.push(edges.map(|(target, _)| *target).zip(weights).collect());
        }
        let (known, scale) = clear_denominators(known.iter());
        // In an M-matrix with a dominant diagonal, the diagonal's product bounds every minor of the adjugate.
        let minors: usize = totals.iter().map(|total| (total - IBig::ONE).bit_len()).sum::<usize>() + 1;
        let bits = [minors + known.iter().sum::<IBig>().bit_len(), minors];
        Some(Lifting { rows: whole_rows, totals, side, known: known.into_vec(), scale, bits })
    }

    fn digits(&self) -> usize {
        (self.bits[0] + self.bits[1] + 1).div_ceil(FIELD.prime().ilog2() as usize)
    }

    /// In machine operations, without the elimination.
    pub fn cost(&self) -> f64 {
        let edges: usize = self.rows.iter().map(Vec::len).sum();
        1e5 + self.digits() as f64
            * (200.0 * (edges + self.known.len()) as f64 + 300.0 * self.digits() as f64)
    }

    pub fn solve(mut self, wanted: &[usize], meter: &mut Meter) -> Result<Vec<Number>> {
        let reduce = |row: &Row<IBig>| {
            row.iter().map(|(target, weight)| (*target, Residue(FIELD.residue(weight)))).collect()
        };
        let system = System::complete(self.rows.iter().map(reduce).collect(), meter)?;
        let digits = self.digits();
        let work = self.cost() + digits as f64 * (5 * system.size() + 3 * digits * wanted.len()) as f64;
        meter.budget.admit(&limits::TABLE_BYTES, 16.0 * (digits * wanted.len()) as f64, || TASK.into())?;
        meter.spend(TASK, work)?;
        let (prime, mut modulus) = (IBig::from(FIELD.prime()), IBig::ONE);
        let mut unknowns = vec![IBig::ZERO; wanted.len()];
        for done in 0..digits {
            meter.budget.report(TASK, Some(done as f64 / digits as f64))?;
            let digit = self.next_digit(&system, &prime);
            unknowns.iter_mut().zip(wanted).for_each(|(unknown, &node)| *unknown += &modulus * digit[node].0);
            modulus *= &prime;
        }
        // The unknowns share most of their denominator, so after the first each is found in a few steps.
        let mut shared = IBig::ONE;
        let fraction = |unknown: IBig| {
            let (numerator, rest) = reconstruct(unknown * &shared % &modulus, &modulus, self.bits[0], meter)?;
            shared *= rest;
            Ok(Number::ratio(numerator, &shared * &self.scale))
        };
        unknowns.into_iter().map(fraction).collect()
    }

    /// Solves modulo the prime, and leaves in `known` what the remaining digits must account for.
    fn next_digit(&mut self, system: &System<Residue>, prime: &IBig) -> Vec<Residue> {
        let mut digit: Vec<_> = self.known.iter().map(|value| Residue(FIELD.residue(value))).collect();
        system.solve(self.side, &mut digit);
        if self.side == Side::Forward {
            system.sojourn(&mut digit);
        }
        for (state, row) in self.rows.iter().enumerate() {
            for (target, weight) in row {
                let (to, from) = if self.side == Side::Forward { (*target, state) } else { (state, *target) };
                self.known[to] += weight * digit[from].0;
            }
        }
        for ((value, total), digit) in self.known.iter_mut().zip(&self.totals).zip(&digit) {
            *value = (&*value - total * digit.0) / prime;
        }
        digit
    }
}

/// The fraction with this residue whose numerator has at most so many bits: Euclid's algorithm, stopped early.
fn reconstruct(residue: IBig, modulus: &IBig, bits: usize, meter: &mut Meter) -> Result<(IBig, IBig)> {
    let (mut before, mut now) = ((modulus.clone(), IBig::ZERO), (residue, IBig::ONE));
    meter.budget.poll()?;
    while now.0.bit_len() > bits {
        let (quotient, remainder) = (&before.0).div_rem(&now.0);
        let next = (remainder, before.1 - quotient * &now.1);
        before = std::mem::replace(&mut now, next);
        meter.budget.poll()?;
    }
    Ok(now)
}
