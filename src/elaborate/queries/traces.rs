//! Queries about the labels that runs show.

use super::runs::{COUNT, rows};
use super::{Action, Entry, Request};
use crate::answer::{Answer, Column, Datum, Record, Sheet};
use crate::elaborate::{Checked, Elaborator};
use crate::infer::{LabelTrace, Sequel};
use crate::syntax::Position::Statement;
use crate::syntax::{Form, Signature, Sort};

pub const ENTRIES: &[Entry] = &[
    Entry {
        form: Form::new(
            "next",
            Statement,
            "next(A, B | c)",
            "the distribution of the label that follows these",
        )
        .taking(Signature::function(&[Sort::Transition]).any_number().with_evidence().with_binder()),
        action: Action::Command(next),
    },
    Entry {
        form: Form::new("traces", Statement, "traces 10 given c", "the likeliest traces").taking(COUNT),
        action: Action::Command(traces),
    },
];

fn next(elaborator: &mut Elaborator, request: &Request) -> Checked<Answer> {
    let labels = elaborator.labels(request.call, Some(request.subject))?;
    let sequels = request.inquiry.survey(elaborator.options, |query| query.next(&labels))?;
    // The brackets keep these two apart from labels.
    let column = |sequel| match sequel {
        Sequel::Label(label) => Column::Name(label),
        Sequel::End => Column::Event("(ends)".into()),
        Sequel::Silence => Column::Event("(silent for ever)".into()),
    };
    Ok(Answer::distribution(sequels.into_iter().map(|(sequel, chance)| (column(sequel), chance)).collect()))
}

fn traces(elaborator: &mut Elaborator, Request { call, inquiry, .. }: &Request) -> Checked<Answer> {
    let count = rows(elaborator, call)?;
    let traces = inquiry.survey(elaborator.options, |query| query.traces(count))?;
    let row = |LabelTrace { labels, probability }| [Datum::Chance(probability), Datum::Trace(labels)];
    Ok(Record::new("traces")
        .with("traces", Sheet::of(["value", "trace"], traces.into_iter().map(row)))
        .into())
}
