//! What the cursor is on: a node, a number, a model or a keyword.

use std::ops::Range;

use lsp_types::request::HoverRequest;
use lsp_types::{Hover, HoverContents, HoverParams, MarkupContent, MarkupKind};

use super::answers::TOO_HARD;
use super::document::Document;
use super::index::{Host, Index, Occurrence, Scope};
use super::replay::Replay;
use super::requests::Answer;
use crate::diagnostic::{Code, Source, abridged, counted};
use crate::elaborate::forms;
use crate::name::{Name, brief, list};
use crate::net::Node;
use crate::session::{Mode, Output, Subject};
use crate::syntax::{Word, words};

/// A larger part of a type is abridged.
const MOST_NAMES: usize = 100;

/// A line of script, and the facts about it.
type Card = (String, Vec<String>);

pub(super) fn hover(document: &Document, params: HoverParams) -> Answer<HoverRequest> {
    let offset = document.offset(params.text_document_position_params.position);
    let index = Index::of(document);
    let found = match index.at(offset).filter(|name| offset < name.range.end) {
        Some(name) => named(document, name).map(|card| (card, name.range.clone())),
        None => expression(document, &index, offset).or_else(|| keyword(document, offset)),
    };
    Ok(found.map(|((title, facts), range)| {
        let mut value = format!("```pnbn\n{title}\n```");
        if !facts.is_empty() {
            value += &format!("\n```text\n{}\n```", facts.join("\n"));
        }
        let contents = HoverContents::Markup(MarkupContent { kind: MarkupKind::Markdown, value });
        Hover { contents, range: Some(document.range(range)) }
    }))
}

fn named(document: &Document, occurrence: &Occurrence) -> Option<Card> {
    let mut replay = Replay::around(document, Mode::Preview, occurrence);
    let name = replay.name(occurrence);
    match occurrence.symbol.scope {
        Scope::Loop(_) => Some((name?.to_string(), vec!["the index of a loop".into()])),
        Scope::Models => replay.session.env.model(name?.as_str()).map(model),
        Scope::Numbers => {
            let name = name?;
            let meaning = replay.session.env.number(name.as_str())?;
            let title = match meaning.number().filter(|_| replay.is_sound && !occurrence.in_loop) {
                _ if meaning.is_parameter => format!("param {name}"),
                Some(number) => format!("let {name} = {}", abridged(number)),
                None => format!("let {name}"),
            };
            Some((title, vec![]))
        }
        Scope::Nodes(_) => {
            let subject = replay.host(occurrence.host)?;
            let Some(name) = name else { return indexed(&occurrence.symbol.stem, &subject) };
            let (title, mut facts) = node(&name, &subject)?;
            facts.push(probability(document, &mut replay, &name, subject));
            Some((title, facts))
        }
    }
}

/// The innermost term or net expression around the cursor.
fn expression(document: &Document, index: &Index, offset: usize) -> Option<(Card, Range<usize>)> {
    let written = index.models.iter().rfind(|model| model.span.range().contains(&offset))?;
    let mut replay = Replay::after(document, Mode::Check, document.statements_up_to(offset) - 1);
    Some((model(&replay.host(Host::Written(written))?), written.span.range()))
}

fn keyword(document: &Document, offset: usize) -> Option<(Card, Range<usize>)> {
    let through = document.statements_up_to(offset);
    let mut found =
        words(&document.text, &document.statements()[through.checked_sub(1)?..through]).into_iter();
    let (range, _) = found.find(|(range, word)| *word != Word::State && range.contains(&offset))?;
    let form = forms().iter().find(|form| form.keyword == &document.text[range.clone()])?;
    Some(((form.example.into(), vec![form.meaning.into()]), range))
}

