//! What an elimination leaves: enough to solve the equations for any right-hand side, in two passes.

use super::eliminate::{Allowance, Weights, eliminate};
use super::graph::{OUTSIDE, Rows};
use super::weight::{Row, TASK, Weight};
use crate::error::{Error, Result};
use crate::limits;
use crate::number::Meter;

/// The direction in which equations are read. `total` is the sum of a state's weights.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Side {
    /// `x[t] × total(t) = known[t] + Σ x[s] × weight(s → t)`: from what enters, the time spent in each state.
    Forward,
    /// `x[s] × total(s) = known[s] + Σ weight(s → t) × x[t]`: from rates of gain, all the gain ahead.
    Backward,
}

/// The states in the order of their elimination, each as it was at that moment.
pub struct Factors<W> {
    /// Each state, with one over the sum of its weights.
    pivots: Vec<(u32, W)>,
    /// The chance of each next state, among those that are eliminated later.
    onward: Rows<(u32, W)>,
    /// Those states' weights towards it.
    callers: Rows<(u32, W)>,
    /// The roundings that any one weight of a row has suffered, summed over the rows. The result is exact for
    /// weights that are off by that much, which moves each unknown by at most twice as many roundings.
    pub(super) distortion: f64,
}

impl<W: Weight> Factors<W> {
    /// A target beyond the last row lies outside, and every state must be able to get there.
    pub fn new(rows: Vec<Row<W>>, meter: &mut Meter) -> Result<Factors<W>> {
        let count = rows.len();
        let rows = rows.into_iter().enumerate().map(|(state, row)| {
            let moving = row.into_iter().filter(|(target, _)| *target != state);
            moving
                .map(|(target, weight)| (if target < count { target as u32 } else { OUTSIDE }, weight))
                .collect()
        });
        Factors::complete(rows.collect(), meter)
    }

    /// Stopped only by the meter and the memory.
    pub(super) fn complete(rows: Vec<Weights<W>>, meter: &mut Meter) -> Result<Factors<W>> {
        let limit = &limits::FACTOR_ENTRIES;
        let allowed = meter.budget.allowance(limit);
        eliminate(rows, Allowance { operations: f64::INFINITY, entries: allowed }, meter)?
            .ok_or_else(|| Error::TooLarge { subject: TASK.into(), estimate: None, allowed, limit })
    }

    pub(super) fn empty() -> Factors<W> {
        Factors { pivots: Vec::new(), onward: Rows::default(), callers: Rows::default(), distortion: 0.0 }
    }

    pub(super) fn record(&mut self, state: u32, scale: W, onward: Weights<W>, callers: Weights<W>) {
        // Each caller's row met the sum of this row, its inverse, two products and an addition.
        self.distortion += (callers.len() + 1) as f64 * f64::from((onward.len() + 1).ilog2() + 5);
        self.pivots.push((state, scale));
        self.onward.push_row(onward.into_iter().filter(|(target, _)| *target != OUTSIDE));
        self.callers.push_row(callers);
    }

    pub(super) fn size(&self) -> usize {
        self.onward.items.len() + self.callers.items.len()
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = &W> {
        self.pivots.iter().chain(&self.onward.items).chain(&self.callers.items).map(|(_, entry)| entry)
    }

    /// Turns what enters each state into the time spent there; if the weights are chances, into its visits.
    pub fn forward(&self, known: &mut [W]) {
        self.solve(Side::Forward, known, W::times);
    }

    /// Turns the rate at which each state gains into all the gain ahead of it.
    pub fn backward(&self, known: &mut [W]) {
        self.solve(Side::Backward, known, W::times);
    }

    /// The unknowns may be of a richer type than the weights.
    pub(super) fn solve<V: Weight>(&self, side: Side, known: &mut [V], mut times: impl FnMut(&V, &W) -> V) {
        let (pushed, pulled) = match side {
            Side::Forward => (&self.onward, &self.callers),
            Side::Backward => (&self.callers, &self.onward),
        };
        // What is known at a state is handed on to the states that outlast it.
        for ((state, scale), row) in self.pivots.iter().zip(pushed.iter()) {
            let own = &mut known[*state as usize];
            if own.is_zero() {
                continue;
            }
            if side == Side::Backward {
                *own = times(own, scale);
            }
            let own = own.clone();
            for (other, weight) in row {
                known[*other as usize] = known[*other as usize].plus(&times(&own, weight));
            }
        }
        // The last state now has its answer, and each earlier one follows from those after it.
        for ((state, scale), row) in self.pivots.iter().zip(pulled.iter()).rev() {
            let add = |sum: V, (other, weight): &(u32, W)| sum.plus(&times(&known[*other as usize], weight));
            let sum = row.iter().fold(known[*state as usize].clone(), add);
            known[*state as usize] = if side == Side::Forward { times(&sum, scale) } else { sum };
        }
    }
}
