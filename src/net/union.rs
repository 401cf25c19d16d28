//! The element-wise union of nets, and what a derived net inherits from its sources.
//!
//! Parallel and sequential composition are both this union; they differ only in the nodes that the parts
//! may share, which `Type` checks. So `⊕` is associative and commutative with the empty net as its unit,
//! `;` is associative with the identities as units, and `(A ; B) ⊕ (C ; D) = A ⊕ C ; B ⊕ D`.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Event, Net, Node, PlaceId, PlaceIds, TransitionId};
use crate::error::{Error, Result};
use crate::name::{Name, brief};

impl Net {
    /// All of each part but its priors, since an input of a part need not be one of the whole.
    pub fn union(parts: &[&Net]) -> Result<Net> {
        let mut union = Net::default();
        let mut rules = parts.iter().filter(|part| !part.transitions.is_empty()).map(|part| part.rule());
        if rules.next().is_some_and(|first| rules.any(|rule| rule != first)) {
            return Err(Error::MixedRules);
        }
        for &part in parts {
            union.absorb(part)?;
            union.inherit_names(part, |union, node| union.namesake(part, node).into_iter().collect());
            union.rule = union.rule.or(part.rule.filter(|_| !part.transitions.is_empty()));
            union.truncated_at = union.truncated_at.into_iter().chain(part.truncated_at).min();
            for choose in part.chooses() {
                if union.choose_over(choose.support()).is_some_and(|known| known != choose) {
                    let subject = format!("the `choose` over {}", brief(choose.support()));
                    return Err(Error::Disagreement { subject });
                }
                union.set_choose(choose.clone());
            }
        }
        // A `choose` or a query could not tell a transition from the copies of its namesake.
        let mut copies = union.transitions.iter().filter(|t| t.origin != t.name);
        if let Some(copy) = copies.find(|t| union.node(t.origin.as_str()).is_some()) {
            return Err(Error::Disagreement { subject: copy.origin.to_string() });
        }
        union.set_events(unambiguous_events(parts));
        Ok(union)
    }

    /// Takes over the rule, labels, groups and events of the net that this one was cut from.
    pub fn derived_from(mut self, source: &Net) -> Net {
        self.inherit(source, |net, node| net.namesake(source, node).into_iter().collect());
        self
    }

    /// `copies` tells which nodes of this net stand for a node of `source`.
    pub(super) fn inherit(&mut self, source: &Net, copies: impl Fn(&Net, Node) -> Vec<Node>) {
        self.inherit_names(source, &copies);
        let featured = source.featured.as_ref();
        self.featured = featured.map(|nodes| nodes.iter().flat_map(|&node| copies(self, node)).collect());
        self.rule = source.rule;
        self.truncated_at = source.truncated_at;
        self.set_events(source.events.clone());
    }

    fn inherit_names(&mut self, source: &Net, copies: impl Fn(&Net, Node) -> Vec<Node>) {
        for (&node, label) in &source.labels {
            for copy in copies(self, node) {
                self.labels.insert(copy, label.clone());
            }
        }
        for (name, nodes) in source.groups.iter().filter(|(name, _)| !source.nodes.contains_key(*name)) {
            let members: Vec<Node> = nodes.iter().flat_map(|&node| copies(self, node)).collect();
            if !members.is_empty() {
                let group = self.groups.entry(name.clone()).or_default();
                group.extend(members);
                group.sort();
                group.dedup();
            }
        }
    }

    /// The branches of a sum may share transitions, as long as they mean the same by them.
    fn absorb(&mut self, part: &Net) -> Result<()> {
        let mut copies = Vec::new();
        for place in &part.places {
            let copy = self.add_place(&place.name)?;
            self.set_tokens(copy, self[copy].tokens.max(place.tokens));
            copies.push(copy);
        }
        for t in part.transitions() {
            let name = &part[t].name;
            let copied = |places: &[PlaceId]| places.iter().map(|p| copies[p.index()]).collect::<PlaceIds>();
            let (pre, post) = (copied(&part[t].pre), copied(&part[t].post));
            let agrees = |known: TransitionId| {
                (&self[known].pre, &self[known].post, &self[known].weight) == (&pre, &post, &part[t].weight)
            };
            match self.node(name.as_str()) {
                None => {
                    self.copy_transition(part, t, name.clone(), &pre, &post);
                }
                Some(Node::Transition(known)) if agrees(known) => {}
                Some(_) => return Err(Error::Disagreement { subject: name.to_string() }),
            }
        }
        Ok(())
    }
}

/// An event is left out if another part means something else by its name. Bare wires only borrow the
/// events of the last net, so theirs give way.
fn unambiguous_events(parts: &[&Net]) -> Vec<(Name, Arc<Event>)> {
    let (mut events, mut first, mut ambiguous) = (Vec::new(), FxHashMap::default(), FxHashSet::default());
    let (wires, nets): (Vec<&Net>, Vec<&Net>) = parts.iter().partition(|part| part.transitions.is_empty());
    for part in nets.into_iter().chain(wires) {
        for (name, event) in &part.events {
            let known = *first.entry(name).or_insert_with(|| {
                events.push((name.clone(), event.clone()));
                event
            });
            if !part.transitions.is_empty() && !Arc::ptr_eq(known, event) && known != event {
                ambiguous.insert(name);
            }
        }
    }
    for part in parts.iter().filter(|_| !first.is_empty()) {
        let names = part.nodes.keys().chain(part.groups.keys());
        ambiguous.extend(names.filter(|name| part.event(name.as_str()).is_none()));
    }
    events.retain(|(name, _)| !ambiguous.contains(name));
    events
}
