//! The states that a run can be in while it waits for one deadline.

use std::ops::Range;

use super::real::Real;
use crate::markov::chain::{Cause, Chain, StateId};
use crate::markov::graph::{Edge, Graph, KindId, OUTSIDE};
use crate::markov::reward::Earnings;
use crate::markov::solver::Solver;
use crate::markov::system::System;
use crate::number::Number;

/// Seats that are worked on side by side, where they are alike. So many sums fit the processor's registers.
pub const LANES: usize = 16;

/// The seats are those of the waiting states, the parked ones, and the instant ones, in this order.
pub struct Stage<'c> {
    pub chain: &'c Chain,
    /// The waiting states, and then those for which no deadline matters, where a run is parked.
    pub lasting: Vec<StateId>,
    pub waiting: usize,
    pub instants: System<'c>,
    pub seats: Vec<u32>,
    /// For each seat, the edges from other waiting states. Their `target` is where they come from.
    pub arrivals: Graph,
    /// Long stretches of seats in which each has the edges of the one before, shifted by one seat.
    /// A place with many tokens makes these.
    pub stretches: Vec<Range<usize>>,
    /// The edges from instant states to lasting ones.
    pub exits: Vec<(usize, usize, KindId)>,
    /// From a seat, at a rate, into a seat. `None` if there is no reward.
    pub earnings: Option<Vec<(usize, Number, usize)>>,
    /// Ticks in a unit of time: a little more than any state's total rate.
    pub pace: f64,
}

impl<'c> Stage<'c> {
    pub fn new(
        solver: &Solver<'c>,
        entries: impl Iterator<Item = StateId>,
        is_open: &dyn Fn(StateId) -> bool,
        earnings: Option<&Earnings>,
    ) -> Stage<'c> {
        let chain = solver.chain;
        let firings = |state| {
            chain.edges(state).iter().filter(|it| matches!(chain.causes[it.kind.index()], Cause::Firing(_)))
        };
        let is_passing = |state| is_open(state) && chain.is_instant(state);
        let is_waiting = |state| is_open(state) && chain.deadline(state).is_some();
        let (mut is_reached, mut pending) = (vec![false; chain.len()], Vec::from_iter(entries));
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut is_reached[state.index()], true)
                && (is_passing(state) || is_waiting(state))
            {
                pending.extend(firings(state).map(|edge| StateId(edge.target)));
            }
        }
        let reached = chain.states().filter(|state| is_reached[state.index()]);
        let (passing, lasting): (Vec<_>, Vec<_>) = reached.partition(|&state| is_passing(state));
        let (mut lasting, parked): (Vec<_>, Vec<_>) =
            lasting.into_iter().partition(|&state| is_waiting(state));
        let waiting = lasting.len();
        lasting.extend(parked);
        let instants = System::among(chain, &passing);

        let mut seats = vec![OUTSIDE; chain.len()];
        lasting
            .iter()
            .chain(instants.states())
            .zip(0..)
            .for_each(|(state, seat)| seats[state.index()] = seat);
        let seat = |state: StateId| seats[state.index()] as usize;
        let moves = |&state: &StateId| {
            let moving = firings(state).filter(move |edge| edge.target != state.0);
            moving.map(move |edge| (seat(state), seat(StateId(edge.target)), edge.kind))
        };
        let timed = lasting[..waiting].iter().flat_map(moves);
        let timed = timed.map(|(from, to, kind)| (to, Edge { target: from as u32, kind }));
        let arrivals = Graph::grouped(lasting.len() + passing.len(), timed);
        let exits = passing.iter().flat_map(moves).filter(|&(_, to, _)| to < lasting.len()).collect();
        let earnings = earnings.map(|earnings| {
            let earning =
                |&state| earnings.of(state).map(move |(rate, then)| (seat(state), rate.clone(), seat(then)));
            lasting[..waiting].iter().chain(&passing).flat_map(earning).collect()
        });
        let rates: Vec<_> = chain.weights.iter().map(Real::size).collect();
        let total = |state| moves(state).map(|(_, _, kind)| rates[kind.index()]).sum();
        let fastest = lasting[..waiting].iter().map(total).fold(0.0, f64::max);
        // With some chance of staying put, even a periodic chain settles down.
        let pace = if fastest > 0.0 { fastest * 1.01 } else { 1.0 };
        let kinds =
            |seat: usize| lasting[..waiting].get(seat).into_iter().flat_map(moves).map(|(_, _, kind)| kind);
        let stretches = stretches(&arrivals, lasting.len(), |seat| kinds(seat - 1).eq(kinds(seat)));
        Stage { chain, lasting, waiting, instants, seats, arrivals, stretches, exits, earnings, pace }
    }

    /// A vector has the mass of each seat, and then, if there is a reward, what that mass has earned.
    pub fn layers(&self) -> usize {
        1 + usize::from(self.earnings.is_some())
    }

    pub fn span(&self) -> usize {
        self.arrivals.len()
    }

    /// The multiplications of one tick.
    pub fn size(&self) -> usize {
        let instant = 4 * self.instants.graph.items.len();
        self.layers() * (self.arrivals.items.len() + self.span() + instant)
            + self.earnings.as_ref().map_or(0, Vec::len)
    }
}

/// Among so many seats. `leaves_alike` says whether a seat is left by the same kinds as the one before it.
fn stretches(arrivals: &Graph, seats: usize, leaves_alike: impl Fn(usize) -> bool) -> Vec<Range<usize>> {
    let follows = |seat: usize| {
        let shifted = arrivals.row(seat - 1).iter().map(|edge| (edge.target + 1, edge.kind));
        shifted.eq(arrivals.row(seat).iter().map(|edge| (edge.target, edge.kind)))
    };
    let ends = (1..=seats).filter(|&seat| seat == seats || !follows(seat) || !leaves_alike(seat));
    let all = ends.scan(0, |start, end| Some(std::mem::replace(start, end)..end));
    all.filter(|stretch| stretch.len() >= LANES).collect()
}
