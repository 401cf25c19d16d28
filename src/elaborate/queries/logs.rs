//! Event logs: `log`, `show log`, `fit`, `learn`, `predict` and `export log`.

use super::runs::COUNT;
use super::{Action, Entry, Request};
use crate::answer::Answer;
use crate::diagnostic::{Code, Diagnostic};
use crate::elaborate::{Checked, Elaborator};
use crate::syntax::Position::Statement;
use crate::syntax::ast::{Ident, Setting, Text};
use crate::syntax::{Form, Signature, Sort};

pub const ENTRIES: &[Entry] = &[
    Entry::keyword(Form::new(
        "log",
        Statement,
        "log L = \"cases.xes\"",
        "reads an event log, from XES or CSV",
    )),
    Entry {
        form: Form::new(
            "show log",
            Statement,
            "show log L",
            "a log's cases, activities and commonest variants",
        )
        .taking(Signature::operands(&[Sort::Log])),
        action: Action::Command(pending),
    },
    Entry {
        form: Form::new("fit", Statement, "fit L", "how well the net explains a log")
            .taking(Signature::operands(&[Sort::Log])),
        action: Action::Command(pending),
    },
    Entry {
        form: Form::new(
            "learn",
            Statement,
            "learn from L",
            "sets the weights that make a log or a table likeliest",
        ),
        action: Action::Command(pending),
    },
    Entry {
        form: Form::new(
            "predict",
            Statement,
            "predict e for L to \"risk.csv\"",
            "the chance of an event for each open case",
        )
        .taking(Signature::operands(&[Sort::Event])),
        action: Action::Command(pending),
    },
    Entry {
        form: Form::new(
            "export log",
            Statement,
            "export log 1000 seed 1 to \"cases.xes\"",
            "writes cases drawn from the net",
        )
        .taking(COUNT),
        action: Action::Command(pending),
    },
];

impl Elaborator<'_> {
    pub(in crate::elaborate) fn define_log(&mut self, name: &Ident, _: &Text, _: &[Setting]) -> Checked<()> {
        Err(Diagnostic::new(Code::Unanswerable, "logs cannot be read").label(name.span, "here").into())
    }
}

fn pending(_: &mut Elaborator, request: &Request) -> Checked<Answer> {
    Err(Diagnostic::new(Code::Unanswerable, "logs cannot be read").label(request.call.span, "here").into())
}
