//! Tables of weights: whole numbers, floats or polynomials, whichever the factors call for.

use dashu_int::ops::UnsignedAbs;
use dashu_int::{IBig, UBig};
use smallvec::{SmallVec, smallvec};

use super::integers::Integers;
use super::plan::Tree;
use super::{Costing, Factor, Plan, Table, Walk};
use crate::budget::Budget;
use crate::error::{Code, Notice, Result};
use crate::infer::network::{Entry, Var};
use crate::limits;
use crate::number::{Formula, Number, Polynomial, Rational, Wide, clear_denominators};

/// Floats that span at most this many binary orders can be multiplied without underflow.
const SPAN: i64 = 400;

/// About three seconds' worth, which is as long as anyone waits without wondering why.
pub const PATIENT_OPERATIONS: f64 = 5e9;

/// Floats are worth suggesting if they save at least this factor.
const WORTHWHILE: f64 = 5.0;

pub fn warn_of_slow_fractions(budget: &Budget) {
    budget.warn(Notice::new(
        Code::SlowFractions,
        "the fractions of this query grow long, so it will take a while",
        "`--float`, or `:float` in the REPL, is much quicker",
    ));
}

pub enum Numeric {
    Integers(Integers),
    /// The values times two to a shared power.
    Floats(SmallVec<[f64; 4]>, i64),
    /// For the rare table whose values span too much to share one.
    Wides(Vec<Wide>),
    Polynomials(Vec<Polynomial>),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Exact,
    Float,
    Symbolic,
}

/// Factors with their numbers, ready to be summed.
pub struct Weighed<'f> {
    pub factors: &'f [&'f Factor<'f>],
    pub plan: Plan<'f>,
    kind: Kind,
    /// The factors' tables, and after [`Weighed::sum`] the others too.
    pub tables: Vec<Numeric>,
    /// What each factor was multiplied by to clear its denominators.
    pub scales: Vec<Number>,
}

impl<'f> Weighed<'f> {
    pub fn new(
        factors: &'f [&'f Factor<'f>],
        kept: &[Var],
        float: bool,
        two_way: bool,
        budget: &Budget,
    ) -> Result<Weighed<'f>> {
        let kind = |weight: &Number| match weight.value() {
            Number::Formula(_) if !float => Kind::Symbolic,
            Number::Exact(_) if !float => Kind::Exact,
            _ => Kind::Float,
        };
        let weights = |factor: &&'f Factor<'f>| factor.entries().map(|entry| entry.mass.weight.value());
        let kind = factors.iter().flat_map(weights).map(kind).max().unwrap_or(Kind::Exact);
        let leaves = factors.iter().map(|factor| Numeric::new(kind, weights(factor), budget));
        let (tables, scales): (Vec<_>, Vec<_>) = leaves.collect::<Result<_>>()?;
        let bits =
            |table: &Numeric| if let Numeric::Integers(table) = table { table.bits as f64 } else { 0.0 };
        let bits: Vec<_> = tables.iter().map(bits).collect();
        let overhead = if kind == Kind::Symbolic { 100.0 } else { 1.0 };
        let plan = Plan::new(factors, kept, Costing { bits: &bits, overhead, two_way }, budget)?;
        Ok(Weighed { factors, plan, kind, tables, scales })
    }

    /// The sum of all products, with other weights on the entries.
    pub fn total_of(
        factors: &'f [&'f Factor<'f>],
        weight: impl Fn(&Entry) -> Wide,
        budget: &Budget,
    ) -> Result<Wide> {
        if factors.is_empty() {
            return Ok(Wide::from(1.0));
        }
        let plan = Plan::new(factors, &[], Costing { bits: &[], overhead: 1.0, two_way: false }, budget)?;
        let leaves =
            factors.iter().map(|factor| Numeric::from_wides(factor.entries().map(&weight).collect()));
        Ok(plan.up(leaves.collect(), budget)?.last().map_or_else(Wide::default, |root| root.wide(0)))
    }

    /// The weight of each combination of the root's variables, up to a common factor.
    pub fn sum(&mut self, budget: &Budget) -> Result<Vec<Number>> {
        self.plan.admit(budget)?;
        let Tree { cost, products, .. } = self.plan.tree;
        if self.kind == Kind::Exact && cost > PATIENT_OPERATIONS.max(WORTHWHILE * products) {
            warn_of_slow_fractions(budget);
        }
        self.tables = self.plan.up(std::mem::take(&mut self.tables), budget)?;
        let root = &self.tables[self.tables.len() - 1];
        Ok((0..self.plan.root().len as usize).map(|entry| root.get(entry)).collect())
    }

    /// Visits the `wanted` entries, each with how much of the weight of the root's `counted` ones goes through it.
    pub fn each_share(
        &self,
        counted: &[bool],
        wanted: impl Fn(&Factor, &Entry) -> bool,
        budget: &Budget,
        mut visit: impl FnMut(&Entry, Number) -> Result<()>,
    ) -> Result<()> {
        let seed: Vec<Number> = counted.iter().map(|&counted| i64::from(counted).into()).collect();
        let (seed, _) = Numeric::new(self.kind, seed.iter(), budget)?;
        let rests = self.plan.down(&self.tables, seed, budget)?;
        for ((factor, table), rest) in self.factors.iter().zip(&self.tables).zip(rests) {
            for (position, entry) in factor.entries().enumerate() {
                if wanted(factor, entry) && !rest.is_zero(position) {
                    visit(entry, rest.get(position).checked_mul(&table.get(position), budget)?)?;
                }
            }
        }
        Ok(())
    }
}

