//! The net, with each s-cell or region outlined as in the paper's figures.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::figure::{self, Figure, Shape};
use super::text;
use crate::error::Result;
use crate::infer::{Evidence, Query};
use crate::model::Model;
use crate::name::{Name, braced, list};
use crate::net::{Distribution, Event, Net, Node};

const CAPTIONED_DISTRIBUTIONS: usize = 8;

pub(super) fn figure(query: &Query) -> Result<Figure> {
    let (model, net) = (query.model, query.model.net());
    let mut nodes: Vec<Node> = net.nodes().filter(|&node| model.has(node)).collect();
    nodes.sort_by_key(|&node| net.name(node));
    super::admit(nodes.len(), query.budget)?;
    let mut figure = Figure { title: "Petri net".into(), arrows: true, ..Figure::default() };
    let at: FxHashMap<Node, usize> =
        nodes.iter().map(|&node| (node, figure.add(drawn(model, node)))).collect();

    for t in net.transitions().filter(|&t| model.has(Node::Transition(t))) {
        let here = at[&Node::Transition(t)];
        figure.edges.extend(net[t].pre.iter().map(|&place| (at[&Node::Place(place)], here)));
        figure.edges.extend(net[t].post.iter().map(|&place| (here, at[&Node::Place(place)])));
    }
    for (group, cell) in model.cells().iter().enumerate() {
        figure.groups.push(format!("C{}", group + 1));
        for node in cell.places.iter().chain(&cell.transitions).filter_map(|name| net.node(name.as_str())) {
            figure.nodes[at[&node]].group = Some(group);
        }
    }
    if *query.evidence != Evidence::default() {
        let observed = observed(net, query.evidence);
        for (node, probability) in query.marginals()? {
            if let Some(&at) = at.get(&node) {
                figure.nodes[at].probability = Some(super::chance(&probability, "draw … given")?);
            }
        }
        for node in &nodes {
            figure.nodes[at[node]].evidence = observed.contains(node);
        }
    }
    figure.caption = super::caption(query);
    if figure.nodes.iter().any(|node| matches!(node.shape, Shape::Transition) && node.group.is_none()) {
        figure.caption.push("Transitions outside the outlines never fire".into());
    }
    figure.caption.extend(distributions(net).iter().map(|line| text::abridge(line, text::CAPTION_COLUMNS)));
    Ok(figure)
}

/// What people call a node.
pub(super) fn title(net: &Net, node: Node) -> &str {
    net.label(node).unwrap_or(net.name(node)).as_str()
}

fn drawn(model: &Model, node: Node) -> figure::Node {
    let net = model.net();
    let (shape, note) = match node {
        Node::Transition(t) => (
            Shape::Transition,
            (!net[t].weight.is_one()).then(|| format!("@ {}", text::number(&net[t].weight))),
        ),
        Node::Place(place) if model.is_input(place) => {
            let prior = net.prior_of(net[place].name.as_str()).filter(|prior| prior.support().len() == 1);
            let chance = prior.and_then(|prior| prior.outcomes().iter().find(|(holds, _)| !holds.is_empty()));
            let note = chance.map_or("input".into(), |(_, chance)| format!("prior {}", text::number(chance)));
            (Shape::Place { marked: false }, Some(note))
        }
        Node::Place(place) => (Shape::Place { marked: net[place].is_marked() }, None),
    };
    let (notes, tooltip) = (note.into_iter().collect(), net.name(node).as_str().into());
    figure::Node { notes, tooltip, ..figure::Node::new(shape, title(net, node)) }
}

/// The `choose`s and joint priors, which belong to no single node.
fn distributions(net: &Net) -> Vec<String> {
    let line = |keyword: &str, given: &Distribution| {
        let set = |names: &[Name]| if names.len() == 1 { list(names) } else { braced(names) };
        let entries =
            given.outcomes().iter().map(|(names, p)| format!("{}: {}", set(names), text::number(p)));
        format!("{keyword} {{ {} }}", entries.collect::<Vec<_>>().join(", "))
    };
    let joint = net.priors().filter(|prior| prior.support().len() > 1).map(|prior| line("prior", prior));
    let mut lines: Vec<String> = joint.chain(net.chooses().map(|choose| line("choose", choose))).collect();
    if lines.len() > CAPTIONED_DISTRIBUTIONS {
        let more = lines.drain(CAPTIONED_DISTRIBUTIONS - 1..).count();
        lines.push(format!("and {more} more, which `show net` lists"));
    }
    lines
}

/// The nodes that the evidence mentions.
pub(super) fn observed(net: &Net, evidence: &Evidence) -> FxHashSet<Node> {
    let mut pending: Vec<&Event> =
        evidence.holds.iter().chain(evidence.soft.iter().map(|soft| &soft.event)).collect();
    let (mut nodes, mut seen) = (FxHashSet::default(), FxHashSet::default());
    while let Some(event) = pending.pop() {
        match event {
            Event::Holds(name) | Event::Final(name) => nodes.extend(net.meaning(name.as_str())),
            Event::Not(inner) => pending.push(inner),
            Event::And(parts) | Event::Or(parts) => pending.extend(parts),
            Event::Named(_, inner) if seen.insert(Arc::as_ptr(inner)) => pending.push(inner),
            _ => {}
        }
    }
    nodes
}
