//! Large classes in which runs take too many steps for an iteration to be bounded.
//!
//! Such a class has wells: sets of states that are left only rarely. Each well gets a hub, one of its busiest
//! states. From anywhere a hub is then soon reached, so the runs between hubs are short, and iteration tells
//! where they end. That leaves a chain on the hubs alone, which elimination solves however stiff it is.

use rustc_hash::FxHashMap;

use super::refine::Iteration;
use super::{Floats, SIX_DIGITS};
use crate::error::Result;
use crate::markov::chain::{Chain, StateId};
use crate::markov::eliminate::Allowance;
use crate::markov::factors::Side;
use crate::markov::graph::{Edge, Graph, OUTSIDE};
use crate::markov::store::hash;
use crate::markov::system::Class;
use crate::markov::weight::{TASK, Weight};
use crate::number::{Bounded, Number};

/// Each hub costs an iteration of its own.
const MOST_HUBS: usize = 32;
/// The steps of a walk that looks for a busy state, at least and at most.
const WALK: [usize; 2] = [1000, 200_000];
/// A state lies in a well without a hub if so many sweeps leave it so small a chance of getting out.
const PROBE: (usize, f64) = (64, 1e-4);

/// A state of an ending that runs often come back to. Only iteration cares which.
pub fn hub_of(chain: &Chain, members: &[StateId]) -> StateId {
    if members.len() < WALK[0] / 10 || !chain.weights.iter().any(Number::is_floating) {
        return members[0];
    }
    let weights: Vec<_> = chain.weights.iter().map(|weight| weight.to_f64().unwrap_or(0.0)).collect();
    let whole = Class { graph: &chain.graph, seats: 0..chain.len() };
    StateId(busiest(&whole, &weights, members[0].index(), members.len()) as u32)
}

/// The seat that a pseudo-random walk visits most. It starts again when it leaves.
fn busiest(class: &Class, weights: &[f64], start: usize, states: usize) -> usize {
    let (mut visits, mut seat, mut best) = (FxHashMap::<usize, u32>::default(), start, (0, start));
    for step in 0..(states / 4).clamp(WALK[0], WALK[1]) {
        let moving = class.edges(seat).filter(|(target, _)| *target as usize != seat);
        let total: f64 = moving.clone().map(|(_, kind)| weights[kind.index()]).sum();
        let mut rest = total * f64::from(hash(&[step as u64])) / f64::from(u32::MAX);
        let chosen = moving.into_iter().find(|(_, kind)| {
            rest -= weights[kind.index()];
            rest <= 0.0
        });
        seat = chosen.filter(|(target, _)| *target != OUTSIDE).map_or(start, |(target, _)| target as usize);
        let count = visits.entry(seat).or_default();
        *count += 1;
        best = best.max((*count, seat));
    }
    best.1
}

