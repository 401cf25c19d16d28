//! Runs as brute force sees them, and what events mean there.

use std::collections::{BTreeMap, BTreeSet};

use crate::infer::Evidence;
use crate::name::Name;
use crate::net::{Event, Net, Node, PlaceId, TransitionId};
use crate::number::Number;

pub type Marking = BTreeSet<PlaceId>;

/// All that an event can ask of a run.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct World {
    pub happened: BTreeSet<Node>,
    pub tokens: Marking,
    pub diverges: bool,
    /// For each name that is counted: its firings, and the count beyond which they are not told apart.
    pub firings: BTreeMap<Name, (u64, u64)>,
}

pub type Worlds = BTreeMap<World, Number>;

impl World {
    pub fn satisfies(&self, net: &Net, event: &Event) -> bool {
        match event {
            Event::Constant(value) => *value,
            Event::Holds(name) => self.happened.contains(&net.node(name.as_str()).unwrap()),
            Event::Final(name) => self.tokens.contains(&net.place(name.as_str()).unwrap()),
            Event::Ends => !self.diverges,
            Event::Not(inner) => !self.satisfies(net, inner),
            Event::And(parts) => parts.iter().all(|part| self.satisfies(net, part)),
            Event::Or(parts) => parts.iter().any(|part| self.satisfies(net, part)),
            Event::Named(_, inner) => self.satisfies(net, inner),
            Event::Count(parts, how, bound) => {
                how.accepts((parts.iter().filter(|part| self.satisfies(net, part)).count() as u64).cmp(bound))
            }
            Event::Times(name, how, bound) => how.accepts(self.firings[name].0.cmp(bound)),
            Event::Ordered(_) => unreachable!("{event} is not for the cells"),
        }
    }

    /// Starts to count what the event needs.
    pub fn count_for(&mut self, event: &Event) {
        match event {
            Event::Times(name, _, bound) => {
                let (_, cap) = self.firings.entry(name.clone()).or_default();
                *cap = (bound + 1).max(*cap);
            }
            Event::Not(inner) => self.count_for(inner),
            Event::Named(_, inner) => self.count_for(inner),
            Event::And(parts) | Event::Or(parts) | Event::Count(parts, ..) => {
                parts.iter().for_each(|part| self.count_for(part));
            }
            _ => {}
        }
    }

    pub fn enables(&self, net: &Net, t: TransitionId) -> bool {
        net[t].pre.iter().all(|place| self.tokens.contains(place))
    }

    pub fn put(&mut self, place: PlaceId) {
        self.tokens.insert(place);
        self.happened.insert(Node::Place(place));
    }

    pub fn fire(&self, net: &Net, t: TransitionId) -> World {
        let mut after = self.clone();
        net[t].pre.iter().for_each(|place| assert!(after.tokens.remove(place)));
        net[t].post.iter().for_each(|&place| after.put(place));
        after.happened.insert(Node::Transition(t));
        for (name, (count, cap)) in &mut after.firings {
            *count += u64::from(count < cap && net.meaning(name.as_str()).contains(&Node::Transition(t)));
        }
        after
    }
}

pub fn add<K: Ord>(chances: &mut BTreeMap<K, Number>, key: K, chance: Number) {
    if !chance.is_zero() {
        *chances.entry(key).or_insert_with(Number::zero) += &chance;
    }
}

/// `None` if the evidence is impossible.
pub fn posterior(net: &Net, worlds: &Worlds, evidence: &Evidence) -> Option<Worlds> {
    let mut weighed = Worlds::new();
    for (world, chance) in worlds {
        let holds = |event: &Event| world.satisfies(net, event);
        if evidence.holds.iter().all(holds) {
            let soft =
                evidence.soft.iter().map(|soft| if holds(&soft.event) { &soft.if_so } else { &soft.if_not });
            add(&mut weighed, world.clone(), soft.chain([chance]).product());
        }
    }
    let total: Number = weighed.values().sum();
    (!total.is_zero()).then(|| weighed.into_iter().map(|(world, weight)| (world, &weight / &total)).collect())
}

pub fn chance(worlds: &Worlds, holds: impl Fn(&World) -> bool) -> Number {
    worlds.iter().filter(|(world, _)| holds(world)).map(|(_, chance)| chance).sum()
}
