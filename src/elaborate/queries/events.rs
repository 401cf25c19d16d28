//! Events that do not depend on order, and what only evidence can say.

use super::{Action, Entry};
use crate::net::{Event, joined};
use crate::syntax::Position::{self, Evidence};
use crate::syntax::{Form, Signature, Sort};

const EVENTS: Signature = Signature::function(&[Sort::Event]).or_more().with_binder();

pub const ENTRIES: &[Entry] = &[
    Entry::keyword(Form::new("true", Position::Event, "P(true)", "the event that always holds")),
    Entry::keyword(Form::new("false", Position::Event, "P(false)", "the event that never holds")),
    Entry::keyword(Form::new("ends", Position::Event, "P(ends)", "the run is finite")),
    Entry {
        form: Form::new("final", Position::Event, "P(final(p))", "a token stays in the place for good")
            .taking(Signature::function(&[Sort::Place])),
        action: Action::Event(|it, call, subject| {
            Ok(it.place_name(&call.arguments[0], subject)?.map_or(Event::Constant(false), Event::Final))
        }),
    },
    Entry {
        form: Form::new(
            "any",
            Position::Event,
            "P(any(i in 0..3: down[i]))",
            "at least one of the events holds",
        )
        .taking(EVENTS),
        action: Action::Event(|it, call, subject| {
            let parts = it.each_argument(call, |it, part| it.event(part, subject))?;
            Ok(joined(parts, Event::Or, Event::Constant(false)))
        }),
    },
    Entry {
        form: Form::new("all", Position::Event, "P(all(i in 0..3: up[i]))", "all of the events hold")
            .taking(EVENTS),
        action: Action::Event(|it, call, subject| {
            let parts = it.each_argument(call, |it, part| it.event(part, subject))?;
            Ok(joined(parts, Event::And, Event::Constant(true)))
        }),
    },
    Entry::keyword(
        Form::new("count", Position::Event, "P(count(i in 0..3: up[i]) >= 2)", "how many of the events hold")
            .taking(EVENTS),
    ),
    Entry::keyword(
        Form::new("times", Position::Event, "P(times(t) >= 2)", "how often a transition or label fires")
            .taking(Signature::function(&[Sort::Transition])),
    ),
    Entry::keyword(
        Form::new("soft", Evidence, "P(a | soft(b, 0.9, 0.2))", "an observation, with its two likelihoods")
            .taking(Signature::function(&[Sort::Event, Sort::Number, Sort::Number])),
    ),
    Entry::keyword(
        Form::new(
            "do",
            Evidence,
            "P(a | do(not p))",
            "forces a place or a variable, before anything is seen",
        )
        .taking(Signature::function(&[Sort::Event]).or_more().with_binder()),
    ),
];
