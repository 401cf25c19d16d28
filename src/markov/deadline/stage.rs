//! The states that a run can be in while it waits for one deadline, and one tick of the clock among them.

use super::real::Real;
use crate::budget::Budget;
use crate::error::Result;
use crate::markov::chain::{Cause, Chain, StateId};
use crate::markov::factors::{Factors, Side};
use crate::markov::graph::{Edge, Graph, KindId, OUTSIDE};
use crate::markov::reward::Earnings;
use crate::markov::solver::Solver;
use crate::markov::system::System;
use crate::number::{Meter, Number};
use crate::parallel;

/// Fewer edges than this take less time than starting a thread.
const WORTH_THREADS: usize = 150_000;
/// Pieces into which a tick is cut for the threads.
const PIECES: usize = 8;

/// The seats are those of the waiting states, the parked ones, and the instant ones, in this order.
pub struct Stage<'c> {
    chain: &'c Chain,
    /// The waiting states, and then those for which no deadline matters, where a run is parked.
    pub lasting: Vec<StateId>,
    pub waiting: usize,
    instants: System<'c>,
    pub seats: Vec<u32>,
    /// For each seat, the edges from other waiting states. Their `target` is where they come from.
    arrivals: Graph,
    /// The edges from instant states to lasting ones.
    exits: Vec<(usize, usize, KindId)>,
    /// From a seat, at a rate, into a seat. `None` if there is no reward.
    earnings: Option<Vec<(usize, Number, usize)>>,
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
        Stage { chain, lasting, waiting, instants, seats, arrivals, exits, earnings, pace }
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

/// One tick of a clock that runs at the stage's pace. A waiting state fires with the chance `rate / pace`.
pub struct Tick<'s, W> {
    pub stage: &'s Stage<'s>,
    /// By kind.
    chances: Vec<W>,
    /// By seat.
    staying: Vec<W>,
    /// For each class of instant states.
    classes: Vec<Factors<W>>,
    earnings: Vec<(usize, W, usize)>,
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
        let mut tick =
            Tick { stage, chances, staying, classes, earnings: earnings.collect(), rounding: [0.0; 2] };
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
            parallel::for_each_if(
                stage.arrivals.items.len() > WORTH_THREADS,
                &mut pieces,
                |(piece, first)| {
                    self.pull(now, piece, *first);
                },
            );
        }
        for (from, rate, to) in self.earnings.iter().filter(|(from, ..)| *from < stage.waiting) {
            next[span + to] = next[span + to].plus(&now[*from].times(rate));
        }
        self.settle(next)
    }

    fn pull(&self, now: &[W], piece: &mut [W], first: usize) {
        let own = now[first..].iter().zip(&self.staying[first..]);
        for ((next, (own, staying)), edges) in
            piece.iter_mut().zip(own).zip(self.stage.arrivals.iter_from(first))
        {
            let add = |sum: W, edge: &Edge| {
                sum.plus(&now[edge.target as usize].times(&self.chances[edge.kind.index()]))
            };
            *next = edges.iter().fold(W::zero(), add).plus(&own.times(staying));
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
