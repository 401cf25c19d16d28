//! State elimination in the form of Grassmann, Taksar and Heyman.
//!
//! It never subtracts, so floating point loses no digits even when a loop is almost never left.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::error::{Error, Result};
use crate::limits;
use crate::number::{Meter, Number, Wide};

pub const TASK: &str = "solving a loop";

/// Weights by target. A target beyond the last row is absorbing.
pub type Row<W = Number> = Vec<(usize, W)>;

/// What elimination needs of a number.
pub trait Weight: Clone {
    fn zero() -> Self;
    fn plus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;
    fn inverse(&self) -> Result<Self>;

    /// Charges for so many results like this one, and gives the charge.
    fn charge(&self, count: usize, meter: &mut Meter) -> Result<f64> {
        meter.spend(TASK, 10.0 * count as f64).map(|()| 10.0 * count as f64)
    }
}

impl Weight for Number {
    fn zero() -> Number {
        Number::zero()
    }

    fn plus(&self, other: &Number) -> Number {
        if self.is_zero() { other.clone() } else { self + other }
    }

    fn times(&self, other: &Number) -> Number {
        if self.is_zero() { self.clone() } else { self * other }
    }

    fn inverse(&self) -> Result<Number> {
        Number::inverse(self)
    }

    fn charge(&self, count: usize, meter: &mut Meter) -> Result<f64> {
        meter.computed_many(TASK, self, count)
    }
}

impl Weight for Wide {
    fn zero() -> Wide {
        Wide::default()
    }

    fn plus(&self, other: &Wide) -> Wide {
        *self + *other
    }

    fn times(&self, other: &Wide) -> Wide {
        *self * *other
    }

    fn inverse(&self) -> Result<Wide> {
        if self.is_zero() { Err(Error::DivisionByZero) } else { Ok(Wide::from(1.0) / *self) }
    }
}

/// A state at the moment when it is eliminated.
struct Pivot<W> {
    state: usize,
    /// One over the sum of its weights.
    scale: W,
    /// The chance of each next node, among the absorbing ones and the states eliminated later.
    onward: Row<W>,
    /// Those states' weights towards it.
    callers: Row<W>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    /// Mass flows along the edges. The absorbing nodes' unknowns are the probabilities of ending there.
    Forward,
    /// Gains flow against them. A state's unknown is the mean gain of all that follows it.
    Backward,
}

pub struct System<W> {
    pivots: Vec<Pivot<W>>,
}

impl<W: Weight> System<W> {
    /// Takes the state that makes the fewest new edges first. `None` once the work exceeds `allowed`.
    ///
    /// Every state with a row must be able to reach an absorbing node.
    pub fn eliminate(
        mut rows: Vec<Row<W>>,
        mut allowed: f64,
        meter: &mut Meter,
    ) -> Result<Option<System<W>>> {
        let count = rows.len();
        // A state stays listed as a source after it is gone, but is no longer counted.
        let mut sources = vec![Vec::new(); count];
        for (state, row) in rows.iter_mut().enumerate() {
            row.retain(|(target, _)| *target != state);
            row.sort_by_key(|(target, _)| *target);
            row.dedup_by(|(target, weight), (kept, sum)| {
                (target == kept).then(|| *sum = sum.plus(weight)).is_some()
            });
            row.iter()
                .filter(|(target, _)| *target < count)
                .for_each(|(target, _)| sources[*target].push(state as u32));
        }
        let mut fan_in: Vec<_> = sources.iter().map(Vec::len).collect();
        let entry = |state: usize, rows: &[Row<W>], fan_in: &[usize]| {
            Reverse((rows[state].len() * fan_in[state], state))
        };
        let mut heap: BinaryHeap<_> = (0..count).map(|state| entry(state, &rows, &fan_in)).collect();
        let (mut pivots, mut size) = (Vec::new(), rows.iter().map(Vec::len).sum::<usize>());
        while let Some(best @ Reverse((_, state))) = heap.pop() {
            if rows[state].is_empty() || best != entry(state, &rows, &fan_in) {
                continue;
            }
            let mut onward = std::mem::take(&mut rows[state]);
            let scale = onward.iter().fold(W::zero(), |sum, (_, weight)| sum.plus(weight)).inverse()?;
            onward.iter_mut().for_each(|(_, weight)| *weight = weight.times(&scale));
            let mut callers = Row::new();
            for caller in std::mem::take(&mut sources[state]).into_iter().map(|caller| caller as usize) {
                let Ok(position) = rows[caller].binary_search_by_key(&state, |(target, _)| *target) else {
                    continue;
                };
                let (_, weight) = rows[caller].remove(position);
                bypass(&mut rows[caller], caller, &weight, &onward, |target| {
                    size += 1;
                    if target < count {
                        sources[target].push(caller as u32);
                        fan_in[target] += 1;
                    }
                });
                allowed -= weight.times(&onward[0].1).charge(onward.len(), meter)?;
                // A fraction takes the room of several floats.
                meter.budget.grow(
                    &limits::ENTRIES,
                    size * size_of::<W>().div_ceil(size_of::<Wide>()),
                    || TASK.into(),
                )?;
                callers.push((caller, weight));
            }
            if allowed < 0.0 {
                return Ok(None);
            }
            let targets = onward.iter().map(|(target, _)| *target).filter(|&target| target < count);
            targets.clone().for_each(|target| fan_in[target] -= 1);
            heap.extend(
                callers
                    .iter()
                    .map(|(caller, _)| *caller)
                    .chain(targets)
                    .map(|state| entry(state, &rows, &fan_in)),
            );
            pivots.push(Pivot { state, scale, onward, callers });
        }
        Ok(Some(System { pivots }))
    }

