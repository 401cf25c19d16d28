//! A lazy sum: the region reads one input at a time, and equal remainders share a state.
//!
//! A cell with n inputs has 2^n branches, but usually few remainders. It becomes a chain of small variables.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::piece::{Piece, Signal};
use super::residual::Residual;
use super::solve::{Branch, Solver};
use crate::error::Result;
use crate::infer::bits::Bits;
use crate::infer::context::Context;
use crate::infer::network::{Entry, Indices, Network, Numbering, Test, View, number_distinct};
use crate::infer::trace::Mass;
use crate::limits;

/// The inputs that one variable decides.
struct Source {
    view: View,
    slots: Indices,
    /// For each class of the view: the moves that die, and the tokens that arrive.
    effects: SmallVec<[(Bits, Bits); 2]>,
}

pub struct Automaton<'p> {
    piece: &'p Piece,
    solver: Solver<'p>,
    /// Which of the residuals a run has come to.
    view: View,
    residuals: Vec<Residual>,
    /// The moves that are live in some residual, and for each mark how many of them set it.
    live: Bits,
    setters: Indices,
}

impl<'p> Automaton<'p> {
    /// Adds the variables of a piece, given whether each slot that it consumes gets a token from outside.
    pub fn build(
        cx: &mut Context,
        network: &mut Network,
        piece: &'p Piece,
        mut inputs: Vec<(usize, Test)>,
        mut emit: impl FnMut(Signal, Test),
    ) -> Result<()> {
        let mut start = Residual { live: (0..piece.moves.len()).collect(), ..Residual::default() };
        let (mut solver, mut unread) = (Solver::new(piece), Indices::from_elem(0, piece.moves.len()));
        let mut setters = Indices::from_elem(0, piece.marks.len());
        piece.moves.iter().flat_map(|step| &step.marks).for_each(|&mark| setters[mark] += 1);
        let live = start.live.clone();
        let with = |value| {
            inputs.iter().filter(move |(_, test)| *test == Test::Constant(value)).map(|(slot, _)| *slot)
        };
        let (dead, tokens) = Inputs::new(piece, with(false)).effect(with(true));
        start.live.subtract(&dead);
        start.marks = tokens;
        inputs.retain(|(_, test)| test.var().is_some());
        for &(slot, _) in &inputs {
            solver.unread.slots.insert(slot);
            solver.unread.moves.extend(piece.slots[slot].consumers.iter().copied());
            piece.slots[slot].consumers.iter().for_each(|&position| unread[position] += 1);
        }
        inputs.sort_by_key(|(_, test)| test.var());
        let same_variable = inputs.chunk_by(|(_, a), (_, b)| a.var() == b.var());
        let mut sources: Vec<_> = same_variable.map(|inputs| Source::new(network, piece, inputs)).collect();
        let rows: f64 = sources.iter().map(|source| source.effects.len() as f64).product();
        let at_once = rows <= (cx.tuning.rows_per_move * piece.moves.len()) as f64;
        if !at_once {
            nearest_first(piece, &mut sources);
        }
        let mut batches = sources.chunks(if at_once { sources.len().max(1) } else { 1 });
        let mut automaton =
            Automaton { piece, solver, view: View::constant(0), residuals: vec![start], live, setters };
        while automaton.residuals != [Residual::default()] || !automaton.live.is_empty() {
            let batch = batches.next().unwrap_or_default();
            for &slot in batch.iter().flat_map(|source| &source.slots) {
                automaton.solver.unread.slots.remove(slot);
                for &position in &piece.slots[slot].consumers {
                    unread[position] -= 1;
                    if unread[position] == 0 {
                        automaton.solver.unread.moves.remove(position);
                    }
                }
            }
            automaton.read(cx, network, batch)?;
            automaton.release(&mut emit);
        }
        Ok(())
    }

    /// Adds one variable.
    fn read(&mut self, cx: &mut Context, network: &mut Network, sources: &[Source]) -> Result<()> {
        let views: SmallVec<[View; 3]> =
            [&self.view].into_iter().chain(sources.iter().map(|source| &source.view)).cloned().collect();
        let (mut reached, mut branches) = (Numbering::default(), Vec::new());
        let view = network.choose(cx, &views, |cx, classes, entries| {
            let (mut residual, mut hazard) = (self.residuals[classes[0]].clone(), None);
            for (source, &class) in sources.iter().zip(&classes[1..]) {
                let (dead, tokens) = &source.effects[class];
                residual.live.subtract(dead);
                hazard = hazard.or(residual.mark(self.piece, tokens));
            }
            match hazard {
                Some(_) => branches.push(Branch { residual, mass: Mass::one(), hazard }),
                None => self.solver.settle(cx, residual, &mut branches)?,
            }
            for Branch { residual, mass, hazard } in branches.drain(..) {
                let state = if hazard.is_some() { 0 } else { reached.insert_full(residual).0 };
                entries.push(Entry { state, mass, hazard });
            }
            let size = reached.len() * (1 + self.piece.moves.len() / 2048);
            cx.budget.grow(&limits::STATES, size, || self.piece.describe(cx.net, "cell", &self.live))
        })?;
        self.view = view;
        self.residuals.clear();
        self.residuals.extend(reached);
        if self.residuals.is_empty() {
            self.residuals.push(Residual::default());
        }
        Ok(())
    }

