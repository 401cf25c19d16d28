//! Writing a model in the format that a file's name asks for.

use std::path::Path;

use super::detect::Format;
use super::plain::Plain;
use super::problem::{Problem, ProblemKind, Result, quote, some_of};
use super::{bayes, pnml, slpn};
use crate::budget::Budget;
use crate::infer::{Evidence, Query};
use crate::model::Model;
use crate::name::Name;
use crate::net::{Net, Node};

/// What to write.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub format: Format,
    /// A net that was made from a Bayesian network is written with that network's variables, and not
    /// with one for each of its places and choices.
    pub own_variables: bool,
}

impl Target {
    /// What the extension of `path` asks for.
    pub fn of(path: &Path) -> Result<Self> {
        Ok(Self { format: Format::of(path)?, own_variables: false })
    }
}

#[derive(Debug)]
pub struct Written {
    pub text: String,
    /// A warning for each thing that the text does not keep.
    pub losses: Vec<Problem>,
}

pub fn write(model: &Model, target: Target, budget: &Budget) -> Result<Written> {
    let mut losses = Vec::new();
    let net = model.net();
    let network = || Query { model, evidence: &Evidence::default(), float: false, budget }.bayes_net();
    let format = target.format;
    let text = match format {
        Format::Script => crate::script::write(model, budget)? + "\n",
        Format::Pnml => pnml::write(&Plain::of(model, &mut losses)?, &mut losses)?,
        Format::Slpn => slpn::write(&Plain::of(model, &mut losses)?, &mut losses)?,
        Format::Bif => bayes::write_bif(&network()?, net, &mut losses)?,
        Format::XmlBif => bayes::write_xmlbif(&network()?, net, &mut losses)?,
    };
    match format {
        Format::Script => losses.extend(lost_labels(net)),
        _ => losses.extend(lost_events(net).into_iter().chain(truncation(net))),
    }
    Ok(Written { text, losses })
}

fn lost_labels(net: &Net) -> Option<Problem> {
    let loss = ProblemKind::Lossy
        .says("a script has no labels, so they are written as named events")
        .hint("queries can still use them, unless a node has the same name; output will show only names");
    net.nodes().any(|node| net.label(node).is_some()).then_some(loss)
}

/// In an unfolding, the old names of places are events too. Those of transitions become labels.
fn lost_events(net: &Net) -> Option<Problem> {
    let is_old_place = |(name, nodes): &(&Name, &[Node])| {
        nodes.iter().any(|&node| matches!(node, Node::Place(_)) && net.label(node) != Some(name))
    };
    let old_places = net.groups().into_iter().filter(is_old_place).map(|(name, _)| name);
    let events = net.events().iter().map(|(name, _)| name).chain(old_places);
    let events = some_of(events.map(|name| quote(name.as_str())));
    let loss =
        ProblemKind::Lossy.says(format!("the format has no named events, so these are lost: {events}"));
    (!events.is_empty()).then(|| loss.hint("a .pnb script keeps them"))
}

fn truncation(net: &Net) -> Option<Problem> {
    let message = format!(
        "this is an unfolding truncated at depth {}, and the file does not say so",
        net.truncated_at?
    );
    Some(ProblemKind::Lossy.says(message).hint("export the net that it came from to keep all of its runs"))
}
