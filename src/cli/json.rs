//! Results and diagnostics as JSON. Nothing is abridged, and names carry no backticks.

use std::path::Path;

use serde_json::{Map, Value, json};

use crate::diagnostic::{Diagnostic, Sources, Span};
use crate::infer::{Quantity, Run, Sensitivity};
use crate::model::{Choice, Row};
use crate::name::Name;
use crate::net::{Net, Node};
use crate::number::Number;
use crate::session::{Answer, Column, Listing, Reply, Subject};

pub(super) fn reply(reply: &Reply, sources: &Sources) -> Value {
    let (kind, fields) = match &reply.answer {
        Answer::Number(number) => ("number", valued(number)),
        Answer::Table { given, asked, table, .. } => {
            let rows: Value = table.rows.iter().map(|it| row(it, given, asked)).collect();
            ("table", json!({"rows": rows, "from": columns(given), "to": columns(asked)}))
        }
        Answer::Marginals(values) => ("marginals", marginals(values, reply.model.net())),
        Answer::Runs(runs, listing) => {
            let runs = json!({"runs": runs.iter().map(run).collect::<Value>()});
            match listing {
                Listing::Ranked => ("runs", runs),
                Listing::Sampled { seed } => ("runs", merged(runs, json!({"seed": seed}))),
            }
        }
        Answer::Sensitivity(number, effects) => {
            let effects: Value = effects.iter().map(effect).collect();
            ("sensitivity", merged(valued(number), json!({"effects": effects})))
        }
        Answer::Cells(cells) => {
            let cells = cells
                .iter()
                .map(|cell| json!({"places": names(&cell.places), "transitions": names(&cell.transitions)}));
            ("cells", json!({"cells": cells.collect::<Value>()}))
        }
        Answer::Type(ty) => ("type", json!({"i": names(&ty.i), "s": names(&ty.s), "o": names(&ty.o)})),
        Answer::Choices(choices) => {
            ("choices", json!({"choices": choices.iter().map(choice).collect::<Value>()}))
        }
        Answer::Text(text) => ("text", json!({"text": text.trim_end()})),
        Answer::File(path) => ("file", json!({"path": path.to_string_lossy()})),
    };
    let source = &sources[reply.span.source];
    let head = json!({"kind": kind, "line": source.line(reply.span.range().start)});
    merged(merged(head, fields), json!({"file": source.name, "statement": sources.text(reply.span)}))
}

pub(super) fn diagnostic(diagnostic: &Diagnostic, sources: &Sources) -> Value {
    let position = |span: Span| {
        let (source, start) = (&sources[span.source], span.range().start);
        json!({"line": source.line(start), "column": source.column(start), "file": source.name})
    };
    let labels =
        diagnostic.labels.iter().map(|label| merged(position(label.span), json!({"text": label.text})));
    let head = json!({
        "kind": if diagnostic.is_warning() { "warning" } else { "error" },
        "code": diagnostic.code.to_string(),
        "message": diagnostic.message,
    });
    let place = diagnostic.span().map_or(json!({"line": null, "column": null, "file": null}), position);
    let rest =
        json!({"labels": labels.collect::<Value>(), "notes": diagnostic.notes, "hints": diagnostic.hints});
    merged(merged(head, place), rest)
}

pub(super) fn class(file: &Path, subject: &Subject) -> Value {
    let (class, net) = (subject.model.class(), subject.model.net());
    json!({
        "kind": "class",
        "file": file.to_string_lossy(),
        "net": subject.name.as_ref().map(Name::as_str),
        "class": class.description,
        "places": net.places().len(),
        "transitions": net.transitions().len(),
        "confusion": class.confusion,
    })
}

pub(super) fn message(text: &str) -> Value {
    json!({"kind": "message", "text": text})
}

fn row(row: &Row, given: &[Column], asked: &[Column]) -> Value {
    let outcome = |(flags, chance): &(Vec<bool>, Number)| {
        let holds = columns(Column::holding(asked, flags));
        json!({"holds": holds, "value": chance.to_string()})
    };
    let outcomes: Value = row.outcomes.iter().map(outcome).collect();
    json!({"given": columns(Column::holding(given, &row.given)), "outcomes": outcomes})
}

fn marginals(marginals: &[(Node, Number)], net: &Net) -> Value {
    let key = |node: &Node| net.name(*node).as_str().to_owned();
    let values: Map<_, _> =
        marginals.iter().map(|(node, value)| (key(node), value.to_string().into())).collect();
    let labels =
        marginals.iter().filter_map(|(node, _)| Some((key(node), net.label(*node)?.as_str().into())));
    json!({"values": values, "labels": labels.collect::<Map<_, _>>()})
}

fn run(run: &Run) -> Value {
    let (inputs, fired) = (names(&run.inputs), names(&run.fired));
    let fields = json!({"inputs": inputs, "fired": fired, "value": run.probability.to_string()});
    if run.endless { merged(fields, json!({"endless": true})) } else { fields }
}

fn effect(Sensitivity { quantity, value, derivative }: &Sensitivity) -> Value {
    let (kind, of, among) = match quantity {
        Quantity::Weight(transition) => ("weight", names([transition]), names([transition])),
        Quantity::Prior(entry) => ("prior", names(&entry.names), names(&entry.among)),
        Quantity::Choose(entry) => ("choose", names(&entry.names), names(&entry.among)),
    };
    let (value, derivative) = (value.to_string(), derivative.to_string());
    json!({"quantity": kind, "of": of, "among": among, "value": value, "derivative": derivative})
}

fn choice(choice: &Choice) -> Value {
    let transaction =
        |(fired, chance): &(Vec<Name>, Number)| json!({"fired": names(fired), "value": chance.to_string()});
    let transactions: Value = choice.transactions.iter().map(transaction).collect();
    json!({"transactions": transactions, "chosen": choice.chosen})
}

/// `approx` is null for a formula, and for what is too large for a double.
fn valued(number: &Number) -> Value {
    json!({"value": number.to_string(), "approx": number.to_f64()})
}

fn names<'n>(names: impl IntoIterator<Item = &'n Name>) -> Value {
    names.into_iter().map(Name::as_str).collect()
}

fn columns<'c>(columns: impl IntoIterator<Item = &'c Column>) -> Value {
    let text = |column: &'c Column| match column {
        Column::Name(name) => name.as_str(),
        Column::Event(text) => text,
    };
    columns.into_iter().map(text).collect()
}

fn merged(mut object: Value, more: Value) -> Value {
    if let (Value::Object(fields), Value::Object(more)) = (&mut object, more) {
        fields.extend(more);
    }
    object
}
