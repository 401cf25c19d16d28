//! Functions of numbers.

use super::{Action, Entry};
use crate::elaborate::value::{Recipe, Step, Value};
use crate::elaborate::{Checked, Elaborator, Subject};
use crate::net::Operation;
use crate::syntax::Position::Number;
use crate::syntax::ast::Call;
use crate::syntax::{Form, Signature, Sort};

const NUMBERS: Signature = Signature::function(&[Sort::Number]).or_more().with_binder();

pub const ENTRIES: &[Entry] = &[
    Entry {
        form: Form::new("diff", Number, "diff(P(a), pa)", "the derivative of a formula")
            .taking(Signature::function(&[Sort::Number, Sort::Parameter])),
        action: Action::Number(diff),
    },
    Entry {
        form: Form::new("sum", Number, "sum(i in 0..3: P(done[i]))", "the sum of numbers").taking(NUMBERS),
        action: Action::Fold(Operation::Add, Some(0)),
    },
    Entry {
        form: Form::new("product", Number, "product(i in 0..3: P(up[i]))", "the product of numbers")
            .taking(NUMBERS),
        action: Action::Fold(Operation::Multiply, Some(1)),
    },
    Entry {
        form: Form::new("min", Number, "min(x, 1)", "the least of some numbers").taking(NUMBERS),
        action: Action::Fold(Operation::Min, None),
    },
    Entry {
        form: Form::new("max", Number, "max(x, 0)", "the greatest of some numbers").taking(NUMBERS),
        action: Action::Fold(Operation::Max, None),
    },
    Entry {
        form: Form::new("abs", Number, "abs(x - y)", "a number without its sign")
            .taking(Signature::function(&[Sort::Number])),
        action: Action::Number(abs),
    },
    Entry::keyword(
        Form::new("tokens", Number, "steady(tokens(queue))", "the tokens in a place, in one marking")
            .taking(Signature::function(&[Sort::Place])),
    ),
    Entry::keyword(Form::new("inf", Number, "assert expected(t) == inf", "more than any number")),
];

fn diff(elaborator: &mut Elaborator, call: &Call, within: Option<&Subject>) -> Checked<Value> {
    let formula = elaborator.value(&call.arguments[0], within)?;
    let parameter = elaborator.name_in(&call.arguments[1], "a parameter")?;
    Value::new(
        Recipe::Slope(formula, elaborator.parameter(parameter)?, vec![]),
        call.span,
        elaborator.options,
    )
}

fn abs(elaborator: &mut Elaborator, call: &Call, within: Option<&Subject>) -> Checked<Value> {
    let operand = Value::Known(0.into());
    let step = Step { operation: |number, _, _| number.checked_abs(), operand, span: call.span };
    let recipe = Recipe::Fold(elaborator.value(&call.arguments[0], within)?, vec![step]);
    Value::new(recipe, call.span, elaborator.options)
}
