//! Statements and arithmetic about one marking: guards, weights that vary, and what queries watch.

use std::cmp::Ordering;

use crate::name::Name;
use crate::number::Number;

#[derive(Clone, Debug, PartialEq)]
pub enum Condition {
    Constant(bool),
    /// The place has a token. For a group: any of its places.
    Marked(Name),
    Compare(Box<Amount>, Comparison, Box<Amount>),
    Not(Box<Condition>),
    And(Vec<Condition>),
    Or(Vec<Condition>),
}

/// A number that depends on the marking.
#[derive(Clone, Debug, PartialEq)]
pub enum Amount {
    Constant(Number),
    /// For a group: the tokens in all its places.
    Tokens(Name),
    /// How many of the conditions hold.
    Count(Vec<Condition>),
    Abs(Box<Amount>),
    /// A first amount, and the operations applied to it in turn.
    Fold(Box<Amount>, Vec<(Operation, Amount)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// Never negative.
    Remainder,
    Power,
    Min,
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Comparison {
    /// Whether it holds of two numbers that stand in this order.
    pub fn accepts(self, order: Ordering) -> bool {
        match self {
            Comparison::Equal => order.is_eq(),
            Comparison::Unequal => order.is_ne(),
            Comparison::Less => order.is_lt(),
            Comparison::AtMost => order.is_le(),
            Comparison::Greater => order.is_gt(),
            Comparison::AtLeast => order.is_ge(),
        }
    }

    pub fn sign(self) -> &'static str {
        match self {
            Comparison::Equal => "==",
            Comparison::Unequal => "!=",
            Comparison::Less => "<",
            Comparison::AtMost => "<=",
            Comparison::Greater => ">",
            Comparison::AtLeast => ">=",
        }
    }
}
