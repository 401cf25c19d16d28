//! Statements and arithmetic about one marking: guards, weights that vary, and what queries watch.

use std::cmp::Ordering;
use std::fmt;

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

/// How tightly a part of a condition or an event binds, the loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Connective {
    Or,
    And,
    Not,
}

impl Connective {
    /// Joins the parts by `and` or `or`, in brackets if the `context` binds tighter.
    pub(super) fn join<T>(
        self,
        f: &mut fmt::Formatter,
        parts: &[T],
        context: Connective,
        write: fn(&T, &mut fmt::Formatter, Connective) -> fmt::Result,
    ) -> fmt::Result {
        if parts.is_empty() {
            return write!(f, "{}", self == Connective::And);
        }
        let word = if self == Connective::And { " and " } else { " or " };
        f.write_str(if context > self { "(" } else { "" })?;
        for (position, part) in parts.iter().enumerate() {
            f.write_str(if position > 0 { word } else { "" })?;
            write(part, f, self)?;
        }
        f.write_str(if context > self { ")" } else { "" })
    }
}

/// `count(a, b)`. A script has no way to count nothing, so that is `count(false)`.
pub(super) fn counted(parts: &[impl ToString]) -> String {
    let parts: Vec<_> = parts.iter().map(ToString::to_string).collect();
    format!("count({})", if parts.is_empty() { "false".into() } else { parts.join(", ") })
}

impl Condition {
    fn write(&self, f: &mut fmt::Formatter, context: Connective) -> fmt::Result {
        match self {
            Condition::Constant(value) => write!(f, "{value}"),
            Condition::Marked(name) => write!(f, "{name}"),
            Condition::Compare(left, comparison, right) => write!(f, "{left} {} {right}", comparison.sign()),
            Condition::Not(inner) => f.write_str("not ").and_then(|()| inner.write(f, Connective::Not)),
            Condition::And(parts) => Connective::And.join(f, parts, context, Condition::write),
            Condition::Or(parts) => Connective::Or.join(f, parts, context, Condition::write),
        }
    }
}

/// As a script would write it.
impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.write(f, Connective::Or)
    }
}

/// How tightly an amount binds, the loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Product,
    Power,
    Atom,
}

impl Amount {
    /// As it must be written after `*`.
    pub fn as_factor(&self) -> String {
        bracket(self.written(), Binding::Power)
    }

    fn written(&self) -> (String, Binding) {
        match self {
            Amount::Constant(number) => {
                let text = number.to_string();
                let is_loose = text.contains([' ', '-', '+']);
                let tight = if text.contains(['/', '*', '^']) { Binding::Product } else { Binding::Atom };
                (text, if is_loose { Binding::Sum } else { tight })
            }
            Amount::Tokens(name) => (format!("tokens({name})"), Binding::Atom),
            Amount::Count(parts) => (counted(parts), Binding::Atom),
            Amount::Abs(inner) => (format!("abs({inner})"), Binding::Atom),
            Amount::Fold(first, rest) => rest.iter().fold(first.written(), |left, (operation, right)| {
                let (sign, binding, [on_left, on_right]) = match operation {
                    Operation::Add => (" + ", Binding::Sum, [Binding::Sum, Binding::Product]),
                    Operation::Subtract => (" - ", Binding::Sum, [Binding::Sum, Binding::Product]),
                    Operation::Multiply => (" * ", Binding::Product, [Binding::Product, Binding::Power]),
                    Operation::Divide => (" / ", Binding::Product, [Binding::Product, Binding::Power]),
                    Operation::Remainder => (" % ", Binding::Product, [Binding::Product, Binding::Power]),
                    Operation::Power => ("^", Binding::Power, [Binding::Atom, Binding::Atom]),
                    Operation::Min => return (format!("min({}, {right})", left.0), Binding::Atom),
                    Operation::Max => return (format!("max({}, {right})", left.0), Binding::Atom),
                };
                (bracket(left, on_left) + sign + &bracket(right.written(), on_right), binding)
            }),
        }
    }
}

fn bracket((text, binding): (String, Binding), context: Binding) -> String {
    if binding < context { format!("({text})") } else { text }
}

/// As a script would write it.
impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.written().0)
    }
}
