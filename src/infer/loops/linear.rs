//! State elimination in the form of Grassmann, Taksar and Heyman.
//!
//! It never subtracts, so floating point loses no digits even when a loop is almost never left.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use crate::error::Result;
use crate::infer::context::Meter;
use crate::limits;
use crate::number::Number;

const TASK: &str = "solving a loop";

/// Weights by target. A target beyond the last row is absorbing.
pub type Row = Vec<(usize, Number)>;

pub struct System {
    order: Vec<usize>,
    /// Where each state goes next, among the absorbing nodes and the states eliminated after it.
    rows: Vec<Row>,
}

impl System {
    /// Every state with a row must be able to reach an absorbing node.
    pub fn solve(rows: Vec<Row>, meter: &mut Meter) -> Result<System> {
        System::eliminate(rows, &mut [], meter)
    }

    /// The mean total gain from state 0, where a state gains its rate divided by its weights' sum at each visit.
    pub fn total_gain(rows: Vec<Row>, mut rates: Vec<Number>, meter: &mut Meter) -> Result<Number> {
        System::eliminate(rows, &mut rates, meter)?;
        Ok(rates.into_iter().next().unwrap_or_else(Number::zero))
    }

    /// Takes the state that makes the fewest new edges first, and state 0 last.
    fn eliminate(mut rows: Vec<Row>, rates: &mut [Number], meter: &mut Meter) -> Result<System> {
        let count = rows.len();
        let mut sources = vec![BTreeSet::new(); count];
        for (state, row) in rows.iter_mut().enumerate() {
            row.retain(|(target, _)| *target != state);
            row.sort_by_key(|(target, _)| *target);
            row.dedup_by(|(target, weight), (kept, sum)| (target == kept).then(|| *sum += weight).is_some());
            row.iter()
                .filter(|(target, _)| *target < count)
                .for_each(|(target, _)| _ = sources[*target].insert(state));
        }
        let cost = |state: usize, rows: &[Row], sources: &[BTreeSet<usize>]| {
            Reverse((state == 0, rows[state].len() * sources[state].len(), state))
        };
        let mut heap: BinaryHeap<_> = (0..count)
            .filter(|&state| !rows[state].is_empty())
            .map(|state| cost(state, &rows, &sources))
            .collect();
        let (mut order, mut done) = (Vec::new(), vec![false; count]);
        let mut size: usize = rows.iter().map(Vec::len).sum();
        while let Some(entry @ Reverse((_, _, state))) = heap.pop() {
            if done[state] || entry != cost(state, &rows, &sources) {
                continue;
            }
            done[state] = true;
            let mut row = std::mem::take(&mut rows[state]);
            let scale = row.iter().map(|(_, weight)| weight).sum::<Number>().inverse()?;
            row.iter_mut()
                .map(|(_, weight)| weight)
                .chain(rates.get_mut(state))
                .for_each(|weight| *weight *= &scale);
            let (callers, onward) =
                (std::mem::take(&mut sources[state]), row.iter().map(|(target, _)| *target));
            for &caller in &callers {
                let before = rows[caller].len();
                let weight = bypass(&mut rows[caller], caller, state, &row, |target| {
                    sources.get_mut(target).map(|sources| sources.insert(caller));
                });
                if let Some(rate) = rates.get(state).filter(|rate| !rate.is_zero()) {
                    rates[caller] += &(rate * &weight);
                }
                size = size + rows[caller].len() - before;
                rows[caller]
                    .iter()
                    .take(row.len())
                    .try_for_each(|(_, weight)| meter.computed(TASK, weight))?;
            }
            meter.budget.grow(&limits::ENTRIES, size, || TASK.into())?;
            onward
                .clone()
                .filter(|&target| target < count)
                .for_each(|target| _ = sources[target].remove(&state));
            let changed = callers.into_iter().chain(onward.filter(|&target| target < count));
            heap.extend(changed.map(|state| cost(state, &rows, &sources)));
            rows[state] = row;
            order.push(state);
        }
        Ok(System { order, rows })
    }

    /// Among so many nodes, the probability of ending in each absorbing one.
    pub fn arrivals(&self, start: usize, nodes: usize) -> Vec<Number> {
        let mut masses = vec![Number::zero(); nodes];
        masses[start] = Number::one();
        for &state in &self.order {
            let mass = std::mem::replace(&mut masses[state], Number::zero());
            for (target, chance) in self.rows[state].iter().filter(|_| !mass.is_zero()) {
                masses[*target] += &(&mass * chance);
            }
        }
        masses
    }

    /// For each node, the mean value of the absorbing node that it ends in.
    pub fn values(&self, absorbing: Vec<Number>) -> Vec<Number> {
        let mut values = [vec![Number::zero(); self.rows.len()], absorbing].concat();
        for &state in self.order.iter().rev() {
            let terms = self.rows[state].iter().map(|(target, chance)| chance * &values[*target]);
            values[state] = terms.fold(Number::zero(), |sum, term| sum + term);
        }
        values
    }
}

/// Replaces the edge from `caller` to `state` by edges to where `state` goes, and gives its weight.
fn bypass(row: &mut Row, caller: usize, state: usize, onward: &Row, mut on_new: impl FnMut(usize)) -> Number {
    let (_, weight) = row.remove(row.partition_point(|(target, _)| *target < state));
    let (known, mut position) = (row.len(), 0);
    for (target, chance) in onward.iter().filter(|(target, _)| *target != caller) {
        while position < known && row[position].0 < *target {
            position += 1;
        }
        if position < known && row[position].0 == *target {
            row[position].1 += &(&weight * chance);
        } else {
            row.push((*target, &weight * chance));
            on_new(*target);
        }
    }
    if row.len() > known {
        row.sort_by_key(|(target, _)| *target);
    }
    weight
}
