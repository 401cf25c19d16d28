//! Safe Petri nets with weights, and the paper's operations on them. Knows nothing of spans or text.

mod annex;
mod canonical;
mod choice;
mod condition;
mod delta;
mod distribution;
mod event;
mod game;
mod history;
mod inscription;
mod mention;
mod naming;
mod occurrence;
mod region;
mod subnet;
mod transaction;
mod unfold;
mod union;
mod variables;

use std::ops::Index;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub use annex::Annex;
pub use choice::Piece;
pub use condition::{Amount, Comparison, Condition, Operation};
pub use distribution::{Choose, Distribution, Prior};
pub use event::{Event, Ordered};
pub use game::{Field, Firing, Full, Game, Gauge, Marking, Test, Value};
pub use inscription::Inscription;
pub use mention::{Mentions, Rewrite};
pub use region::{Region, Shape};
pub use transaction::Transaction;
pub use variables::Variable;

use crate::error::{Error, Result};
use crate::name::Name;
use crate::number::Number;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PlaceId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TransitionId(pub u32);

impl PlaceId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl TransitionId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Node {
    Place(PlaceId),
    Transition(TransitionId),
}

pub type PlaceIds = SmallVec<[PlaceId; 4]>;
pub type TransitionIds = SmallVec<[TransitionId; 4]>;

#[derive(Clone, Debug)]
pub struct Place {
    pub name: Name,
    /// At the start. Only `Rule::Rates` allows more than one.
    pub tokens: u32,
    /// In order of id, as are the consumers.
    pub producers: TransitionIds,
    pub consumers: TransitionIds,
}

#[derive(Clone, Debug)]
pub struct Transition {
    pub name: Name,
    /// The name by which a `choose` knows it: in an unfolding, that of the transition it copies.
    pub origin: Name,
    /// In the order written, as is the post-set.
    pub pre: PlaceIds,
    pub post: PlaceIds,
    pub weight: Number,
    /// Traces do not show it.
    pub silent: bool,
    /// It stands for a row that a Bayesian network leaves undefined, so no answer may depend on it.
    pub undefined: bool,
    /// `None` for a plain transition, which is all that the paper's rules allow.
    inscription: Option<Arc<Inscription>>,
}

impl Place {
    pub fn is_marked(&self) -> bool {
        self.tokens > 0
    }
}

impl Transition {
    /// The pre-set in order of id, so that two can be compared.
    pub fn sorted_pre(&self) -> PlaceIds {
        let mut pre = self.pre.clone();
        pre.sort_unstable();
        pre
    }
}

/// How weights give δ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rule {
    #[default]
    Product,
    Race,
    /// A generalised stochastic Petri net: all that may fire race, and time passes.
    Rates,
}

impl Rule {
    /// The word after `weights`.
    pub fn keyword(self) -> &'static str {
        match self {
            Rule::Product => "product",
            Rule::Race => "race",
            Rule::Rates => "rates",
        }
    }
}

/// Where the weights came from, which tells what they may be taken for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Provenance {
    /// A script, or a file that has rates: they mean what the rule says.
    #[default]
    Stated,
    /// A file or a log without rates: they say how often, and not how fast.
    Frequencies,
}

/// A marked net, with all that gives its runs their probabilities.
#[derive(Clone, Debug, Default)]
pub struct Net {
    places: Vec<Place>,
    transitions: Vec<Transition>,
    nodes: FxHashMap<Name, Node>,
    /// `None` until someone says, which means `Rule::Product`.
    pub rule: Option<Rule>,
    pub provenance: Provenance,
    /// The depth at which an unfolding was cut, if that left anything out.
    pub truncated_at: Option<usize>,
    distributions: distribution::Distributions,
    labels: FxHashMap<Node, Name>,
    groups: FxHashMap<Name, Vec<Node>>,
    events: Vec<(Name, Arc<Event>)>,
    event_of: FxHashMap<Name, Arc<Event>>,
    /// Where only some nodes mean something to people, as in a net made from a Bayesian network.
    pub featured: Option<Vec<Node>>,
    /// What the file that it was read from says besides, so that writing it back loses nothing.
    pub annex: Option<Arc<Annex>>,
}

impl Net {
    /// The place of this name, added if it is new.
    pub fn add_place(&mut self, name: &Name) -> Result<PlaceId> {
        let id = PlaceId(self.places.len() as u32);
        match *self.nodes.entry(name.clone()).or_insert(Node::Place(id)) {
            Node::Transition(_) => Err(Error::NameTaken { name: name.clone(), taken_by: "a transition" }),
            Node::Place(known) if known != id => Ok(known),
            Node::Place(_) => {
                let (producers, consumers) = Default::default();
                self.places.push(Place { name: name.clone(), tokens: 0, producers, consumers });
                Ok(id)
            }
        }
    }

    /// Makes room for so many more transitions.
    pub fn reserve(&mut self, transitions: usize) {
        self.transitions.reserve(transitions);
        self.nodes.reserve(transitions);
    }

    pub fn mark(&mut self, place: PlaceId) {
        self.set_tokens(place, self[place].tokens.max(1));
    }

    pub fn set_tokens(&mut self, place: PlaceId, tokens: u32) {
        self.places[place.index()].tokens = tokens;
    }

