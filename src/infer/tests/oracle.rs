//! The semantics followed to the letter, one run at a time. It shares no code with the engine:
//! acyclic regions go through the paper's terms, and loops through all their interleavings.

use std::collections::{BTreeMap, BTreeSet};

use crate::budget::Budget;
use crate::infer::Evidence;
use crate::model::Model;
use crate::name::{Name, Names};
use crate::net::{Event, Net, Node, PlaceId, TransitionId};
use crate::number::Number;

pub type Marking = BTreeSet<PlaceId>;

/// All that an event can ask of a run.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct World {
    pub happened: BTreeSet<Node>,
    pub tokens: Marking,
    pub diverges: bool,
}

pub type Worlds = BTreeMap<World, Number>;

impl World {
    pub fn satisfies(&self, net: &Net, event: &Event) -> bool {
        match event {
            Event::Constant(value) => *value,
            Event::Holds(name) => self.happened.contains(&net.node(name.as_str()).unwrap()),
            Event::Final(name) => self.tokens.contains(&net.place(name.as_str()).unwrap()),
            Event::Ends => !self.diverges,
            Event::Count(..) | Event::Times(..) | Event::Ordered(_) => unreachable!("{event} is not drawn"),
            Event::Not(inner) => !self.satisfies(net, inner),
            Event::And(parts) => parts.iter().all(|part| self.satisfies(net, part)),
            Event::Or(parts) => parts.iter().any(|part| self.satisfies(net, part)),
            Event::Named(_, inner) => self.satisfies(net, inner),
        }
    }

    fn enables(&self, net: &Net, t: TransitionId) -> bool {
        net[t].pre.iter().all(|place| self.tokens.contains(place))
    }

    fn put(&mut self, place: PlaceId) {
        assert!(self.tokens.insert(place), "the oracle is for safe nets");
        self.happened.insert(Node::Place(place));
    }

    fn fire(&self, net: &Net, t: TransitionId) -> World {
        let mut after = self.clone();
        net[t].pre.iter().for_each(|place| assert!(after.tokens.remove(place)));
        net[t].post.iter().for_each(|&place| after.put(place));
        after.happened.insert(Node::Transition(t));
        after
    }
}

fn add(worlds: &mut Worlds, world: World, chance: Number) {
    if !chance.is_zero() {
        *worlds.entry(world).or_insert_with(Number::zero) += &chance;
    }
}

pub fn starts(net: &Net) -> Worlds {
    let mut start = World::default();
    net.places().filter(|&place| net[place].is_marked()).for_each(|place| start.put(place));
    net.priors().fold(Worlds::from([(start, Number::one())]), |before, prior| {
        let mut after = Worlds::new();
        for (world, weight) in before {
            for (names, chance) in prior.outcomes() {
                let mut world = world.clone();
                names.iter().for_each(|name| world.put(net.place(name.as_str()).unwrap()));
                add(&mut after, world, &weight * chance);
            }
        }
        after
    })
}

pub fn worlds(net: &Net) -> Worlds {
    let all: Vec<_> = net.transitions().filter(|&t| !net[t].weight.is_zero()).collect();
    let mut pending: Vec<_> =
        starts(net).into_iter().map(|(world, chance)| (world, chance, all.clone())).collect();
    let mut ends = Worlds::new();
    while let Some((world, chance, remaining)) = pending.pop() {
        let Some(region) = first_region(net, &world, &remaining) else {
            add(&mut ends, world, chance);
            continue;
        };
        let remaining: Vec<_> = remaining.into_iter().filter(|t| !region.contains(t)).collect();
        let feeds =
            |t: TransitionId, u: TransitionId| net[t].post.iter().any(|place| net[u].pre.contains(place));
        let is_loop = region.iter().any(|&t| closure(&region, [t], feeds).iter().any(|&u| feeds(u, t)));
        let outcomes = if is_loop { race(net, world, &region) } else { unfolded(net, world, &region) };
        pending.extend(outcomes.into_iter().map(|(world, next)| (world, &chance * &next, remaining.clone())));
    }
    ends
}

pub fn closure<T: Copy + Ord>(
    all: &[T],
    from: impl IntoIterator<Item = T>,
    leads: impl Fn(T, T) -> bool,
) -> BTreeSet<T> {
    let mut found: BTreeSet<T> = from.into_iter().collect();
    while let Some(&new) =
        all.iter().find(|&&to| !found.contains(&to) && found.iter().any(|&from| leads(from, to)))
    {
        found.insert(new);
    }
    found
}

/// Whether `t` is directly before `u`.
pub fn is_before(net: &Net, t: TransitionId, u: TransitionId) -> bool {
    net[u].pre.iter().any(|place| net[t].pre.contains(place) || net[t].post.contains(place))
}

fn first_region(net: &Net, world: &World, remaining: &[TransitionId]) -> Option<Vec<TransitionId>> {
    let mut live: Vec<TransitionId> = Vec::new();
    let is_fed = |live: &[TransitionId], p: &PlaceId| {
        world.tokens.contains(p) || live.iter().any(|&t| net[t].post.contains(p))
    };
    while let Some(&t) =
        remaining.iter().find(|t| !live.contains(t) && net[**t].pre.iter().all(|p| is_fed(&live, p)))
    {
        live.push(t);
    }
    // The smallest set that holds all that is before it is a class with nothing before it.
    let pasts = live.iter().map(|&t| closure(&live, [t], |u, t| is_before(net, t, u)));
    Some(pasts.min_by_key(BTreeSet::len)?.into_iter().collect())
}

