//! The names that a net's expressions may use.

use rustc_hash::FxHashMap;

use super::meaning::Reading;
use super::syntax::parse;
use crate::formats::numbers;
use crate::formats::problem::{Problem, ProblemKind, Result, quote};
use crate::formats::xml::Value;
use crate::name::Name;
use crate::net::{Amount, Condition};

/// Where GreatSPN wants an integer, its division drops the fraction.
#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    Integer,
    Real,
}

/// A named constant, which is worked out when it is first needed.
#[derive(Clone)]
pub enum Definition {
    Written(Value),
    Known(Amount),
    /// It has no value, which is an error only if it is needed.
    Missing(Problem),
}

#[derive(Default)]
pub struct Scope {
    /// By id: the place's name, and its capacity.
    pub places: FxHashMap<String, (Name, u32)>,
    pub definitions: FxHashMap<String, (Definition, Sort)>,
    /// The definitions that are being worked out.
    pub(super) open: Vec<String>,
    /// The size of all that has been copied. A few nested `Floor`s can stand for a huge tree.
    pub(super) copied: usize,
}

impl Scope {
    /// `what` names the expression in errors.
    pub fn amount(&mut self, value: &Value, what: &str, sort: Sort) -> Result<Amount> {
        if value.text.starts_with(|c: char| "0123456789-".contains(c))
            && value.text.replace(',', ".").parse::<f64>().is_ok()
        {
            return value.number(what).map(Amount::Constant);
        }
        let mut reading = Reading { scope: self, value, what };
        // PIPE's names may have spaces.
        if reading.scope.definitions.contains_key(&value.text) {
            return reading.named(&value.text);
        }
        reading.amount(&parse(value, what)?, sort)
    }

    pub fn condition(&mut self, value: &Value, what: &str) -> Result<Condition> {
        Reading { scope: self, value, what }.condition(&parse(value, what)?)
    }

    /// A whole number that is the same in every marking.
    pub fn count(&mut self, value: &Value, what: &str) -> Result<u32> {
        match self.amount(value, what, Sort::Integer)? {
            Amount::Constant(number) => numbers::count(&number, &value.span, what),
            _ => Err(ProblemKind::Unsupported
                .at(value.span.clone(), format!("the {what} {} depends on the marking", quote(&value.text)))
                .hint("only rates, weights and guards may: use one transition for each value, with a guard")),
        }
    }
}
