//! Events about order and time.

use super::{Action, Entry};
use crate::elaborate::{Checked, Elaborator, Subject, fault};
use crate::error::Error;
use crate::net::{Event, Ordered};
use crate::number::Number;
use crate::syntax::ast::Expr;
use crate::syntax::{Form, Position, Signature, Sort};

const LABELS: Signature = Signature::function(&[Sort::Transition]).any_number().with_binder();

pub const ENTRIES: &[Entry] = &[
    Entry {
        form: Form::new(
            "ever",
            Position::Event,
            "P(ever(a and b))",
            "some marking of the run satisfies a condition",
        )
        .taking(Signature::function(&[Sort::Condition])),
        action: Action::Event(|it, call, subject| {
            ordered(Ordered::Ever(it.condition(&call.arguments[0], subject)?))
        }),
    },
    Entry {
        form: Form::new(
            "before",
            Position::Event,
            "P(before(a, b))",
            "at some point only the first has happened",
        )
        .taking(Signature::function(&[Sort::Event, Sort::Event])),
        action: Action::Event(|it, call, subject| {
            let first = it.lasting_event(&call.arguments[0], subject)?;
            ordered(Ordered::Before(first, it.lasting_event(&call.arguments[1], subject)?))
        }),
    },
    Entry {
        form: Form::new("starts", Position::Event, "P(starts(A, B))", "the run's labels begin with these")
            .taking(LABELS),
        action: Action::Event(|it, call, subject| ordered(Ordered::Starts(it.labels(call, subject)?))),
    },
    Entry {
        form: Form::new(
            "trace",
            Position::Event,
            "P(trace(A, B))",
            "the run ends, with exactly these labels",
        )
        .taking(LABELS),
        action: Action::Event(|it, call, subject| ordered(Ordered::Trace(it.labels(call, subject)?))),
    },
    Entry {
        form: Form::new(
            "within",
            Position::Event,
            "P(within(5, alarm))",
            "an event has happened by this time",
        )
        .taking(Signature::function(&[Sort::Number, Sort::Event])),
        action: Action::Event(|it, call, subject| {
            let deadline = moment(it, &call.arguments[0], subject)?;
            ordered(Ordered::Within(deadline, it.lasting_event(&call.arguments[1], subject)?))
        }),
    },
    Entry {
        form: Form::new("at", Position::Event, "P(at(5, not up))", "a condition holds at this time")
            .taking(Signature::function(&[Sort::Number, Sort::Condition])),
        action: Action::Event(|it, call, subject| {
            let moment = moment(it, &call.arguments[0], subject)?;
            ordered(Ordered::At(moment, it.condition(&call.arguments[1], subject)?))
        }),
    },
];

fn ordered(event: Ordered) -> Checked<Event> {
    Ok(Event::Ordered(Box::new(event)))
}

fn moment(elaborator: &mut Elaborator, expr: &Expr, subject: Option<&Subject>) -> Checked<Number> {
    let time = elaborator.constant(expr, subject)?;
    if time.is_negative() || time.is_infinite() {
        let error = Error::WrongNumber { wanted: "a finite time of 0 or more", found: time.to_string() };
        return Err(fault(&error, expr.span).into());
    }
    Ok(time)
}
