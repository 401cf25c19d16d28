//! A model as other Petri net tools can hold it: a marking, and a weight on each transition.

use rustc_hash::FxHashSet;

use super::problem::{Problem, ProblemKind, Result, quote, some_of};
use crate::model::Model;
use crate::name::{Name, brief};
use crate::net::{Choose, Net, Node, Region, Rule, Shape, TransitionId, TransitionIds};
use crate::number::Number;

pub(super) struct Plain<'a> {
    pub net: &'a Net,
    /// By place.
    pub marked: Vec<bool>,
    /// By transition.
    pub weights: Vec<Number>,
    /// Whether the weights give other answers when they are raced, as other tools do.
    pub needs_product: bool,
    has_labels: bool,
}

impl<'a> Plain<'a> {
    /// Adds to `losses` all that a marking and weights cannot say.
    pub fn of(model: &'a Model, losses: &mut Vec<Problem>) -> Result<Self> {
        let net = model.net();
        if model.written_term().is_some() {
            return Err(ProblemKind::Unsupported
                .says("this format holds nets, but the model is a term")
                .hint("export the net that it is made from, or write a .pnb script or a Bayesian network"));
        }
        if net.nodes().next().is_none() {
            return Err(ProblemKind::Unsupported
                .says("the net is empty")
                .hint("declare or import a net first"));
        }
        let regions = &model.analysis().regions;
        let needs_product =
            net.rule() == Rule::Product && regions.iter().any(|region| clusters(net, region).is_none());
        let has_labels = net.transitions().any(|t| net.label(Node::Transition(t)).is_some());
        let (marked, weights) = (marking(net, losses), weights(net, regions, losses));
        Ok(Self { net, marked, weights, needs_product, has_labels })
    }

    /// What process miners call the activity. Among labelled transitions, one without a label is silent.
    pub fn activity(&self, transition: TransitionId) -> Option<&Name> {
        let unlabelled = (!self.has_labels).then_some(&self.net[transition].origin);
        self.net.label(Node::Transition(transition)).or(unlabelled)
    }
}

/// Only a prior that leaves nothing to chance is a marking.
fn marking(net: &Net, losses: &mut Vec<Problem>) -> Vec<bool> {
    let mut marked: Vec<_> = net.places().map(|place| net[place].is_marked()).collect();
    let mut settled = FxHashSet::default();
    for prior in net.priors() {
        if let Some((places, _)) = prior.outcomes().iter().find(|(_, chance)| chance.is_one()) {
            settled.extend(prior.support());
            for place in places.iter().filter_map(|name| net.place(name.as_str())) {
                marked[place.index()] |= net.is_input(place);
            }
        }
    }
    let inputs = net.places().filter(|&place| net.is_input(place)).map(|place| &net[place].name);
    let open = some_of(inputs.filter(|name| !settled.contains(name)).map(|name| quote(name.as_str())));
    if !open.is_empty() {
        losses.push(
            ProblemKind::Lossy
                .says(format!(
                    "the format has no priors, so these inputs are written without a token: {open}"
                ))
                .hint("to keep a prior, let a marked place choose between filling the input and not"),
        );
    }
    marked
}

/// In a free choice, a `choose` is as good as weights.
fn weights(net: &Net, regions: &[Region], losses: &mut Vec<Problem>) -> Vec<Number> {
    let mut weights: Vec<_> = net.transitions().map(|t| net[t].weight.clone()).collect();
    let mut kept = FxHashSet::default();
    for cluster in regions.iter().filter_map(|region| clusters(net, region)).flatten() {
        let mut origins: Vec<_> = cluster.iter().map(|&t| net[t].origin.clone()).collect();
        origins.sort();
        let is_free = |choose: &&Choose| choose.outcomes().iter().all(|(names, _)| names.len() == 1);
        // In an unfolding the same `choose` may also apply where it cannot be kept.
        let is_original = cluster.iter().all(|&t| net[t].origin == net[t].name);
        if let Some(choose) = net.choose_over(&origins).filter(is_free).filter(|_| is_original) {
            kept.insert(choose.support());
            for (names, chance) in choose.outcomes() {
                if let Some(transition) = net.transition(names[0].as_str()) {
                    weights[transition.index()] = chance.clone();
                }
            }
        }
    }
    let lost = net.chooses().filter(|choose| !kept.contains(choose.support()));
    let lost = some_of(lost.map(|choose| format!("{{{}}}", brief(choose.support()))));
    if !lost.is_empty() {
        losses.push(
            ProblemKind::Lossy
                .says(format!("the format has only weights, so the `choose` is lost over {lost}"))
                .hint("there the weights decide, and answers will differ; .bif and .pnb keep every `choose`"),
        );
    }
    weights
}

/// The sets of rivals in a region, if rivals always have equal pre-sets.
fn clusters(net: &Net, region: &Region) -> Option<Vec<TransitionIds>> {
    let mut transitions = region.transitions.clone();
    transitions.sort_by_cached_key(|&transition| net[transition].sorted_pre());
    let clusters = transitions.chunk_by(|&a, &b| net[a].sorted_pre() == net[b].sorted_pre());
    let clusters: Vec<_> = clusters.map(TransitionIds::from_slice).collect();
    (clusters.len() == 1 || region.shape == Shape::FreeChoiceLoop).then_some(clusters)
}
