//! Conditions and amounts with their places looked up, to be read off many markings.

use std::cmp::Ordering;

use super::layout::{Field, Layout};
use crate::budget::Budget;
use crate::error::{Code, Error, Notice, Result};
use crate::name::Name;
use crate::net::{Amount, Comparison, Condition, Net, Operation};
use crate::number::Number;

/// A number that is nearly always small and whole, and then costs no allocation.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Whole(i64),
    /// Never one that `Whole` could hold.
    Other(Box<Number>),
}

impl Value {
    pub const ONE: Value = Value::Whole(1);

    pub fn to_number(&self) -> Number {
        match self {
            Value::Whole(value) => (*value).into(),
            Value::Other(number) => Number::clone(number),
        }
    }

    pub fn whole(&self) -> Result<i64> {
        match self {
            Value::Whole(value) => Ok(*value),
            Value::Other(number) => {
                Err(Error::WrongNumber { wanted: "a whole number below 2^63", found: number.to_string() })
            }
        }
    }

    pub fn is_zero(&self) -> bool {
        match self {
            Value::Whole(value) => *value == 0,
            Value::Other(number) => number.is_zero(),
        }
    }

    pub fn is_negative(&self) -> bool {
        match self {
            Value::Whole(value) => *value < 0,
            Value::Other(number) => number.is_negative(),
        }
    }

    fn compare(&self, other: &Value) -> Result<Ordering> {
        match (self, other) {
            (Value::Whole(a), Value::Whole(b)) => Ok(a.cmp(b)),
            _ => order(&self.to_number(), &other.to_number()),
        }
    }

    fn apply(&self, operation: Operation, other: &Value) -> Result<Value> {
        if let (&Value::Whole(a), &Value::Whole(b)) = (self, other) {
            let whole = match operation {
                Operation::Add => a.checked_add(b),
                Operation::Subtract => a.checked_sub(b),
                Operation::Multiply => a.checked_mul(b),
                Operation::Divide => a.checked_div(b).filter(|quotient| quotient * b == a),
                Operation::Remainder => a.checked_rem_euclid(b),
                Operation::Power => u32::try_from(b).ok().and_then(|b| a.checked_pow(b)),
                Operation::Min => Some(a.min(b)),
                Operation::Max => Some(a.max(b)),
            };
            if let Some(whole) = whole {
                return Ok(Value::Whole(whole));
            }
        }
        operation.apply(&self.to_number(), &other.to_number(), &Budget::default()).map(Value::from)
    }
}

impl From<Number> for Value {
    fn from(number: Number) -> Value {
        number.to_integer().map_or_else(|| Value::Other(number.into()), Value::Whole)
    }
}

fn order(a: &Number, b: &Number) -> Result<Ordering> {
    a.compare(b).ok_or_else(|| {
        let message = format!("{a} cannot be compared with {b}, because of the parameters");
        Notice::new(Code::NeedsNumbers, message, "give the parameters values with `at`").into()
    })
}

impl Operation {
    pub fn apply(self, a: &Number, b: &Number, budget: &Budget) -> Result<Number> {
        match self {
            Operation::Add => a.checked_add(b, budget),
            Operation::Subtract => a.checked_sub(b, budget),
            Operation::Multiply => a.checked_mul(b, budget),
            Operation::Divide => a.checked_div(b, budget),
            Operation::Remainder => a.checked_rem(b),
            Operation::Power => a.checked_pow(b, budget),
            Operation::Min => Ok(if order(a, b)?.is_le() { a } else { b }.clone()),
            Operation::Max => Ok(if order(a, b)?.is_ge() { a } else { b }.clone()),
        }
    }
}

/// A [`Condition`] for one game.
#[derive(Clone, Debug)]
pub enum Test {
    Marked(Field),
    Compare(Box<(Gauge, Comparison, Gauge)>),
    Not(Box<Test>),
    And(Vec<Test>),
    Or(Vec<Test>),
}

/// An [`Amount`] for one game.
#[derive(Clone, Debug)]
pub enum Gauge {
    Constant(Value),
    /// Their sum.
    Tokens(Vec<Field>),
    Count(Vec<Test>),
    Abs(Box<Gauge>),
    Fold(Box<Gauge>, Vec<(Operation, Gauge)>),
}

