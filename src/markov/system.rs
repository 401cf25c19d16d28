//! The linear equations of some states of a chain, all of which are left sooner or later.
//!
//! The states are seated class by class, so that an edge leads to its own class, a later one, or outside.
//! The equations can then be solved one class at a time.

use std::ops::Range;

use super::chain::{Chain, StateId};
use super::eliminate::Weights;
use super::factors::Side;
use super::graph::{Classes, Edge, Graph, KindId, OUTSIDE, Rows};
use super::weight::Weight;
use super::{exact, floating, varying};
use crate::budget::Budget;
use crate::error::Result;
use crate::number::{Bounded, Number};

/// In classes up to this size, derivatives simply ride along through the elimination.
const FEW: usize = 64;

pub(super) struct System<'c> {
    pub chain: &'c Chain,
    /// The state in each seat; of merged states, the first.
    pub classes: Rows<StateId>,
    /// The seat of each state, or [`OUTSIDE`].
    seats: Vec<u32>,
    /// Between seats, without the edges that stay in one.
    pub graph: Graph,
}

/// One class, whose seats are counted from 0.
#[derive(Clone)]
pub(super) struct Class<'g> {
    pub graph: &'g Graph,
    pub seats: Range<usize>,
}

/// The unknown of each seat.
pub(super) enum Solution {
    Numbers(Vec<Number>),
    Floats(Vec<Bounded>),
}

impl Solution {
    pub fn get(&self, seat: usize) -> Number {
        match self {
            Solution::Numbers(numbers) => numbers[seat].clone(),
            Solution::Floats(floats) => Number::Bounded(floats[seat]),
        }
    }
}

impl<'c> System<'c> {
    /// No class has an edge to an earlier one. Edges into a state that is `cut` count as leaving.
    pub fn new(chain: &'c Chain, classes: Rows<StateId>, cut: impl Fn(StateId) -> bool) -> System<'c> {
        let mut seats = vec![OUTSIDE; chain.len()];
        classes.items.iter().zip(0..).for_each(|(state, seat)| seats[state.index()] = seat);
        System::seated(chain, classes, seats, cut)
    }

    /// For states in ascending order, whose classes among themselves are not known yet.
    pub fn among(chain: &'c Chain, states: &[StateId]) -> System<'c> {
        let position =
            |edge: &Edge| states.binary_search(&StateId(edge.target)).ok().map(|found| found as u32);
        let targets = |own: usize| chain.edges(states[own]).iter().filter_map(position);
        let mut classes = Rows::default();
        for members in Classes::new(states.len(), targets, |own| states[own as usize]).members.iter().rev() {
            classes.push_row(members.iter().copied());
        }
        System::new(chain, classes, |_| false)
    }

    /// Several states may share a seat.
    pub fn seated(
        chain: &'c Chain,
        classes: Rows<StateId>,
        seats: Vec<u32>,
        cut: impl Fn(StateId) -> bool,
    ) -> System<'c> {
        let mut graph =
            Graph::with_capacity(classes.items.iter().map(|&state| chain.edges(state).len()).sum());
        for (&state, seat) in classes.items.iter().zip(0..) {
            let edges = chain.edges(state).iter().map(|&Edge { target, kind }| Edge {
                target: if cut(StateId(target)) { OUTSIDE } else { seats[target as usize] },
                kind,
            });
            graph.push_row(edges.filter(|edge| edge.target != seat));
        }
        System { chain, classes, seats, graph }
    }

    pub fn states(&self) -> &[StateId] {
        &self.classes.items
    }

    pub fn seat(&self, state: StateId) -> Option<usize> {
        Some(self.seats[state.index()]).filter(|&seat| seat != OUTSIDE).map(|seat| seat as usize)
    }

    pub fn class(&self, number: usize) -> Class<'_> {
        Class { graph: &self.graph, seats: self.classes.span(number) }
    }

    pub fn largest_class(&self) -> usize {
        self.classes.iter().map(<[_]>::len).max().unwrap_or(0)
    }

    /// `known` lists the seats at which it is not 0, and may repeat them.
    pub fn solve(&self, side: Side, known: &[(usize, Number)], budget: &Budget) -> Result<Solution> {
        self.solve_with(&self.chain.weights, side, known, budget)
    }

