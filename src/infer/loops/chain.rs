//! An absorbing Markov chain, and the questions that queries put to it.

use std::collections::VecDeque;

use super::equations::Equations;
use super::linear::Row;
use crate::error::Result;
use crate::limits;
use crate::net::{PlaceId, TransitionId};
use crate::number::{Meter, Number};

pub struct Edge {
    pub transition: TransitionId,
    /// In proportion to the other edges of its state.
    pub weight: Number,
    /// Its probability within its cluster, in a free-choice loop.
    pub chance: Option<Number>,
    pub target: usize,
}

/// A dead marking, or a class of markings that is never left.
pub struct Sink {
    pub exit: usize,
    /// The transitions that fire there, again and again.
    pub forever: Vec<TransitionId>,
}

/// Its nodes are the states that have edges, then the sinks. It starts at node 0.
pub struct Chain {
    pub edges: Vec<Vec<Edge>>,
    pub sinks: Vec<Sink>,
    /// The places with a token at the start.
    pub marked: Vec<PlaceId>,
    pub exits: usize,
    /// The probability of each exit, once it is known.
    pub chances: Vec<Number>,
    pub patience: f64,
}

/// The chain with a value on each exit.
pub struct Valued<'c> {
    pub chain: &'c Chain,
    /// For each node, the mean value of the exit that it leads to.
    values: Vec<Number>,
}

impl Chain {
    /// Spreads facts backward from the sinks; `merge` gives what a state learns from one of its edges.
    fn spread<T: Copy + PartialEq>(&self, mut facts: Vec<T>, merge: impl Fn(T, &Edge, T) -> T) -> Vec<T> {
        let mut arrivals = vec![Vec::new(); facts.len()];
        for (state, edges) in self.edges.iter().enumerate() {
            edges.iter().for_each(|edge| arrivals[edge.target].push((state, edge)));
        }
        let mut pending: VecDeque<_> = (0..facts.len()).rev().collect();
        while let Some(node) = pending.pop_front() {
            for &(state, edge) in &arrivals[node] {
                let merged = merge(facts[state], edge, facts[node]);
                if std::mem::replace(&mut facts[state], merged) != merged {
                    pending.push_back(state);
                }
            }
        }
        facts
    }

    /// For each node, the least and the greatest of the labels of the sinks that it can reach.
    fn reach(&self, label: impl Fn(&Sink) -> usize) -> Vec<(usize, usize)> {
        let known = self.sinks.iter().map(|sink| (label(sink), label(sink)));
        let facts = self.edges.iter().map(|_| (usize::MAX, 0)).chain(known).collect();
        self.spread(facts, |own, _, other| (own.0.min(other.0), own.1.max(other.1)))
    }

    /// The equations of the states whose exit is still open; the others count as their exit.
    fn undecided(&self) -> (Equations, Vec<usize>) {
        let count = self.edges.len();
        let fates = self.reach(|sink| sink.exit).into_iter().enumerate();
        let column: Vec<_> =
            fates.map(|(node, (least, most))| if least == most { count + least } else { node }).collect();
        let row = |(state, edges): (usize, &Vec<Edge>)| {
            edges
                .iter()
                .filter(|_| column[state] == state)
                .map(|edge| (column[edge.target], edge.weight.clone()))
                .collect()
        };
        let rows = self.edges.iter().enumerate().map(row).collect();
        (Equations { rows, nodes: count + self.exits, patience: self.patience }, column)
    }

    pub fn exit_chances(&self, meter: &mut Meter) -> Result<Vec<Number>> {
        let (equations, column) = self.undecided();
        equations.arrivals(column[0], meter)
    }

    pub fn valued(&self, exit_values: Vec<Number>, meter: &mut Meter) -> Result<Valued<'_>> {
        let (equations, column) = self.undecided();
        let values = equations.values(exit_values, meter)?;
        Ok(Valued { chain: self, values: column.iter().map(|&column| values[column].clone()).collect() })
    }

    /// The fewest firings that lead to an exit.
    pub fn way_to(&self, exit: usize) -> Vec<TransitionId> {
        let known = self.sinks.iter().map(|sink| if sink.exit == exit { 0 } else { usize::MAX });
        let distances = self.edges.iter().map(|_| usize::MAX).chain(known).collect();
        let distances = self.spread(distances, |own, _, other| own.min(other.saturating_add(1)));
        let next = |node: usize| self.edges.get(node)?.iter().min_by_key(|edge| distances[edge.target]);
        std::iter::successors(next(0), |edge| next(edge.target)).map(|edge| edge.transition).collect()
    }

    /// The transitions that can fire, in order of id.
    pub fn transitions(&self) -> Vec<TransitionId> {
        let moving = self.edges.iter().flatten().map(|edge| edge.transition);
        let mut all: Vec<_> =
            moving.chain(self.sinks.iter().flat_map(|sink| sink.forever.iter().copied())).collect();
        all.sort_unstable();
        all.dedup();
        all
    }
}