    /// Changes nothing if it fails.
    pub fn add_transition(
        &mut self,
        name: Name,
        pre: &[PlaceId],
        post: &[PlaceId],
        weight: Number,
    ) -> Result<TransitionId> {
        if let Some(node) = self.node(name.as_str()) {
            let taken_by = if matches!(node, Node::Place(_)) { "a place" } else { "a transition" };
            return Err(Error::NameTaken { name, taken_by });
        }
        if pre.is_empty() && self.rule() != Rule::Rates {
            return Err(Error::NoInput { transition: name });
        }
        if let Some(place) = repeated(pre).or_else(|| repeated(post)) {
            return Err(Error::RepeatedArc { transition: name, place: self[place].name.clone() });
        }
        check_weight(&name, &weight)?;
        let id = TransitionId(self.transitions.len() as u32);
        for place in pre {
            self.places[place.index()].consumers.push(id);
        }
        for place in post {
            self.places[place.index()].producers.push(id);
        }
        self.nodes.insert(name.clone(), Node::Transition(id));
        let (pre, post) = (SmallVec::from_slice(pre), SmallVec::from_slice(post));
        self.transitions.push(Transition {
            origin: name.clone(),
            name,
            pre,
            post,
            weight,
            silent: false,
            undefined: false,
            inscription: None,
        });
        Ok(id)
    }

    /// Like [`Net::add_transition`], and adds the places that are new.
    pub fn declare_transition(
        &mut self,
        name: &str,
        pre: &[&str],
        post: &[&str],
        weight: Number,
    ) -> Result<()> {
        let known = self.places.len();
        let mut places = |names: &[&str]| -> Result<PlaceIds> {
            names.iter().map(|&name| self.add_place(&name.into())).collect()
        };
        let (pre, post) = (places(pre), places(post));
        let added = pre.and_then(|pre| self.add_transition(name.into(), &pre, &post?, weight));
        if added.is_err() {
            for place in self.places.drain(known..) {
                self.nodes.remove(&place.name);
            }
        }
        added.map(drop)
    }

    pub fn set_origin(&mut self, transition: TransitionId, origin: Name) {
        self.transitions[transition.index()].origin = origin;
    }

    pub fn set_silent(&mut self, transition: TransitionId, silent: bool) {
        self.transitions[transition.index()].silent = silent;
    }

    pub fn set_undefined(&mut self, transition: TransitionId) {
        self.transitions[transition.index()].undefined = true;
    }

    pub fn set_weight(&mut self, transition: TransitionId, weight: Number) -> Result<()> {
        check_weight(&self[transition].name, &weight)?;
        self.transitions[transition.index()].weight = weight;
        Ok(())
    }

    pub fn rule(&self) -> Rule {
        self.rule.unwrap_or_default()
    }

    pub fn places(&self) -> impl ExactSizeIterator<Item = PlaceId> + DoubleEndedIterator + Clone + use<> {
        (0..self.places.len() as u32).map(PlaceId)
    }

    pub fn transitions(
        &self,
    ) -> impl ExactSizeIterator<Item = TransitionId> + DoubleEndedIterator + Clone + use<> {
        (0..self.transitions.len() as u32).map(TransitionId)
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node> + use<> {
        self.places().map(Node::Place).chain(self.transitions().map(Node::Transition))
    }

    pub fn node(&self, name: &str) -> Option<Node> {
        self.nodes.get(name).copied()
    }

    pub fn place(&self, name: &str) -> Option<PlaceId> {
        if let Node::Place(place) = self.node(name)? { Some(place) } else { None }
    }

    pub fn transition(&self, name: &str) -> Option<TransitionId> {
        if let Node::Transition(transition) = self.node(name)? { Some(transition) } else { None }
    }

    pub fn name(&self, node: Node) -> &Name {
        match node {
            Node::Place(place) => &self[place].name,
            Node::Transition(transition) => &self[transition].name,
        }
    }

    /// A place with no producer that is not marked.
    pub fn is_input(&self, place: PlaceId) -> bool {
        !self[place].is_marked() && self[place].producers.is_empty()
    }

    /// Every weight and probability.
    pub fn numbers(&self) -> impl Iterator<Item = &Number> {
        let outcomes = self.priors().chain(self.chooses()).flat_map(Distribution::outcomes);
        self.transitions.iter().map(|t| &t.weight).chain(outcomes.map(|(_, chance)| chance))
    }

    /// The same net with `change` applied to every weight and probability, each checked again.
    pub fn map_numbers(&self, change: impl Fn(&Number) -> Result<Number>) -> Result<Net> {
        let mut net = self.clone();
        for transition in self.transitions() {
            net.set_weight(transition, change(&self[transition].weight)?)?;
        }
        net.distributions.map_numbers(change)?;
        Ok(net)
    }
}

fn check_weight(transition: &Name, weight: &Number) -> Result<()> {
    if weight.is_negative() || matches!(weight, Number::Infinite) {
        return Err(Error::BadWeight { transition: transition.clone(), weight: weight.to_string() });
    }
    Ok(())
}

fn repeated(places: &[PlaceId]) -> Option<PlaceId> {
    let mut sorted = PlaceIds::from_slice(places);
    sorted.sort_unstable();
    sorted.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| pair[0])
}

impl Index<PlaceId> for Net {
    type Output = Place;

    fn index(&self, id: PlaceId) -> &Place {
        &self.places[id.index()]
    }
}

impl Index<TransitionId> for Net {
    type Output = Transition;

    fn index(&self, id: TransitionId) -> &Transition {
        &self.transitions[id.index()]
    }
}