fn fields(name: &Name, net: &Net, layout: &Layout) -> Result<Vec<Field>> {
    let fields: Vec<_> = net.places_named(name).filter_map(|place| layout.field(place)).collect();
    if fields.is_empty() {
        Err(Error::UnknownName { name: name.clone(), wanted: "a place" })
    } else {
        Ok(fields)
    }
}

impl Test {
    pub(super) fn new(condition: &Condition, net: &Net, layout: &Layout) -> Result<Test> {
        let all = |parts: &[Condition]| -> Result<Vec<Test>> {
            parts.iter().map(|part| Test::new(part, net, layout)).collect()
        };
        Ok(match condition {
            Condition::Constant(true) => Test::And(Vec::new()),
            Condition::Constant(false) => Test::Or(Vec::new()),
            Condition::Marked(name) => match &fields(name, net, layout)?[..] {
                [field] => Test::Marked(*field),
                group => Test::Or(group.iter().copied().map(Test::Marked).collect()),
            },
            Condition::Compare(left, comparison, right) => Test::Compare(
                (Gauge::new(left, net, layout)?, *comparison, Gauge::new(right, net, layout)?).into(),
            ),
            Condition::Not(inner) => Test::Not(Test::new(inner, net, layout)?.into()),
            Condition::And(parts) => Test::And(all(parts)?),
            Condition::Or(parts) => Test::Or(all(parts)?),
        })
    }

    /// `and` and `or` read from the left and stop early, so a part may rule out where the next is undefined.
    pub fn holds(&self, marking: &[u64]) -> Result<bool> {
        match self {
            Test::Marked(field) => Ok(field.get(marking) > 0),
            Test::Compare(parts) => {
                let (left, comparison, right) = &**parts;
                Ok(comparison.accepts(left.value(marking)?.compare(&right.value(marking)?)?))
            }
            Test::Not(inner) => Ok(!inner.holds(marking)?),
            Test::And(parts) | Test::Or(parts) => {
                let decisive = matches!(self, Test::Or(_));
                for part in parts {
                    if part.holds(marking)? == decisive {
                        return Ok(decisive);
                    }
                }
                Ok(!decisive)
            }
        }
    }
}

impl Gauge {
    pub(super) fn new(amount: &Amount, net: &Net, layout: &Layout) -> Result<Gauge> {
        Ok(match amount {
            Amount::Constant(number) => Gauge::Constant(number.clone().into()),
            Amount::Tokens(name) => Gauge::Tokens(fields(name, net, layout)?),
            Amount::Count(parts) => {
                Gauge::Count(parts.iter().map(|part| Test::new(part, net, layout)).collect::<Result<_>>()?)
            }
            Amount::Abs(inner) => Gauge::Abs(Gauge::new(inner, net, layout)?.into()),
            Amount::Fold(first, rest) => {
                let (mut first, mut steps) = (Gauge::new(first, net, layout)?, Vec::new());
                for (operation, operand) in rest {
                    match (&mut first, operation, Gauge::new(operand, net, layout)?) {
                        (Gauge::Tokens(sum), Operation::Add, Gauge::Tokens(more)) if steps.is_empty() => {
                            sum.extend(more)
                        }
                        (_, _, operand) => steps.push((*operation, operand)),
                    }
                }
                if steps.is_empty() { first } else { Gauge::Fold(first.into(), steps) }
            }
        })
    }

    pub fn value(&self, marking: &[u64]) -> Result<Value> {
        match self {
            Gauge::Constant(value) => Ok(value.clone()),
            Gauge::Tokens(fields) => {
                Ok(Value::Whole(fields.iter().map(|field| field.get(marking) as i64).sum()))
            }
            Gauge::Count(parts) => parts
                .iter()
                .map(|part| part.holds(marking).map(i64::from))
                .sum::<Result<_>>()
                .map(Value::Whole),
            Gauge::Abs(inner) => {
                let value = inner.value(marking)?;
                value.apply(Operation::Max, &Value::Whole(0).apply(Operation::Subtract, &value)?)
            }
            Gauge::Fold(first, rest) => {
                rest.iter().try_fold(first.value(marking)?, |value, (operation, operand)| {
                    value.apply(*operation, &operand.value(marking)?)
                })
            }
        }
    }
}