impl Floats<'_> {
    /// Going backward, or without wells, this is a plain iteration.
    pub(super) fn between_hubs(
        &self,
        class: &Class,
        side: Side,
        effort: usize,
        known: &mut [Bounded],
    ) -> Result<bool> {
        let Some(weights) = &self.plain else { return Ok(false) };
        let hubs = if side == Side::Forward { self.find_hubs(class, weights)? } else { Some(Vec::new()) };
        let Some(hubs) = hubs else { return Ok(false) };
        if hubs.is_empty() {
            return self.iterate(class, side, effort, known);
        }
        let mut graph = Graph::with_capacity(class.edge_count());
        for seat in 0..class.len() {
            let edge =
                |(target, kind)| Edge { target: if hubs.contains(&target) { OUTSIDE } else { target }, kind };
            graph.push_row(class.edges(seat).map(edge));
        }
        let cut = Class { graph: &graph, seats: 0..class.len() };
        let mut iteration = Iteration::new(&cut, weights, self.doubt, side, self.budget);
        let mut arrivals = |mut flow: Vec<Bounded>| -> Result<_> {
            let reached = reachable(&cut, &flow);
            Ok(iteration.solve(&mut flow, effort)?.then(|| self.arrivals(class, &hubs, &reached, &flow)))
        };

        let (mut rows, mut doubt) = (Vec::new(), 0.0);
        for (own, &hub) in hubs.iter().enumerate() {
            let mut unit = vec![Bounded::zero(); class.len()];
            unit[hub as usize] = Bounded::relative(1.0.into(), 0.0);
            let Some(ends) = arrivals(unit)? else { return Ok(false) };
            let targets = (0..hubs.len() as u32).chain([OUTSIDE]);
            let row: Vec<_> =
                targets.zip(ends).filter(|(target, it)| *target as usize != own && !it.is_zero()).collect();
            doubt = row.iter().map(|&(_, it)| Number::Bounded(it).relative_error()).fold(doubt, f64::max);
            rows.push(row.into_iter().map(|(target, chance)| (target, chance.value)).collect());
        }
        let Some(mut visits) = arrivals(known.to_vec())?.filter(|_| doubt < SIX_DIGITS) else {
            return Ok(false);
        };
        visits.truncate(hubs.len());
        let allowance = Allowance { operations: f64::INFINITY, entries: f64::INFINITY };
        if !self.eliminate_widely(rows, doubt, allowance, side, &mut visits)? {
            return Ok(false);
        }
        // Every piece of a run starts where the run does, or at a visit to a hub.
        let mut starts = known.to_vec();
        hubs.iter()
            .zip(visits)
            .for_each(|(&hub, visits)| starts[hub as usize] = starts[hub as usize] + visits);
        Ok(iteration.solve(&mut starts, effort)?.then(|| known.copy_from_slice(&starts)).is_some())
    }

    /// From the time spent in each seat, the flow into each hub, and lastly out of the class.
    fn arrivals(&self, class: &Class, hubs: &[u32], reached: &[bool], times: &[Bounded]) -> Vec<Bounded> {
        let mut flows = vec![Bounded::zero(); hubs.len() + 1];
        for seat in (0..class.len()).filter(|&seat| reached[seat]) {
            for (target, kind) in class.edges(seat) {
                if let Some(end) = hubs.iter().chain([&OUTSIDE]).position(|&end| end == target) {
                    flows[end] = flows[end] + times[seat] * self.bounded[kind.index()];
                }
            }
        }
        flows
    }

    /// `None` if there are too many wells.
    fn find_hubs(&self, class: &Class, weights: &[f64]) -> Result<Option<Vec<u32>>> {
        let mut hubs = Vec::new();
        while hubs.len() <= MOST_HUBS {
            // From below, each seat's chance of getting to a hub or out. `OUTSIDE` is beyond the end.
            let mut chances = vec![0.0; class.len()];
            hubs.iter().for_each(|&hub| chances[hub as usize] = 1.0);
            for sweep in 0..PROBE.0 {
                self.budget.report(TASK, None)?;
                for seat in
                    (0..class.len()).map(|seat| if sweep % 2 == 0 { seat } else { class.len() - 1 - seat })
                {
                    let (mut escaping, mut total) = (0.0, 0.0);
                    for (target, kind) in class.edges(seat) {
                        escaping += weights[kind.index()] * chances.get(target as usize).unwrap_or(&1.0);
                        total += weights[kind.index()];
                    }
                    chances[seat] = f64::max(chances[seat], escaping / total);
                }
            }
            let deepest = (0..class.len()).min_by(|&a, &b| chances[a].total_cmp(&chances[b]));
            let stuck = deepest.filter(|&seat| chances[seat] < PROBE.1);
            match stuck.map(|seat| busiest(class, weights, seat, class.len()) as u32) {
                // If the walk has found its way to a hub, that seat was merely far from it.
                Some(hub) if chances[hub as usize] < PROBE.1 => hubs.push(hub),
                _ => return Ok(Some(hubs)),
            }
        }
        Ok(None)
    }
}

/// The seats that a flow gets to. At any other it is exactly 0, which a bound from iteration cannot tell.
fn reachable(class: &Class, flow: &[Bounded]) -> Vec<bool> {
    let mut reached: Vec<_> = flow.iter().map(|entry| !entry.is_zero()).collect();
    let mut pending: Vec<_> = (0..flow.len()).filter(|&seat| reached[seat]).collect();
    while let Some(seat) = pending.pop() {
        let targets =
            class.edges(seat).filter(|(target, _)| *target != OUTSIDE).map(|(target, _)| target as usize);
        pending.extend(targets.filter(|&target| !std::mem::replace(&mut reached[target], true)));
    }
    reached
}