impl Numeric {
    /// The table, and what the weights were multiplied by.
    fn new<'a>(
        kind: Kind,
        weights: impl Iterator<Item = &'a Number> + Clone,
        budget: &Budget,
    ) -> Result<(Numeric, Number)> {
        Ok(match kind {
            Kind::Float => (
                Numeric::from_wides(weights.map(|weight| weight.to_wide().unwrap_or_default()).collect()),
                Number::one(),
            ),
            Kind::Exact => {
                let fractions = weights
                    .filter_map(|weight| if let Number::Exact(value) = weight { Some(value) } else { None });
                let (whole, common) = clear_denominators(fractions);
                let whole: SmallVec<[UBig; 4]> = whole.into_iter().map(IBig::unsigned_abs).collect();
                (Numeric::Integers(Integers::new(&whole)), Number::Exact(Rational::from_integer(common)))
            }
            Kind::Symbolic => {
                let formulas: Vec<Formula> = weights.map(Number::to_formula).collect();
                let mut common = Polynomial::constant(IBig::ONE);
                for formula in &formulas {
                    let missing = Formula::checked_new(formula.denominator(), &common, budget)?;
                    common = common.checked_mul(missing.numerator(), budget)?;
                }
                let whole = formulas.iter().map(|formula| {
                    common
                        .divide(formula.denominator())
                        .unwrap_or_default()
                        .checked_mul(formula.numerator(), budget)
                });
                (Numeric::Polynomials(whole.collect::<Result<_>>()?), whole_formula(common))
            }
        })
    }

    pub fn get(&self, entry: usize) -> Number {
        match self {
            Numeric::Integers(table) => Number::Exact(Rational::from_integer(table.get(entry).into())),
            Numeric::Polynomials(table) => whole_formula(table[entry].clone()),
            _ => Number::Float(self.wide(entry)),
        }
    }

    pub fn wide(&self, entry: usize) -> Wide {
        match self {
            Numeric::Floats(values, exponent) => Wide::new(values[entry], *exponent),
            Numeric::Wides(values) => values[entry],
            _ => self.get(entry).to_wide().unwrap_or_default(),
        }
    }

    fn from_wides(values: Vec<Wide>) -> Numeric {
        let exponents = values.iter().filter(|value| !value.is_zero()).map(|value| value.exponent());
        let (least, most) = (exponents.clone().min().unwrap_or(0), exponents.max().unwrap_or(0));
        if most - least > SPAN {
            return Numeric::Wides(values);
        }
        Numeric::Floats(values.iter().map(|value| value.scaled(most)).collect(), most)
    }

    /// Keeps the largest value near 1.
    fn from_floats(mut values: SmallVec<[f64; 4]>, exponent: i64) -> Numeric {
        // Non-negative floats order as their bits do, and 0 wraps round to the top.
        let range = |(least, most): (u64, u64), bits: u64| (least.min(bits.wrapping_sub(1)), most.max(bits));
        let (least, most) = values.iter().map(|value| value.to_bits()).fold((u64::MAX, 0), range);
        let [least, most] =
            [least.wrapping_add(1), most].map(|bits| Wide::from(f64::from_bits(bits)).exponent());
        if most - least > SPAN {
            return Numeric::Wides(values.iter().map(|&value| Wide::new(value, exponent)).collect());
        }
        if most.abs() < 50 {
            return Numeric::Floats(values, exponent);
        }
        let scale = Wide::new(1.0, -most).to_f64();
        values.iter_mut().for_each(|value| *value *= scale);
        Numeric::Floats(values, exponent + most)
    }
}