fn unfolded(net: &Net, world: World, region: &[TransitionId]) -> Worlds {
    let (mut part, budget) = (Net::default(), Budget::default());
    part.rule = net.rule;
    net.chooses().for_each(|choose| part.set_choose(choose.clone()));
    for &t in region {
        let mut copy = |places: &[PlaceId]| -> Vec<_> {
            places.iter().map(|&p| part.add_place(&net[p].name).unwrap()).collect()
        };
        let (pre, post) = (copy(&net[t].pre), copy(&net[t].post));
        net[t]
            .pre
            .iter()
            .zip(&pre)
            .filter(|(old, _)| world.tokens.contains(old))
            .for_each(|(_, &new)| part.mark(new));
        let copy = part.add_transition(net[t].name.clone(), &pre, &post, net[t].weight.clone()).unwrap();
        part.set_origin(copy, net[t].origin.clone());
    }
    let is_unfolded = region.iter().any(|&t| net[t].origin != net[t].name);
    let part = Model::from(part);
    let unfolding = if is_unfolded { part } else { part.unfold(None, &budget).unwrap() };
    let (events, mut outcomes) = (unfolding.net(), Worlds::new());
    for run in unfolding.term(&budget).unwrap().configurations(&Names::new(), events, &budget).unwrap() {
        let fire = |world: World, name: &Name| {
            let event = &events[events.transition(name.as_str()).unwrap()];
            world.fire(net, net.transition(if is_unfolded { name } else { &event.origin }.as_str()).unwrap())
        };
        add(&mut outcomes, run.fired.iter().fold(world.clone(), fire), run.probability);
    }
    outcomes
}

fn race(net: &Net, start: World, region: &[TransitionId]) -> Worlds {
    let (mut chain, mut pending) = (BTreeMap::<World, Worlds>::new(), vec![start.clone()]);
    while let Some(world) = pending.pop() {
        if !chain.contains_key(&world) {
            let enabled: Vec<_> = region.iter().copied().filter(|&t| world.enables(net, t)).collect();
            let row = chain.entry(world.clone()).or_default();
            enabled.iter().for_each(|&t| add(row, world.fire(net, t), net[t].weight.clone()));
            pending.extend(row.keys().cloned());
        }
    }
    let reach = |from: &World| {
        let (mut found, mut pending) = (BTreeSet::new(), vec![from.clone()]);
        while let Some(world) = pending.pop() {
            pending.extend(chain[&world].keys().filter(|&next| found.insert(next.clone())).cloned());
        }
        found
    };
    let reach: BTreeMap<_, _> = chain.keys().map(|world| (world.clone(), reach(world))).collect();
    let is_last = |world: &World| reach[world].iter().all(|other| reach[other].contains(world));
    let mut now = Worlds::from([(start, Number::one())]);
    for world in reach.keys().filter(|world| !is_last(world)) {
        let mut row = chain.remove(world).unwrap();
        row.remove(world);
        let total: Number = row.values().sum();
        for other in chain.values_mut().chain([&mut now]) {
            if let Some(weight) = other.remove(world) {
                row.iter().for_each(|(next, onward)| add(other, next.clone(), &(&weight * onward) / &total));
            }
        }
    }
    let mut outcomes = Worlds::new();
    for (mut world, chance) in now {
        let again = |&&t: &&TransitionId| reach[&world].iter().any(|other| other.enables(net, t));
        let forever: Vec<_> = region.iter().filter(again).collect();
        world.diverges |= !forever.is_empty();
        world.tokens.retain(|place| !forever.iter().any(|&&t| net[t].pre.contains(place)));
        add(&mut outcomes, world, chance);
    }
    outcomes
}

/// `None` if the evidence is impossible.
pub fn posterior(net: &Net, worlds: &Worlds, evidence: &Evidence) -> Option<Worlds> {
    let mut weighed = Worlds::new();
    for (world, chance) in
        worlds.iter().filter(|(world, _)| evidence.holds.iter().all(|event| world.satisfies(net, event)))
    {
        let soft = evidence
            .soft
            .iter()
            .map(|soft| if world.satisfies(net, &soft.event) { &soft.if_so } else { &soft.if_not });
        add(&mut weighed, world.clone(), soft.chain([chance]).product());
    }
    let total: Number = weighed.values().sum();
    (!total.is_zero()).then(|| weighed.into_iter().map(|(world, weight)| (world, &weight / &total)).collect())
}

pub fn chance(worlds: &Worlds, holds: impl Fn(&World) -> bool) -> Number {
    worlds.iter().filter(|(world, _)| holds(world)).map(|(_, chance)| chance).sum()
}

/// The places that some firing sequence gives two tokens while all others have at most one.
pub fn unsafe_places(net: &Net) -> Marking {
    let mut pending: Vec<_> = starts(net).into_keys().map(|world| world.tokens).collect();
    let (mut seen, mut doubled) = (BTreeSet::new(), Marking::new());
    while let Some(tokens) = pending.pop() {
        for t in net
            .transitions()
            .filter(|&t| !net[t].weight.is_zero() && net[t].pre.iter().all(|p| tokens.contains(p)))
        {
            let mut after: Marking =
                tokens.iter().copied().filter(|place| !net[t].pre.contains(place)).collect();
            let twice: Vec<_> = net[t].post.iter().filter(|&&place| !after.insert(place)).collect();
            if twice.is_empty() && seen.insert(after.clone()) {
                pending.push(after);
            }
            doubled.extend(twice);
        }
    }
    doubled
}
