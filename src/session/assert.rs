//! `assert`.

use std::cmp::Ordering;

use crate::diagnostic::{Code, Diagnostic, abridged};
use crate::elaborate::{Checked, Elaborator};
use crate::syntax::ast::{Comparison, Expr};

pub(super) fn check(
    elaborator: &mut Elaborator,
    left: &Expr,
    comparison: Comparison,
    right: &Expr,
) -> Checked<()> {
    let mut numbers = elaborator.numbers(&[left, right])?;
    // A float that has been through a formula looks exact, but is rounded all the same.
    if elaborator.options.float {
        for number in &mut numbers {
            *number = number.to_float();
        }
    }
    let (a, b) = (&numbers[0], &numbers[1]);
    let order = if a.is_close_to(b) { Some(Ordering::Equal) } else { a.compare(b) };
    let (holds, sign) = match comparison {
        Comparison::Equal => (Some(order == Some(Ordering::Equal)), "=="),
        Comparison::Unequal => (Some(order != Some(Ordering::Equal)), "!="),
        Comparison::Less => (order.map(Ordering::is_lt), "<"),
        Comparison::AtMost => (order.map(Ordering::is_le), "<="),
        Comparison::Greater => (order.map(Ordering::is_gt), ">"),
        Comparison::AtLeast => (order.map(Ordering::is_ge), ">="),
    };
    let error = match holds {
        Some(true) => return Ok(()),
        Some(false) => {
            let message = format!("assertion failed: {} {sign} {} is false", abridged(a), abridged(b));
            Diagnostic::new(Code::AssertionFailed, message).hint(hint(
                comparison,
                order,
                elaborator.options.float,
            ))
        }
        None => Diagnostic::new(
            Code::NeedsNumbers,
            format!("`{sign}` needs numbers, but the order depends on parameters"),
        )
        .hint("give them values with `at`, or compare with `==`"),
    };
    Err(error
        .label(left.span, format!("is {}", abridged(a)))
        .label(right.span, format!("is {}", abridged(b)))
        .into())
}

/// For a `comparison` that fails on numbers in this `order`.
fn hint(comparison: Comparison, order: Option<Ordering>, float: bool) -> &'static str {
    let is_tie = order == Some(Ordering::Equal);
    match comparison {
        _ if float && (is_tie || comparison == Comparison::Equal) => {
            "with `--float`, numbers are equal if they agree to ten digits"
        }
        Comparison::Equal => "numbers are compared exactly, so 0.333 is not 1/3",
        Comparison::Unequal => "the two sides are equal; `==` asserts that",
        Comparison::Less | Comparison::Greater if is_tie => {
            "the two sides are equal, which `<=` and `>=` allow"
        }
        _ => "the two sides are in the opposite order",
    }
}