fn whole_formula(polynomial: Polynomial) -> Number {
    Formula::new(polynomial, Polynomial::constant(IBig::ONE)).into()
}

impl Table for Numeric {
    fn unit(&self) -> Numeric {
        match self {
            Numeric::Integers(table) => Numeric::Integers(table.unit()),
            Numeric::Floats(..) | Numeric::Wides(_) => Numeric::Floats(smallvec![1.0], 0),
            Numeric::Polynomials(_) => Numeric::Polynomials(vec![Polynomial::constant(IBig::ONE)]),
        }
    }

    fn is_zero(&self, entry: usize) -> bool {
        match self {
            Numeric::Integers(table) => table.is_zero(entry),
            Numeric::Floats(values, _) => values[entry] == 0.0,
            Numeric::Wides(values) => values[entry].is_zero(),
            Numeric::Polynomials(table) => table[entry].is_zero(),
        }
    }

    fn contract(&self, other: &Numeric, walk: &Walk) -> Result<Numeric> {
        Ok(match (self, other) {
            (Numeric::Integers(a), Numeric::Integers(b)) => Numeric::Integers(a.contract(b, walk)?),
            (Numeric::Floats(a, one), Numeric::Floats(b, other)) => {
                let mut values: SmallVec<_> = smallvec![0.0; walk.len()];
                let (sums, a, b) = (&mut values[..], &a[..], &b[..]);
                walk.run(|[k, i, j]| {
                    sums[k] += a[i] * b[j];
                    Ok(())
                })?;
                Numeric::from_floats(values, one + other)
            }
            (Numeric::Polynomials(a), Numeric::Polynomials(b)) => {
                let (mut sums, mut terms) = (vec![Polynomial::default(); walk.len()], 0);
                walk.run(|[k, i, j]| {
                    let sum = &sums[k] + &a[i].checked_mul(&b[j], walk.budget)?;
                    terms = terms + sum.terms() - sums[k].terms();
                    sums[k] = sum;
                    walk.budget.grow(&limits::FORMULA_TERMS, sums[k].terms().max(terms / 50), || {
                        "this answer".into()
                    })
                })?;
                Numeric::Polynomials(sums)
            }
            _ => {
                let mut sums = vec![Wide::default(); walk.len()];
                walk.run(|[k, i, j]| {
                    sums[k] = sums[k] + self.wide(i) * other.wide(j);
                    Ok(())
                })?;
                Numeric::from_wides(sums)
            }
        })
    }
}
