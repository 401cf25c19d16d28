//! Writing `.slpn`.

use super::HEADER;
use crate::formats::numbers;
use crate::formats::plain::Plain;
use crate::formats::problem::{Problem, ProblemKind, Result, quote, some_of};
use crate::net::{Net, Node, PlaceId};

pub fn write(plain: &Plain, losses: &mut Vec<Problem>) -> Result<String> {
    let net = plain.net;
    let mut lines = vec![HEADER.to_owned(), "# number of places".to_owned(), net.places().len().to_string()];
    for place in net.places() {
        lines.push(format!("# initial tokens of {}", heading(net, Node::Place(place))));
        lines.push(u8::from(plain.marked[place.index()]).to_string());
    }
    lines.extend(["# number of transitions".to_owned(), net.transitions().len().to_string()]);
    for transition in net.transitions() {
        let weight = numbers::numeric(&plain.weights[transition.index()])?;
        lines.push(format!("# transition {}", heading(net, Node::Transition(transition))));
        lines.push(match plain.activity(transition).map(|activity| activity.as_str()) {
            Some(label) if label.is_empty() || label != label.trim() || label.contains(['\n', '\r']) => {
                return Err(ProblemKind::Unsupported
                    .says(format!(
                        "an .slpn label is one line with no space around it, unlike {}",
                        quote(label)
                    ))
                    .hint("rename the transition"));
            }
            Some(label) => format!("label {label}"),
            None => "silent".to_owned(),
        });
        lines.extend(["# weight".to_owned(), weight.to_string()]);
        lines.extend(places("input", &net[transition].pre).chain(places("output", &net[transition].post)));
    }
    losses.extend(renamed(net));
    if plain.needs_product {
        losses.push(
            ProblemKind::Lossy
                .says("the weights of an .slpn file are raced, so `weights product` is lost")
                .hint(
                    "answers may differ where rivals have unequal inputs; .pnml, .bif and .pnb keep the rule",
                ),
        );
    }
    Ok(lines.join("\n") + "\n")
}

fn places(side: &str, places: &[PlaceId]) -> impl Iterator<Item = String> {
    let indices = places.iter().map(|place| place.index().to_string());
    [format!("# number of {side} places"), places.len().to_string()].into_iter().chain(indices)
}

/// The name that a node gets when the file is read.
fn position(node: Node) -> String {
    match node {
        Node::Place(place) => format!("p{}", place.index()),
        Node::Transition(transition) => format!("t{}", transition.index()),
    }
}

/// Keeps the old name for people to read.
fn heading(net: &Net, node: Node) -> String {
    match (position(node), net.name(node).as_str()) {
        (new, old) if new == old => new,
        (new, old) => format!("{new}, which was {old:?}"),
    }
}

fn renamed(net: &Net) -> Option<Problem> {
    let changed = net.nodes().filter(|&node| position(node) != net.name(node).as_str());
    let changes =
        some_of(changed.map(|node| format!("{} to `{}`", quote(net.name(node).as_str()), position(node))));
    let labels_lost = net.places().any(|place| net.label(Node::Place(place)).is_some());
    let message = match (changes.is_empty(), labels_lost) {
        (true, false) => return None,
        (true, true) => ".slpn has no labels on places, so they are lost".to_owned(),
        (false, false) => format!(".slpn knows nodes by position, which renames {changes}"),
        (false, true) => {
            format!(".slpn knows nodes by position, which drops places' labels and renames {changes}")
        }
    };
    Some(
        ProblemKind::Lossy
            .says(message)
            .hint("comments in the file give the old names, and transitions keep labels"),
    )
}
