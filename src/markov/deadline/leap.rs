//! Many ticks at once, for threads that would otherwise have to meet after each.
//!
//! Where every edge joins nearby seats, what a slab of seats holds after some ticks depends only on the slab
//! and a margin around it. A thread copies both, and ticks on its own while the margin wears away.

use std::ops::Range;

use super::real::Real;
use super::tick::Tick;
use crate::error::Result;
use crate::markov::graph::Edge;
use crate::parallel;

/// Ticks in one leap. More would need wider margins.
pub const LEAP: usize = 16;
/// A slab has at least so many seats, and so many times as many as its margin.
const LEAST_SLAB: [usize; 2] = [4000, 4];
/// The most slabs. Their number depends on the chain alone, so the result does not depend on the threads.
const MOST_SLABS: usize = 4;

struct Slab<W> {
    seats: Range<usize>,
    /// Its edges into parked seats, which can be far away.
    parking: Vec<(usize, Edge)>,
    /// Two vectors, of which only the slab, its margins and the parked seats are used.
    now: Vec<W>,
    next: Vec<W>,
    sum: Vec<W>,
}

/// A vector as it is ticked, and a weighted sum of its values along the way.
pub struct Course<'t, W> {
    tick: &'t Tick<'t, W>,
    pub now: Vec<W>,
    /// After [`Course::step`], the vector one tick earlier.
    pub before: Vec<W>,
    sum: Vec<W>,
    /// The farthest that an edge between waiting seats goes.
    reach: usize,
    /// None, if the stage does not lend itself to leaps.
    slabs: Vec<Slab<W>>,
}

impl<'t, W: Real> Course<'t, W> {
    pub fn new(tick: &'t Tick<'t, W>, now: Vec<W>) -> Self {
        let (stage, zeros) = (tick.stage, vec![W::zero(); now.len()]);
        let edges =
            |seats: Range<usize>| seats.flat_map(|to| stage.arrivals.row(to).iter().map(move |&it| (to, it)));
        let reach =
            edges(0..stage.waiting).map(|(to, edge)| to.abs_diff(edge.target as usize)).max().unwrap_or(0);
        let most = stage.waiting / LEAST_SLAB[0].max(LEAST_SLAB[1] * LEAP * reach);
        let is_plain = now.len() == stage.lasting.len();
        let count = if is_plain && most >= 2 { 1 << most.min(MOST_SLABS).ilog2() } else { 0 };
        let slab = |number: usize| {
            let seats = number * stage.waiting / count..(number + 1) * stage.waiting / count;
            let parking =
                edges(stage.waiting..now.len()).filter(|(_, edge)| seats.contains(&(edge.target as usize)));
            Slab {
                parking: parking.collect(),
                seats,
                now: zeros.clone(),
                next: zeros.clone(),
                sum: zeros.clone(),
            }
        };
        let slabs = (0..count).map(slab).collect();
        Course { tick, now, before: zeros.clone(), sum: zeros, reach, slabs }
    }

    pub fn step(&mut self) -> Result<()> {
        std::mem::swap(&mut self.now, &mut self.before);
        self.tick.step(&self.before, &mut self.now)
    }

    /// Ticks so often, at most [`LEAP`] times. Before each tick that has a weight, the vector joins the sum.
    pub fn leap(&mut self, ticks: usize, weights: &[W]) -> Result<()> {
        if self.slabs.is_empty() {
            return (0..ticks).try_for_each(|done| {
                weights.get(done).into_iter().for_each(|weight| add(&mut self.sum, &self.now, weight));
                self.step()
            });
        }
        let Course { tick, now: whole, reach, slabs, .. } = self;
        let waiting = tick.stage.waiting;
        parallel::for_each_if(true, slabs, |Slab { seats, parking, now, next, sum }| {
            let around = |left: usize| {
                seats.start.saturating_sub(left * *reach)..waiting.min(seats.end + left * *reach)
            };
            now[around(ticks)].clone_from_slice(&whole[around(ticks)]);
            // The first slab looks after what was parked before.
            match seats.start {
                0 => now[waiting..].clone_from_slice(&whole[waiting..]),
                _ => now[waiting..].fill(W::zero()),
            }
            for done in 0..ticks {
                if let Some(weight) = weights.get(done) {
                    add(&mut sum[seats.clone()], &now[seats.clone()], weight);
                    add(&mut sum[waiting..], &now[waiting..], weight);
                }
                let needed = around(ticks - 1 - done);
                tick.pull(now, &mut next[needed.clone()], needed.start);
                next[waiting..].fill(W::zero());
                for (to, Edge { target: from, kind }) in parking.iter() {
                    next[*to] = next[*to].plus(&now[*from as usize].times(&tick.chances[kind.index()]));
                }
                add(&mut next[waiting..], &now[waiting..], &W::plain(1.0));
                std::mem::swap(now, next);
            }
        });
        whole[waiting..].fill(W::zero());
        for Slab { seats, now, .. } in slabs.iter() {
            whole[seats.clone()].clone_from_slice(&now[seats.clone()]);
            add(&mut whole[waiting..], &now[waiting..], &W::plain(1.0));
        }
        Ok(())
    }

    pub fn into_sum(mut self) -> Vec<W> {
        self.slabs.iter().for_each(|slab| add(&mut self.sum, &slab.sum, &W::plain(1.0)));
        self.sum
    }
}

fn add<W: Real>(sum: &mut [W], vector: &[W], weight: &W) {
    sum.iter_mut().zip(vector).for_each(|(sum, entry)| *sum = sum.plus(&entry.times(weight)));
}
