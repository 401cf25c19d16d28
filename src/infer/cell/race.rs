//! δ under `weights race`: draw among the enabled moves until none is left.
//!
//! A draw is a race of exponential clocks, so parts that no longer touch each other race independently.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::piece::{Cell, Outcome, Piece};
use super::sweep;
use crate::budget::deeper;
use crate::error::Result;
use crate::infer::bits::Bits;
use crate::infer::context::{Context, Detail};
use crate::infer::trace::{Mass, Step};
use crate::limits;
use crate::number::Number;

/// Keyed by the marks left, and by the moves fired if runs are to be told apart.
type Results = BTreeMap<(Bits, Bits), Mass>;

/// The races of one piece so far. What is left of one cell is often another, or a part of it.
#[derive(Default)]
pub struct Races {
    /// By the live moves, which in an occurrence net imply the marking, and the marks that are hidden.
    solved: FxHashMap<(Bits, Bits), Rc<Results>>,
    size: usize,
}

struct Race<'p> {
    piece: &'p Piece,
    cell: &'p Cell,
    known: &'p mut Races,
}

/// For a cell that is an occurrence net.
pub fn solve(cx: &mut Context, piece: &Piece, cell: &Cell, known: &mut Races) -> Result<Vec<Outcome>> {
    let results = Race { piece, cell, known }.run(cx, &cell.moves)?;
    let causal = if cx.mode.detail == Detail::Runs { sweep::order(piece, cell) } else { Vec::new() };
    let outcome = |((marks, fired), mass): (&(Bits, Bits), &Mass)| {
        if fired.is_empty() {
            return Outcome::new(marks.clone(), mass.clone());
        }
        // One trace for all the interleavings of a transaction.
        let steps = causal.iter().filter(|&&position| fired.contains(position));
        let steps = steps.map(|&position| Step::Fire(piece.moves[position].transition));
        Outcome::new(marks.clone(), cx.traces.steps(steps, mass.weight.clone()))
    };
    Ok(results.iter().map(outcome).collect())
}

impl Race<'_> {
    fn run(&mut self, cx: &mut Context, live: &Bits) -> Result<Rc<Results>> {
        let key = (live.clone(), self.cell.hidden.clone());
        if let Some(known) = self.known.solved.get(&key) {
            return Ok(known.clone());
        }
        let (piece, cell) = (self.piece, self.cell);
        let is_awaited =
            |&slot: &usize| piece.slots[slot].producers.iter().any(|&cause| live.contains(cause));
        let enabled = live.iter().filter(|&position| !piece.moves[position].links.iter().any(is_awaited));
        let weights: Vec<_> =
            enabled.clone().map(|position| cx.quantities.weight(piece.moves[position].transition)).collect();
        let scale = weights.iter().sum::<Number>().inverse()?;
        let mut results = Results::new();
        for (position, weight) in enabled.zip(&weights) {
            let step = &piece.moves[position];
            let fired = (cx.mode.detail == Detail::Runs).then_some(position);
            let key = (cell.marks(step).collect(), fired.into_iter().collect());
            let mut joint =
                Results::from([(key, cx.traces.step(Step::Fire(step.transition), weight * &scale))]);
            cx.meter.spend("solving a race", 100.0 * live.len() as f64)?;
            for part in self.parts(self.after(live, position), cx.mode.everything) {
                let part = deeper(|| self.run(cx, &part))?;
                joint = self.both(cx, &joint, &part)?;
            }
            joint.into_iter().for_each(|(key, mass)| cx.traces.file(&mut results, key, mass));
        }
        self.known.size += results.len();
        let results = Rc::new(results);
        self.known.solved.insert(key, results.clone());
        Ok(results)
    }

    fn both(&self, cx: &mut Context, first: &Results, second: &Results) -> Result<Results> {
        let subject = || self.piece.describe(cx.net, "race", &self.cell.moves);
        cx.budget.grow(&limits::STATES, self.known.size + first.len() * second.len(), subject)?;
        let mut results = Results::new();
        for ((marks, fired), mass) in first {
            for ((more_marks, more_fired), more) in second {
                let mass = cx.traces.then(mass, more);
                cx.meter.computed("solving a race", &mass.weight)?;
                cx.traces.file(&mut results, (marks.union(more_marks), fired.union(more_fired)), mass);
            }
        }
        Ok(results)
    }

    /// The moves that are still live after one fires.
    fn after(&self, live: &Bits, fired: usize) -> Bits {
        let mut live = live.clone();
        live.remove(fired);
        let mut lost = self.piece.moves[fired].links.clone();
        while let Some(slot) = lost.pop() {
            for &loser in &self.piece.slots[slot].consumers {
                if live.contains(loser) {
                    live.remove(loser);
                    lost.extend_from_slice(&self.piece.moves[loser].post);
                }
            }
        }
        live
    }

    /// The connected parts that the query can see.
    fn parts(&self, mut rest: Bits, sees_everything: bool) -> Vec<Bits> {
        let Piece { moves, slots, .. } = self.piece;
        let (mut parts, mut visited) = (Vec::new(), Bits::default());
        while let Some(first) = { rest.iter().next() } {
            let (mut part, mut pending) = (Bits::from_iter([first]), vec![first]);
            while let Some(position) = pending.pop() {
                let touched = moves[position].links.iter().chain(&moves[position].post);
                for slot in touched.filter(|&&slot| visited.insert(slot)).map(|&slot| &slots[slot]) {
                    let users = slot.producers.iter().chain(&slot.consumers);
                    pending.extend(users.filter(|&&user| rest.contains(user) && part.insert(user)));
                }
            }
            rest.subtract(&part);
            if sees_everything
                || part.iter().any(|position| self.cell.marks(&moves[position]).next().is_some())
            {
                parts.push(part);
            }
        }
        parts
    }
}
