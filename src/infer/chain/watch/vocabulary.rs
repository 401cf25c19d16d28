//! Events as claims, and the things that those claims refer to by number.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::claim::{Claim, ClaimId, Claims};
use crate::budget::deeper;
use crate::error::{Error, Result};
use crate::name::Name;
use crate::net::{Amount, Comparison, Condition, Event, Mentions, Net, Node, Ordered, PlaceId, TransitionId};
use crate::number::Number;

/// A position in one of the lists of a [`Vocabulary`].
pub type Id = usize;

#[derive(Clone, Default)]
pub struct Vocabulary {
    /// Each in order of id.
    pub sets: IndexSet<Vec<TransitionId>, FxBuildHasher>,
    pub words: IndexSet<Vec<Name>, FxBuildHasher>,
    /// The firings with which the run must begin.
    pub course: Vec<TransitionId>,
    /// By their text, since numbers have no hash. Likewise the amounts.
    pub conditions: IndexMap<String, Condition, FxBuildHasher>,
    pub amounts: IndexMap<String, Amount, FxBuildHasher>,
    pub deadlines: Vec<Number>,
    /// Those in which a token may stay.
    pub places: IndexSet<PlaceId, FxBuildHasher>,
    /// It matters whether the run ends.
    pub hears_end: bool,
    /// It matters that the end comes with the last firing, and not after it.
    pub orders_end: bool,
}

impl Vocabulary {
    /// The nodes that a run must have for the claims to be read off it.
    pub fn nodes(&self, net: &Net) -> Vec<Node> {
        let mentions = self.conditions.values().fold(Mentions::default(), Mentions::condition);
        let names = self.amounts.values().fold(mentions, Mentions::amount).names;
        let places =
            names.into_iter().flat_map(|name| net.places_named(name)).chain(self.places.iter().copied());
        let takers = self.places.iter().flat_map(|&place| &net[place].consumers);
        let mut transitions: Vec<_> = self.sets.iter().flatten().chain(takers).copied().collect();
        if self.hears_end || self.words.iter().any(|word| !word.is_empty()) {
            transitions.extend(net.transitions().filter(|&t| self.hears_end || !net[t].silent));
        }
        places.map(Node::Place).chain(transitions.into_iter().map(Node::Transition)).collect()
    }
}

/// Turns events into claims about a run that has not yet seen its first marking.
pub struct Reader<'n> {
    net: &'n Net,
    pub claims: Claims,
    pub vocabulary: Vocabulary,
    /// By address, and by whether they stood inside a `before`.
    named: FxHashMap<(*const Event, bool), ClaimId>,
    is_ordering: bool,
}