    /// Hands on the signals that no live move can change, so that later states need not carry them.
    fn release(&mut self, emit: &mut impl FnMut(Signal, Test)) {
        let mut live = Bits::default();
        self.residuals.iter().for_each(|residual| live.add(&residual.live));
        let mut released = Bits::default();
        for &mark in self.live.minus(&live).iter().flat_map(|position| &self.piece.moves[position].marks) {
            self.setters[mark] -= 1;
            released.extend((self.setters[mark] == 0 && self.piece.marks[mark].is_some()).then_some(mark));
        }
        let holders = self.residuals.iter().map(|residual| residual.marks.common(&released));
        for (signal, test) in self.piece.signals(&self.view, &released, holders) {
            emit(signal, test);
        }
        self.live = live;
        self.residuals.iter_mut().for_each(|residual| residual.marks.subtract(&released));
        if self.residuals.iter().all(|residual| *residual == self.residuals[0]) {
            self.residuals.truncate(1);
            self.view = View::constant(0);
        } else if !released.is_empty() {
            let (numbers, distinct) = number_distinct(std::mem::take(&mut self.residuals));
            (self.view, self.residuals) = (self.view.map(|state| numbers[state]), distinct);
        }
    }
}

impl Source {
    /// For tests on one variable.
    fn new(network: &Network, piece: &Piece, inputs: &[(usize, Test)]) -> Source {
        let (view, classes) = network.classify(inputs.iter().map(|(_, test)| test));
        let slots: Indices = inputs.iter().map(|(slot, _)| *slot).collect();
        let inputs = Inputs::new(piece, slots.iter().copied());
        let effect = |present: &Bits| inputs.effect(present.iter().map(|member| slots[member]));
        Source { view, effects: classes.iter().map(effect).collect(), slots }
    }
}

/// Slots that are read together.
struct Inputs<'p> {
    piece: &'p Piece,
    /// The slots that nothing inside the piece can fill, and the moves that need one of them.
    vital: Bits,
    at_stake: Bits,
}

impl<'p> Inputs<'p> {
    fn new(piece: &'p Piece, slots: impl Iterator<Item = usize>) -> Inputs<'p> {
        let vital: Bits = slots.filter(|&slot| piece.slots[slot].token.is_none()).collect();
        let at_stake = vital.iter().flat_map(|slot| piece.slots[slot].consumers.iter().copied()).collect();
        Inputs { piece, vital, at_stake }
    }

    /// The moves that die and the tokens that arrive, when only these slots get a token from outside.
    fn effect(&self, present: impl Iterator<Item = usize>) -> (Bits, Bits) {
        let (Piece { moves, slots, .. }, present) = (self.piece, present.collect::<Bits>());
        let (mut spared, absent) = (Bits::default(), self.vital.minus(&present));
        let mut seen = Bits::default();
        for &position in present.iter().flat_map(|slot| &slots[slot].consumers) {
            if seen.insert(position) && !moves[position].pre.iter().any(|&slot| absent.contains(slot)) {
                spared.insert(position);
            }
        }
        (self.at_stake.minus(&spared), present.iter().filter_map(|slot| slots[slot].token).collect())
    }
}

/// Reading outward from what the query sees lets an empty input cut off all that lies beyond it.
fn nearest_first(piece: &Piece, sources: &mut [Source]) {
    let (mut distance, mut reached) = (vec![usize::MAX; piece.slots.len()], Bits::default());
    let mut clock = 0;
    for root in piece.seen.iter() {
        let mut queue = VecDeque::from_iter(reached.insert(root).then_some(root));
        while let Some(position) = queue.pop_front() {
            clock += 1;
            for &slot in piece.moves[position].pre.iter().chain(&piece.moves[position].post) {
                if distance[slot] == usize::MAX {
                    distance[slot] = clock;
                    let users = piece.slots[slot].producers.iter().chain(&piece.slots[slot].consumers);
                    queue.extend(users.filter(|&&user| reached.insert(user)));
                }
            }
        }
    }
    sources.sort_by_key(|source| source.slots.iter().map(|&slot| distance[slot]).min());
}
