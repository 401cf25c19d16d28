//! Random questions about random nets.

use std::fmt;
use std::sync::Arc;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::nets::{Cycles, GROUPS, nets};
use super::world::{self, Worlds};
use super::{ask, oracle};
use crate::budget::Budget;
use crate::infer::{ByCells, Evidence, Soft};
use crate::model::Model;
use crate::net::{Comparison, Event, Net};
use crate::number::Number;

pub struct Case {
    pub model: Model,
    pub evidence: Evidence,
    /// The later ones are simpler.
    pub events: Vec<Event>,
}

impl Case {
    pub fn net(&self) -> &Net {
        self.model.net()
    }

    /// By brute force, and with the counts that the questions need.
    fn prior(&self) -> Worlds {
        let soft = self.evidence.soft.iter().map(|soft| &soft.event);
        oracle::worlds(self.net(), self.events.iter().chain(&self.evidence.holds).chain(soft))
    }

    /// `None` if the evidence is impossible.
    pub(super) fn posterior(&self) -> Option<Worlds> {
        world::posterior(self.net(), &self.prior(), &self.evidence)
    }

    pub(super) fn ask(&self, check: impl FnMut(ByCells)) {
        ask(&self.model, &self.evidence, check);
    }
}

impl fmt::Debug for Case {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "\n{}", crate::script::write(&self.model, &Budget::default()).unwrap())?;
        self.events.iter().try_for_each(|event| writeln!(f, "ask {event}"))?;
        self.evidence.holds.iter().try_for_each(|event| writeln!(f, "given {event}"))?;
        let soft = |soft: &Soft| writeln!(f, "given soft({}, {}, {})", soft.event, soft.if_so, soft.if_not);
        self.evidence.soft.iter().try_for_each(soft)
    }
}

pub fn safe_cases(cycles: Cycles) -> impl Strategy<Value = Case> {
    cases(nets(cycles).prop_filter("it is unsafe", |model| oracle::unsafe_places(model.net()).is_empty()))
}

pub fn cases(models: impl Strategy<Value = Model>) -> impl Strategy<Value = Case> {
    let soft = vec((sketches(1), 0..4_usize), 0..2);
    (models, [sketches(2), sketches(1), sketches(0)], vec(sketches(1), 0..3), soft).prop_map(
        |(model, events, holds, soft)| {
            let event = |sketch: &Sketch| sketch.on(model.net());
            let soft = soft.iter().map(|(sketch, thirds)| Soft {
                event: event(sketch),
                if_so: Number::ratio(*thirds, 3),
                if_not: Number::ratio(1, 5),
            });
            let evidence = Evidence { holds: holds.iter().map(event).collect(), soft: soft.collect() };
            Case { events: events.iter().map(event).collect(), evidence, model }
        },
    )
}

/// An event that suits any net.
#[derive(Clone, Debug)]
enum Sketch {
    Holds(Index),
    Final(Index),
    Ends,
    Times(&'static str, Comparison, u64),
    Not(Box<Sketch>),
    Named(Box<Sketch>),
    And(Vec<Sketch>),
    Or(Vec<Sketch>),
    Count(Vec<Sketch>, Comparison, u64),
}

fn sketches(depth: u32) -> BoxedStrategy<Sketch> {
    use Comparison::*;
    let comparison = || select(&[AtLeast, Equal, Less, Greater, AtMost, Unequal][..]);
    let atom = prop_oneof![
        9 => any::<Index>().prop_map(Sketch::Holds),
        3 => any::<Index>().prop_map(Sketch::Final),
        1 => Just(Sketch::Ends),
        2 => (select(&GROUPS[..]), comparison(), 0..3_u64).prop_map(|(group, how, k)| Sketch::Times(group, how, k)),
    ];
    let Some(part) = depth.checked_sub(1).map(sketches) else { return atom.boxed() };
    let not = |sketch| Sketch::Not(Box::new(sketch));
    let signed = prop_oneof![part.clone(), part.clone().prop_map(not)].boxed();
    prop_oneof![
        2 => signed.clone(),
        1 => part.prop_map(|sketch| Sketch::Named(sketch.into())),
        2 => vec(signed.clone(), 2).prop_map(Sketch::And),
        2 => vec(signed.clone(), 2).prop_map(Sketch::Or),
        2 => (vec(signed, 0..5), comparison(), 0..4_u64).prop_map(|(parts, how, k)| Sketch::Count(parts, how, k)),
    ]
    .boxed()
}

impl Sketch {
    fn on(&self, net: &Net) -> Event {
        let nodes: Vec<_> = net.nodes().collect();
        let all = |parts: &[Sketch]| parts.iter().map(|part| part.on(net)).collect();
        match self {
            Sketch::Holds(node) => Event::Holds(net.name(*node.get(&nodes)).clone()),
            Sketch::Final(place) => Event::Final(net.name(nodes[place.index(net.places().len())]).clone()),
            Sketch::Ends => Event::Ends,
            Sketch::Times(group, how, bound) => Event::Times((*group).into(), *how, *bound),
            Sketch::Not(inner) => Event::Not(inner.on(net).into()),
            Sketch::Named(inner) => Event::Named(inner.on(net).to_string().into(), Arc::new(inner.on(net))),
            Sketch::And(parts) => Event::And(all(parts)),
            Sketch::Or(parts) => Event::Or(all(parts)),
            Sketch::Count(parts, how, bound) => Event::Count(all(parts), *how, *bound),
        }
    }
}