impl<'n> Reader<'n> {
    pub fn new(net: &'n Net) -> Reader<'n> {
        let (claims, vocabulary, named) = Default::default();
        Reader { net, claims, vocabulary, named, is_ordering: false }
    }

    pub fn event(&mut self, event: &Event) -> Result<ClaimId> {
        let net = self.net;
        Ok(match event {
            Event::Constant(holds) => self.claims.truth(*holds),
            Event::Holds(name) => {
                self.any(name, "a place or transition", net.meaning(name.as_str()).to_vec())?
            }
            Event::Final(name) => {
                let (kept, contested): (Vec<_>, Vec<_>) =
                    net.places_named(name).partition(|&place| net[place].consumers.is_empty());
                let mut ways: Vec<_> = contested.into_iter().map(|place| self.stays(place)).collect();
                if ways.is_empty() || !kept.is_empty() {
                    ways.push(self.any(name, "a place", kept.into_iter().map(Node::Place).collect())?);
                }
                self.claims.at_least(1, ways)
            }
            Event::Ends => self.at_end(Claim::Ends),
            Event::Not(inner) => self.event(inner).map(|inner| self.claims.not(inner))?,
            Event::And(parts) => self.events(parts).map(|parts| self.claims.all(parts))?,
            Event::Or(parts) => self.events(parts).map(|parts| self.claims.at_least(1, parts))?,
            Event::Count(parts, comparison, count) => {
                let parts = self.events(parts)?;
                self.compared(*comparison, *count, |claims, count| claims.at_least(count, parts.clone()))
            }
            Event::Times(name, comparison, count) => {
                let set = self.set(transitions_named(net, name)?);
                self.compared(*comparison, *count, |claims, count| claims.fires(set, count))
            }
            Event::Named(_, inner) => {
                let key = (Arc::as_ptr(inner), self.is_ordering);
                if !self.named.contains_key(&key) {
                    let claim = deeper(|| self.event(inner))?;
                    self.named.insert(key, claim);
                }
                self.named[&key]
            }
            Event::Ordered(ordered) => self.ordered(ordered)?,
        })
    }

    pub fn events(&mut self, events: &[Event]) -> Result<Vec<ClaimId>> {
        events.iter().map(|event| self.event(event)).collect()
    }

    fn ordered(&mut self, ordered: &Ordered) -> Result<ClaimId> {
        Ok(match ordered {
            Ordered::Ever(Condition::Marked(name)) => {
                self.any(name, "a place", self.net.places_named(name).map(Node::Place).collect())?
            }
            Ordered::Ever(condition) => self.ever(condition.clone()),
            Ordered::Before(first, second) => {
                let outer = std::mem::replace(&mut self.is_ordering, true);
                let claim = Claim::Before(self.event(first)?, self.event(second)?);
                self.is_ordering = outer;
                self.claims.add(claim)
            }
            Ordered::Starts(labels) | Ordered::Trace(labels) => {
                let word = self.vocabulary.words.insert_full(labels.clone()).0;
                let whole = matches!(ordered, Ordered::Trace(_));
                let claim = Claim::Shows { word, read: 0, whole };
                if whole { self.at_end(claim) } else { self.claims.add(claim) }
            }
            Ordered::Within(time, event) => {
                let (deadline, claim) = (self.deadline(time)?, self.event(event)?);
                self.claims.within(deadline, claim)
            }
            Ordered::At(time, condition) => self.at(time, &Amount::Count(vec![condition.clone()]))?,
        })
    }

    /// What a run shows after it has started with these labels.
    pub fn sequel(&mut self, labels: &[Name]) -> ClaimId {
        self.vocabulary.words.insert(labels.to_vec());
        self.at_end(Claim::Sequel { skipped: labels.len() as u32 })
    }

    /// The run begins with these firings. A reader takes only one course.
    pub fn course(&mut self, firings: &[TransitionId]) -> ClaimId {
        self.vocabulary.course = firings.to_vec();
        self.claims.add(if firings.is_empty() { Claim::Known(1) } else { Claim::Course { read: 0 } })
    }

    /// The value of an amount that is always whole.
    pub fn at(&mut self, time: &Number, amount: &Amount) -> Result<ClaimId> {
        let deadline = self.deadline(time)?;
        let amount = self.vocabulary.amounts.insert_full(amount.to_string(), amount.clone()).0;
        Ok(self.claims.add(Claim::At { deadline, amount }))
    }

    /// Any of the nodes that `name` stands for occurs. Where it can, it watches a place's producers and
    /// not the place, whose tokens then need no counting.
    fn any(&mut self, name: &Name, wanted: &'static str, nodes: Vec<Node>) -> Result<ClaimId> {
        if nodes.is_empty() {
            return Err(Error::UnknownName { name: name.clone(), wanted });
        }
        let (net, mut causes, mut ways) = (self.net, Vec::new(), Vec::new());
        for node in nodes {
            match node {
                Node::Transition(transition) => causes.push(transition),
                Node::Place(place) if net[place].is_marked() => return Ok(self.claims.truth(true)),
                Node::Place(place) if net.is_input(place) => {
                    ways.push(self.ever(Condition::Marked(net[place].name.clone())))
                }
                Node::Place(place) => causes.extend(&net[place].producers),
            }
        }
        if !causes.is_empty() {
            let set = self.set(causes);
            ways.push(self.claims.fires(set, 1));
        }
        Ok(self.claims.at_least(1, ways))
    }

    fn set(&mut self, mut transitions: Vec<TransitionId>) -> Id {
        transitions.sort_unstable();
        transitions.dedup();
        self.vocabulary.sets.insert_full(transitions).0
    }

    fn ever(&mut self, condition: Condition) -> ClaimId {
        let condition = self.vocabulary.conditions.insert_full(condition.to_string(), condition).0;
        self.claims.add(Claim::Ever { condition })
    }

    fn stays(&mut self, place: PlaceId) -> ClaimId {
        let place = self.vocabulary.places.insert_full(place).0;
        self.claims.add(Claim::Stays { place })
    }

    fn at_end(&mut self, claim: Claim) -> ClaimId {
        self.vocabulary.hears_end = true;
        self.vocabulary.orders_end |= self.is_ordering;
        self.claims.add(claim)
    }

    fn deadline(&mut self, time: &Number) -> Result<Id> {
        if time.is_symbolic() || time.is_negative() || *time == Number::Infinite {
            let wanted = "a finite time of 0 or more, without parameters";
            return Err(Error::WrongNumber { wanted, found: time.to_string() });
        }
        let deadlines = &mut self.vocabulary.deadlines;
        Ok(deadlines.iter().position(|known| known == time).unwrap_or_else(|| {
            deadlines.push(time.clone());
            deadlines.len() - 1
        }))
    }

    /// Any comparison with a count, from claims that there are at least so many.
    fn compared(
        &mut self,
        comparison: Comparison,
        count: u64,
        at_least: impl Fn(&mut Claims, u64) -> ClaimId,
    ) -> ClaimId {
        let claims = &mut self.claims;
        let (reached, passed) = (at_least(claims, count), at_least(claims, count.saturating_add(1)));
        let (short, not_passed) = (claims.not(reached), claims.not(passed));
        match comparison {
            Comparison::AtLeast => reached,
            Comparison::Greater => passed,
            Comparison::Less => short,
            Comparison::AtMost => not_passed,
            Comparison::Equal => claims.all(vec![reached, not_passed]),
            Comparison::Unequal => claims.at_least(1, vec![short, passed]),
        }
    }
}

/// At least one.
pub fn transitions_named(net: &Net, name: &Name) -> Result<Vec<TransitionId>> {
    let transitions: Vec<_> = net.transitions_named(name).collect();
    if transitions.is_empty() {
        return Err(Error::UnknownName { name: name.clone(), wanted: "a transition" });
    }
    Ok(transitions)
}
