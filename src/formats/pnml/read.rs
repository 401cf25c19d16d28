//! Reading PNML.

use rustc_hash::FxHashMap;

use super::annotations::{self, Value};
use super::pages::{Contents, is_node};
use super::{OUR_TOOL, timing};
use crate::formats::draft::{Draft, Side};
use crate::formats::numbers;
use crate::formats::problem::{Problem, ProblemKind, Result, Span, quote, some_of};
use crate::formats::xml::Element;
use crate::name::Name;
use crate::net::{Net, Node, Rule};

pub fn read(root: Element, warnings: &mut Vec<Problem>) -> Result<Net> {
    let (net, contents) = the_net(root)?;
    let mut reader = Reader { contents: &contents, draft: Draft::default(), nodes: FxHashMap::default() };
    reader.places()?;
    let weighted = reader.transitions()?;
    let rule = match (weighted, reader.arcs()?) {
        (Some(_), Some(arc)) => {
            return Err(ProblemKind::Unsupported
                .at(arc, "the net has probabilities on arcs as well as weights on transitions")
                .hint("there is no agreed way to combine them: keep one kind"));
        }
        (None, Some(_)) => Rule::Product,
        _ if annotations::property(net, OUR_TOOL, "weights").is_some_and(|rule| rule.is("product")) => {
            Rule::Product
        }
        _ => Rule::Race,
    };
    let mut doubts = Vec::new();
    let net = reader.draft.finish(rule, &mut doubts)?;
    warnings.extend(ignored(&contents, &net).chain(doubts));
    Ok(net)
}

/// The file's one net that is not empty.
fn the_net<'a>(root: Element<'a>) -> Result<(Element<'a>, Contents<'a>)> {
    let outer =
        std::iter::once(root).chain(root.children()).chain(root.all("module").flat_map(Element::children));
    let mut nets = outer.filter(|element| element.is("net") && element.descendants().any(is_node));
    let Some(net) = nets.next() else {
        return Err(ProblemKind::Malformed
            .at(root.span(), "the file has no `net` with a place or a transition")
            .hint("check that the right file was saved, and in full"));
    };
    let contents = Contents::of(net)?;
    match nets.next() {
        Some(second) => Err(ProblemKind::Unsupported
            .at(second.span(), "the file holds more than one net")
            .hint("save each net in a file of its own")),
        None => Ok((net, contents)),
    }
}

struct Reader<'a> {
    contents: &'a Contents<'a>,
    draft: Draft,
    nodes: FxHashMap<Name, Node>,
}

impl Reader<'_> {
    fn places(&mut self) -> Result<()> {
        for (id, element) in &self.contents.places {
            let (tokens, span) = annotations::tokens(*element, &format!("place {}", quote(id.as_str())))?;
            let node = Node::Place(self.draft.place(id, &tokens, span)?);
            if self.nodes.insert(id.clone(), node).is_none() {
                self.label(node, *element);
            }
        }
        Ok(())
    }

    /// Tells where the first weight other than 1 is.
    fn transitions(&mut self) -> Result<Option<Span>> {
        let mut weighted = None;
        let Contents { transitions, stand_ins, definitions, .. } = self.contents;
        for &(ref id, element) in transitions.iter().filter(|(id, _)| !stand_ins.contains(id)) {
            let owner = format!("transition {}", quote(id.as_str()));
            timing::check_kind(element, &owner)?;
            let transition = self.draft.transition(id.clone(), element.span());
            let weight = timing::weight(element, &owner, definitions)?;
            self.draft.set_rank(transition, timing::rank(element)?);
            if !weight.is_one() {
                self.draft.set_weight(transition, weight, &element.span())?;
                weighted.get_or_insert_with(|| element.span());
            }
            self.nodes.insert(id.clone(), Node::Transition(transition));
            if !timing::is_silent(element) {
                self.label(Node::Transition(transition), element);
            }
        }
        Ok(weighted)
    }

    fn label(&mut self, node: Node, element: Element) {
        if let Some(Value { text, span }) = Value::of(element, "name") {
            self.draft.label(node, &text, span);
        }
    }

    /// Tells where the first probability other than 1 is.
    fn arcs(&mut self) -> Result<Option<Span>> {
        let mut weighted = None;
        for &arc in &self.contents.arcs {
            let (source, target) = (self.contents.end(arc, "source")?, self.contents.end(arc, "target")?);
            let owner = format!("the arc from {} to {}", quote(source.as_str()), quote(target.as_str()));
            let probability = annotations::probability(arc, &owner)?;
            let (transition, place, side) = match (self.nodes.get(&source), self.nodes.get(&target)) {
                (Some(&Node::Place(place)), Some(&Node::Transition(to))) => (to, place, Side::Input),
                (Some(&Node::Transition(from)), Some(&Node::Place(place))) => (from, place, Side::Output),
                (Some(_), Some(_)) => {
                    return Err(ProblemKind::Malformed
                        .at(arc.span(), format!("{owner} joins two nodes of the same kind"))
                        .hint("an arc joins a place and a transition"));
                }
                // One end is a stand-in, whose page has the real arcs.
                _ if probability.is_one() => continue,
                _ => {
                    return Err(ProblemKind::Unsupported
                        .at(arc.span(), format!("{owner} gives a probability to a whole subprocess"))
                        .hint("put a transition before the subprocess, and give the probability to that"));
                }
            };
            self.draft.arc(transition, place, side, arc.span())?;
            if !probability.is_one() {
                let weight = numbers::product(self.draft.weight(transition), &probability, arc.span())?;
                self.draft.set_weight(transition, weight, &arc.span())?;
                weighted.get_or_insert_with(|| arc.span());
            }
        }
        Ok(weighted)
    }
}

/// One warning for each kind of annotation that has no effect, at the first of its kind.
fn ignored(Contents { places, transitions, .. }: &Contents, net: &Net) -> impl Iterator<Item = Problem> {
    let warn = |nodes: &[(Name, Element)], find: fn(Element) -> Option<Span>, what: &str, hint: &str| {
        let found = nodes.iter().filter_map(|(id, element)| Some((id, find(*element)?)));
        let (_, span) = found.clone().next()?;
        let names = some_of(found.map(|(id, _)| quote(net.familiar(id).as_str())));
        Some(ProblemKind::Ignored.at(span, format!("{what} are ignored, on {names}")).hint(hint))
    };
    let warnings = [
        warn(transitions, timing::delay, "delays", "weights decide which transition fires, not times"),
        warn(transitions, timing::guard, "guards", "pnbn has no data, so every guard is taken to hold"),
        warn(
            places,
            annotations::capacity,
            "capacities",
            "a transition fires even if a place that it fills is full",
        ),
    ];
    warnings.into_iter().flatten()
}