fn model(subject: &Subject) -> Card {
    match subject.model.ty() {
        Ok(ty) => {
            let parts = [("inputs (i)", &ty.i), ("nodes (s)", &ty.s), ("outputs (o)", &ty.o)];
            let facts = parts.map(|(part, names)| fact(part, set(names)));
            let title = if subject.name.is_some() { subject.title() + " : " } else { String::new() };
            (format!("{title}{{{}}} -> {{{}}}", brief(&ty.i), brief(&ty.o)), facts.into())
        }
        // Only an occurrence net has a type.
        Err(_) => {
            let net = subject.model.net();
            let size = [counted(net.places().len(), "place"), counted(net.transitions().len(), "transition")];
            (subject.title(), vec![subject.model.class().description.to_string(), size.join(", ")])
        }
    }
}

/// A place, a transition, a named event or a label.
fn node(name: &Name, subject: &Subject) -> Option<Card> {
    let net = subject.model.net();
    if let Some(event) = net.event(name.as_str()) {
        return Some((format!("event {name} = {event}"), vec![]));
    }
    let node = match net.meaning(name.as_str()) {
        [] => return None,
        [node] => *node,
        group => {
            return Some((
                name.to_string(),
                vec![fact("any of", brief(group.iter().map(|&it| net.name(it))))],
            ));
        }
    };
    let name = net.name(node);
    let (title, mut facts) = match node {
        Node::Place(id) => {
            let place = &net[id];
            let names = |ids: &[_]| brief(&net.transition_names(ids.iter().copied()));
            let producers = match names(&place.producers) {
                _ if subject.model.is_input(id) => "none: it is an input".into(),
                producers => producers,
            };
            let title = format!("{} {name}", if place.is_marked() { "marked" } else { "place" });
            (title, vec![fact("producers", producers), fact("consumers", names(&place.consumers))])
        }
        Node::Transition(id) => {
            let [pre, post] =
                [&net[id].pre, &net[id].post].map(|ids| brief(ids.iter().map(|&it| &net[it].name)));
            let weight = Some(&net[id].weight).filter(|weight| !weight.is_one());
            let weight = weight.map(|weight| format!(" @ {}", abridged(weight))).unwrap_or_default();
            (format!("{name}: {pre} -> {post}").trim_end().to_owned() + &weight, vec![])
        }
    };
    facts.extend(net.label(node).map(|label| fact("label", label.as_str().into())));
    let mut cells = subject.model.cells().into_iter();
    let cell = cells.find(|cell| cell.places.contains(name) || cell.transitions.contains(name));
    facts.extend(cell.map(|cell| {
        fact("cell", format!("{{{}}} over {{{}}}", brief(&cell.transitions), brief(&cell.places)))
    }));
    Some((title, facts))
}

/// A name such as `fork[i]` stands for several nodes.
fn indexed(stem: &Name, subject: &Subject) -> Option<Card> {
    let has_stem =
        |name: &&Name| name.as_str().split_once('[').is_some_and(|(found, _)| found == stem.as_str());
    let mut names: Vec<_> = subject.vocabulary().filter(has_stem).collect();
    names.sort();
    (!names.is_empty()).then(|| (format!("{stem}[…]"), vec![fact("one of", brief(names))]))
}

fn probability(document: &Document, replay: &mut Replay, name: &Name, subject: Subject) -> String {
    let unknown = |reason: &str| fact("probability", format!("unknown: {reason}"));
    if !replay.is_sound {
        return unknown("a definition has an error");
    }
    replay.elaborator().enter(Subject::new(None, subject.model, None));
    let query = replay.session.parse(Source::new("hover", format!("P({name})")));
    match query.statements.iter().flat_map(|statement| replay.step(statement)).last() {
        Some(Output::Reply(reply)) => {
            fact("probability", (document.settings.render)(&reply).trim_matches([' ', '=', '\n']).into())
        }
        Some(Output::Diagnostic(found)) if !matches!(found.code, Code::TooLarge | Code::Interrupted) => {
            unknown(&found.message)
        }
        _ => unknown(TOO_HARD),
    }
}

fn set<'n>(names: impl IntoIterator<Item = &'n Name>) -> String {
    let names: Vec<_> = names.into_iter().collect();
    format!("{{{}}}", if names.len() <= MOST_NAMES { list(names) } else { brief(names) })
}

fn fact(heading: &str, value: String) -> String {
    format!("{heading:13}{}", if value.is_empty() { "none" } else { &value })
}
