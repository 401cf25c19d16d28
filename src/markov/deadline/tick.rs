//! One tick of a clock that runs at a stage's pace. A waiting state fires with the chance `rate / pace`.

use std::ops::Range;

use super::real::Real;
use super::stage::{LANES, Stage};
use crate::budget::Budget;
use crate::error::Result;
use crate::markov::factors::{Factors, Side};
use crate::markov::graph::{Edge, OUTSIDE};
use crate::number::{Meter, Number};
use crate::parallel;

/// Fewer edges than this, taken one by one, need less time than starting a thread.
const WORTH_THREADS: usize = 150_000;
/// Pieces into which a tick is cut for the threads.
const PIECES: usize = 8;

pub struct Tick<'s, W> {
    pub stage: &'s Stage<'s>,
    /// By kind.
    pub chances: Vec<W>,
    /// By seat.
    staying: Vec<W>,
    /// For each class of instant states.
    classes: Vec<Factors<W>>,
    earnings: Vec<(usize, W, usize)>,
    is_worth_threads: bool,
    /// The relative error that one tick adds, and that parking adds once.
    pub rounding: [f64; 2],
}

impl<'s, W: Real> Tick<'s, W> {
    pub fn new(stage: &'s Stage<'s>, budget: &Budget) -> Result<Self> {
        let (chain, one, per_tick) = (stage.chain, W::plain(1.0), W::plain(stage.pace).inverse()?);
        let chances: Vec<_> = chain.weights.iter().map(|weight| W::of(weight).times(&per_tick)).collect();
        let mut staying = vec![one; stage.lasting.len()];
        staying.resize(stage.span(), W::zero());
        for edge in &stage.arrivals.items {
            staying[edge.target as usize] = staying[edge.target as usize].minus(&chances[edge.kind.index()]);
        }
        let mut meter = Meter::new(budget);
        let factorise = |number| Factors::complete(stage.instants.class(number).rows(&chances), &mut meter);
        let classes: Vec<_> = (0..stage.instants.classes.len()).map(factorise).collect::<Result<_>>()?;
        let earnings = stage
            .earnings
            .iter()
            .flatten()
            .map(|(from, rate, to)| (*from, W::of(rate).times(&per_tick), *to));
        let stretched: usize =
            stage.stretches.iter().map(|it| it.len() * stage.arrivals.row(it.start).len()).sum();
        let is_worth_threads = stage.arrivals.items.len() - stretched + stretched / LANES > WORTH_THREADS;
        let mut tick = Tick {
            stage,
            chances,
            staying,
            classes,
            earnings: earnings.collect(),
            is_worth_threads,
            rounding: [0.0; 2],
        };
        let doubt = chain.weights.iter().map(Number::relative_error).fold(0.0, f64::max);
        tick.rounding = tick.roundings().map(|count| count * (W::ROUNDING + doubt));
        Ok(tick)
    }

    /// The most operations that one path meets in a tick, and the most terms that are added up in a parked seat.
    fn roundings(&self) -> [f64; 2] {
        let Stage { chain, lasting, waiting, instants, arrivals, exits, .. } = self.stage;
        let mut terms: Vec<_> = arrivals.iter().map(<[_]>::len).collect();
        let among_instants = instants.graph.items.iter().filter(|edge| edge.target != OUTSIDE);
        let targets = exits.iter().map(|&(_, to, _)| to).chain(self.earnings.iter().map(|&(_, _, to)| to));
        targets
            .chain(among_instants.map(|edge| lasting.len() + edge.target as usize))
            .for_each(|to| terms[to] += 1);
        let (mut before, mut deepest) = (vec![0.0; instants.states().len()], 0.0);
        for (number, factors) in self.classes.iter().enumerate() {
            let seats = instants.classes.span(number);
            let entering = seats.clone().map(|seat| before[seat] + terms[lasting.len() + seat] as f64);
            let own = factors.distortion + (2 * factors.size() + 8 * seats.len()) as f64;
            let depth = entering.fold(0.0, f64::max) + own;
            for edge in seats.flat_map(|seat| instants.graph.row(seat)).filter(|edge| edge.target != OUTSIDE)
            {
                before[edge.target as usize] = f64::max(before[edge.target as usize], depth);
            }
            deepest = f64::max(deepest, depth);
        }
        let most = |terms: &[usize]| terms.iter().max().map_or(0.0, |&most| most as f64);
        let widest = lasting[..*waiting].iter().map(|&state| chain.edges(state).len()).max().unwrap_or(0);
        // The weights, the pace and the duration were each rounded too. A count is of half roundings.
        let per_tick = (most(&terms[..*waiting]) + widest as f64) / 2.0 + 6.0 + deepest;
        [per_tick, most(&terms[*waiting..lasting.len()])]
    }