    pub fn complete(rows: Vec<Row<W>>, meter: &mut Meter) -> Result<System<W>> {
        Ok(System::eliminate(rows, f64::INFINITY, meter)?.expect("no work exceeds an infinite allowance"))
    }

    /// Turns what is known at each node into its unknown; going forward, only at the absorbing ones.
    pub fn solve(&self, side: Side, known: &mut [W]) {
        match side {
            Side::Forward => self.flow(known),
            Side::Backward => {
                self.gather(known);
                self.accumulate(known);
            }
        }
    }

    pub fn size(&self) -> usize {
        self.pivots.iter().map(|pivot| pivot.onward.len() + pivot.callers.len()).sum()
    }

    /// Turns the rate at which each state gains into its mean gain before it reaches a later state.
    fn gather(&self, rates: &mut [W]) {
        for Pivot { state, scale, callers, .. } in &self.pivots {
            let gain = rates[*state].times(scale);
            callers
                .iter()
                .for_each(|(caller, weight)| rates[*caller] = rates[*caller].plus(&gain.times(weight)));
            rates[*state] = gain;
        }
    }

    /// Adds to each state's gain the mean gain of all that follows. Absorbing nodes have gains too.
    fn accumulate(&self, gains: &mut [W]) {
        for Pivot { state, onward, .. } in self.pivots.iter().rev() {
            gains[*state] = weighted_sum(&gains[*state], onward, gains);
        }
    }

    /// Lets the mass of each state flow on, until the absorbing nodes have it all.
    fn flow(&self, masses: &mut [W]) {
        for Pivot { state, onward, .. } in &self.pivots {
            let mass = masses[*state].clone();
            onward
                .iter()
                .for_each(|(target, chance)| masses[*target] = masses[*target].plus(&mass.times(chance)));
        }
    }

    /// After solving forward: the mean time spent in each state, if its weights are rates.
    pub fn sojourn(&self, masses: &mut [W]) {
        for Pivot { state, scale, callers, .. } in self.pivots.iter().rev() {
            masses[*state] = weighted_sum(&masses[*state], callers, masses).times(scale);
        }
    }
}

fn weighted_sum<W: Weight>(start: &W, row: &Row<W>, values: &[W]) -> W {
    row.iter().fold(start.clone(), |sum, (node, weight)| sum.plus(&values[*node].times(weight)))
}

/// Gives `caller` edges of this total weight to where an eliminated state goes.
fn bypass<W: Weight>(
    row: &mut Row<W>,
    caller: usize,
    weight: &W,
    onward: &Row<W>,
    mut on_new: impl FnMut(usize),
) {
    let (known, mut position) = (row.len(), 0);
    for (target, chance) in onward.iter().filter(|(target, _)| *target != caller) {
        while position < known && row[position].0 < *target {
            position += 1;
        }
        if position < known && row[position].0 == *target {
            row[position].1 = row[position].1.plus(&weight.times(chance));
        } else {
            row.push((*target, weight.times(chance)));
            on_new(*target);
        }
    }
    if row.len() > known {
        row.sort_by_key(|(target, _)| *target);
    }
}