    /// The same with other weights for the kinds.
    pub fn solve_with(
        &self,
        weights: &[Number],
        side: Side,
        known: &[(usize, Number)],
        budget: &Budget,
    ) -> Result<Solution> {
        let any = |test: fn(&Number) -> bool| weights.iter().chain(known.iter().map(|(_, it)| it)).any(test);
        let is_dual = any(|number| number.slopes().next().is_some());
        if is_dual && self.largest_class() > FEW {
            varying::solve(self, side, known, budget).map(Solution::Numbers)
        } else if !is_dual && any(Number::is_floating) && !any(Number::is_symbolic) {
            floating::solve(self, weights, side, known, budget).map(Solution::Floats)
        } else {
            exact::solve(self, weights, side, known, budget).map(Solution::Numbers)
        }
    }

    /// Turns what is known into the unknowns. `solve` does so for the class with a number, as if it were alone.
    pub fn sweep<W: Weight>(
        &self,
        side: Side,
        weights: &[W],
        known: &mut [W],
        mut solve: impl FnMut(usize, &mut [W]) -> Result<()>,
    ) -> Result<()> {
        let count = self.classes.len();
        for number in (0..count).map(|done| if side == Side::Forward { done } else { count - 1 - done }) {
            let seats = self.classes.span(number);
            let later = seats.end..known.len();
            let carry = |known: &mut [W]| {
                for seat in seats.clone().filter(|_| !later.is_empty()) {
                    for edge in
                        self.graph.row(seat).iter().filter(|edge| later.contains(&(edge.target as usize)))
                    {
                        let target = edge.target as usize;
                        let (from, to) = if side == Side::Forward { (seat, target) } else { (target, seat) };
                        known[to] = known[to].plus(&known[from].times(&weights[edge.kind.index()]));
                    }
                }
            };
            if side == Side::Backward {
                carry(known);
            }
            if known[seats.clone()].iter().all(W::is_zero) {
                continue;
            }
            solve(number, &mut known[seats.clone()])?;
            if side == Side::Forward {
                carry(known);
            }
        }
        Ok(())
    }
}

impl Class<'_> {
    pub fn len(&self) -> usize {
        self.seats.len()
    }

    pub fn edge_count(&self) -> usize {
        self.graph.span(self.seats.end - 1).end - self.graph.span(self.seats.start).start
    }

    /// Each with its target's seat in this class, or [`OUTSIDE`].
    #[inline]
    pub fn edges(&self, seat: usize) -> impl Iterator<Item = (u32, KindId)> + Clone + use<'_> {
        let (start, end) = (self.seats.start as u32, self.seats.end as u32);
        let local =
            move |edge: &Edge| (if edge.target < end { edge.target - start } else { OUTSIDE }, edge.kind);
        self.graph.row(self.seats.start + seat).iter().map(local)
    }

    pub fn total<W: Weight>(&self, seat: usize, weights: &[W]) -> W {
        self.edges(seat).fold(W::zero(), |sum, (_, kind)| sum.plus(&weights[kind.index()]))
    }

    pub fn rows<W: Clone>(&self, weights: &[W]) -> Vec<Weights<W>> {
        let row =
            |seat| self.edges(seat).map(|(target, kind)| (target, weights[kind.index()].clone())).collect();
        (0..self.len()).map(row).collect()
    }

    /// The levels of a breadth-first search, which is about the most steps between two seats.
    pub fn depth(&self) -> usize {
        let (mut front, mut level_end, mut levels) = (0, 0, 0);
        for seat in 0..self.len() {
            front = self.front(seat, front);
            if seat == level_end {
                (level_end, levels) = (front.max(seat + 1), levels + 1);
            }
        }
        levels
    }

    /// The last seat that is known once this one's edges have been followed.
    fn front(&self, seat: usize, before: usize) -> usize {
        let targets = self.edges(seat).filter(|(target, _)| *target != OUTSIDE);
        targets.fold(before.max(seat), |front, (target, _)| front.max(target as usize))
    }

    /// Whether the class is so thin that elimination in the order of the seats would take at most so many
    /// multiplications. The seats are in breadth-first order, so new edges stay within the search's front.
    pub fn is_thinner_than(&self, mut multiplications: f64) -> bool {
        let mut front = 0;
        (0..self.len()).all(|seat| {
            front = self.front(seat, front);
            multiplications -= ((front - seat) as f64).powi(2);
            multiplications >= 0.0
        })
    }
}