    pub fn step(&self, now: &[W], next: &mut [W]) -> Result<()> {
        let (stage, span) = (self.stage, self.stage.span());
        for (now, next) in now.chunks(span).zip(next.chunks_mut(span)) {
            let size = span.div_ceil(PIECES);
            let mut pieces: Vec<_> = next.chunks_mut(size).zip((0..).step_by(size)).collect();
            parallel::for_each_if(self.is_worth_threads, &mut pieces, |(piece, first)| {
                self.pull(now, piece, *first);
            });
        }
        for (from, rate, to) in self.earnings.iter().filter(|(from, ..)| *from < stage.waiting) {
            next[span + to] = next[span + to].plus(&now[*from].times(rate));
        }
        self.settle(next)
    }

    /// Computes the seats from `first` on.
    pub fn pull(&self, now: &[W], piece: &mut [W], first: usize) {
        let (stretches, end, mut done) = (&self.stage.stretches, first + piece.len(), first);
        let ahead = &stretches[stretches.partition_point(|stretch| stretch.end <= first)..];
        let own = ahead.iter().map(|stretch| stretch.start.max(first)..stretch.end.min(end));
        for stretch in own.take_while(|stretch| stretch.start < end).filter(|stretch| stretch.len() >= LANES)
        {
            self.pull_singly(now, &mut piece[done - first..stretch.start - first], done);
            done = stretch.end;
            self.pull_abreast(now, &mut piece[stretch.start - first..done - first], stretch);
        }
        self.pull_singly(now, &mut piece[done - first..], done);
    }

    fn pull_singly(&self, now: &[W], next: &mut [W], first: usize) {
        let own = now[first..].iter().zip(&self.staying[first..]);
        for ((next, (own, staying)), edges) in
            next.iter_mut().zip(own).zip(self.stage.arrivals.iter_from(first))
        {
            let add = |sum: W, edge: &Edge| {
                sum.plus(&now[edge.target as usize].times(&self.chances[edge.kind.index()]))
            };
            *next = edges.iter().fold(W::least(), add).plus(&own.times(staying));
        }
    }

    /// The same for a stretch.
    fn pull_abreast(&self, now: &[W], next: &mut [W], seats: Range<usize>) {
        let (edges, last) = (self.stage.arrivals.row(seats.start), next.len() - LANES);
        let (own, staying) = (&now[seats.clone()], &self.staying[seats.start]);
        // The last group overlaps the one before it.
        for group in 0..next.len().div_ceil(LANES) {
            let offset = last.min(group * LANES);
            let mut sums = [(); LANES].map(|()| W::least());
            for edge in edges {
                let (from, chance) =
                    (&now[edge.target as usize + offset..][..LANES], &self.chances[edge.kind.index()]);
                sums = std::array::from_fn(|lane| sums[lane].plus(&from[lane].times(chance)));
            }
            let own = &own[offset..][..LANES];
            sums = std::array::from_fn(|lane| sums[lane].plus(&own[lane].times(staying)));
            next[offset..][..LANES].clone_from_slice(&sums);
        }
    }

    /// Lets all that is in instant states flow on to lasting ones.
    pub fn settle(&self, vector: &mut [W]) -> Result<()> {
        let (stage, span, lasting) = (self.stage, self.stage.span(), self.stage.lasting.len());
        for layer in (0..stage.layers()).filter(|_| lasting < span).map(|layer| layer * span) {
            let instant = layer + lasting..layer + span;
            stage.instants.sweep(
                Side::Forward,
                &self.chances,
                &mut vector[instant.clone()],
                |number, known| {
                    self.classes[number].forward(known);
                    Ok(())
                },
            )?;
            for (from, rate, to) in self.earnings.iter().filter(|(from, ..)| layer == 0 && *from >= lasting) {
                vector[span + to] = vector[span + to].plus(&vector[*from].times(rate));
            }
            for &(from, to, kind) in &stage.exits {
                vector[layer + to] =
                    vector[layer + to].plus(&vector[layer + from].times(&self.chances[kind.index()]));
            }
            vector[instant].fill(W::zero());
        }
        Ok(())
    }
}