impl Valued<'_> {
    /// The mean of the exit's value times the number of firings that are `counted`.
    pub fn expected(&self, counted: impl Fn(TransitionId) -> bool, meter: &mut Meter) -> Result<Number> {
        let mut sinks = self.chain.sinks.iter().zip(&self.values[self.chain.edges.len()..]);
        if sinks.any(|(sink, value)| !value.is_zero() && sink.forever.iter().any(|&t| counted(t))) {
            return Ok(Number::Infinite);
        }
        let gain = |edge: &Edge| counted(edge.transition).then(|| self.values[edge.target].clone());
        self.collect(gain, |_| false, meter)
    }

    /// The mean of the exit's value over the runs in which a firing is `counted`, and of 0 over the others.
    pub fn ever(&self, counted: impl Fn(TransitionId) -> bool, meter: &mut Meter) -> Result<Number> {
        let Chain { edges, sinks, .. } = self.chain;
        let escapes = sinks.iter().map(|sink| !sink.forever.iter().any(|&t| counted(t)));
        let avoidable = edges.iter().map(|_| false).chain(escapes).collect();
        let avoidable =
            self.chain.spread(avoidable, |own, edge, other| own || other && !counted(edge.transition));
        if !avoidable[0] {
            return Ok(self.values[0].clone());
        }
        let decides = |edge: &Edge| counted(edge.transition) || !avoidable[edge.target];
        self.collect(|edge| decides(edge).then(|| self.values[edge.target].clone()), decides, meter)
    }

    /// The mean total of the gains on the edges taken, up to and including the first that `stops`.
    fn collect(
        &self,
        gain: impl Fn(&Edge) -> Option<Number>,
        stops: impl Fn(&Edge) -> bool,
        meter: &mut Meter,
    ) -> Result<Number> {
        let edges = &self.chain.edges;
        let end = edges.len();
        let gains_ahead = self.chain.spread(vec![false; self.values.len()], |own, edge, other| {
            own || other && !stops(edge) || gain(edge).is_some_and(|gain| !gain.is_zero())
        });
        let (mut rows, mut pending) = (vec![Row::new(); end], Vec::from_iter(gains_ahead[0].then_some(0)));
        while let Some(state) = pending.pop() {
            if rows[state].is_empty() {
                let column =
                    |edge: &Edge| if stops(edge) || !gains_ahead[edge.target] { end } else { edge.target };
                rows[state] = edges[state].iter().map(|edge| (column(edge), edge.weight.clone())).collect();
                pending.extend(rows[state].iter().map(|(column, _)| *column).filter(|&column| column != end));
            }
        }
        let rate = |edges: &Vec<Edge>| {
            edges
                .iter()
                .filter_map(|edge| Some(&gain(edge)? * &edge.weight))
                .fold(Number::zero(), |sum, rate| sum + rate)
        };
        let rates = edges
            .iter()
            .zip(&rows)
            .map(|(edges, row)| if row.is_empty() { Number::zero() } else { rate(edges) });
        let rates = rates.collect();
        Equations { rows, nodes: end + 1, patience: self.chain.patience }.total_gain(rates, meter)
    }

    /// One run, each edge picked in proportion to its weight times the value that it leads to.
    /// Gives the firings with their probabilities, and whether the run goes on for ever after them.
    pub fn walk(
        &self,
        mut pick: impl FnMut(&[Number]) -> usize,
        meter: &mut Meter,
    ) -> Result<(Vec<(TransitionId, Number)>, bool)> {
        let (mut node, mut firings) = (0, Vec::new());
        while let Some(edges) = self.chain.edges.get(node) {
            let odds: Vec<_> = edges.iter().map(|edge| &edge.weight * &self.values[edge.target]).collect();
            let edge = &edges[pick(&odds)];
            let among_all = || &edge.weight / &edges.iter().map(|edge| &edge.weight).sum();
            firings.push((edge.transition, edge.chance.clone().unwrap_or_else(among_all)));
            meter.budget.grow(&limits::ROWS, firings.len(), || "one run of this loop".into())?;
            node = edge.target;
        }
        Ok((firings, !self.chain.sinks[node - self.chain.edges.len()].forever.is_empty()))
    }
}
