//! A cell with joins or self-conflict is unfolded by itself, and run as an occurrence net.

use super::piece::{Cell, Outcome, Piece, Slot};
use super::residual::Residual;
use super::solve::Solver;
use super::sweep;
use crate::error::Result;
use crate::infer::bits::Bits;
use crate::infer::context::Context;
use crate::infer::network::{Hazard, Indices};
use crate::limits;

struct Condition {
    slot: usize,
    cause: Option<usize>,
    /// The conditions that can hold at the same time.
    concurrent: Bits,
}

struct Event {
    position: usize,
    pre: Indices,
    post: Indices,
}

#[derive(Default)]
struct Unfolding {
    conditions: Vec<Condition>,
    events: Vec<Event>,
    /// The conditions of each slot.
    copies: Vec<Indices>,
}

/// For a cell without a cycle. `None` if it is its own unfolding.
pub fn solve(cx: &mut Context, piece: &Piece, cell: &Cell) -> Result<Option<Vec<Outcome>>> {
    let outputs =
        cell.moves.iter().flat_map(|position| &piece.moves[position].post).map(|&slot| &piece.slots[slot]);
    let is_join = |slot: &Slot| cell.tracks(slot) && cell.among(&slot.producers).count() > 1;
    if !outputs.into_iter().any(|slot| cell.consumes(slot) || is_join(slot)) {
        return Ok(None);
    }
    let mut unfolding = Unfolding { copies: vec![Indices::new(); piece.slots.len()], ..Unfolding::default() };
    let starts = (0..piece.slots.len())
        .filter(|&slot| cell.consumes(&piece.slots[slot]) && cell.has_token(&piece.slots[slot]));
    unfolding.add_conditions(starts.collect(), None, Bits::default());
    for position in sweep::order(piece, cell) {
        let step = &piece.moves[position];
        let post: Indices =
            step.post.iter().copied().filter(|&slot| cell.tracks(&piece.slots[slot])).collect();
        let subject = || piece.describe(cx.net, "unfolding of the cell", &cell.moves);
        for pre in
            unfolding.presets(&step.pre, |count| cx.budget.grow(&limits::CELL_EVENTS, count, subject))?
        {
            let mut others = pre.iter().map(|&condition| &unfolding.conditions[condition].concurrent);
            let first = others.next().cloned().unwrap_or_default();
            let concurrent = others.fold(first, |common, other| common.common(other));
            let twin = post
                .iter()
                .flat_map(|&slot| &unfolding.copies[slot])
                .copied()
                .find(|&c| concurrent.contains(c));
            let post = unfolding.add_conditions(post.clone(), Some(unfolding.events.len()), concurrent);
            unfolding.events.push(Event { position, pre, post });
            if let Some(twin) = twin.map(|twin| &unfolding.conditions[twin]) {
                let past =
                    unfolding.past(twin.cause.into_iter().chain([unfolding.events.len() - 1]).collect());
                let firings =
                    past.iter().map(|event| piece.moves[unfolding.events[event].position].transition);
                return Ok(Some(Outcome::hazard(cx, Hazard::Doubled(piece.slots[twin.slot].place), firings)));
            }
        }
    }
    let is_copied = |(slot, copies): (&Slot, &Indices)| copies.len() > 1 && cell.consumes(slot);
    if unfolding.events.len() == cell.moves.len() && !piece.slots.iter().zip(&unfolding.copies).any(is_copied)
    {
        return Ok(None);
    }
    unfolding.run(cx, piece, cell).map(Some)
}

impl Unfolding {
    fn add_conditions(&mut self, slots: Indices, cause: Option<usize>, concurrent: Bits) -> Indices {
        let new = self.conditions.len()..self.conditions.len() + slots.len();
        concurrent.iter().for_each(|other| self.conditions[other].concurrent.extend(new.clone()));
        let with_siblings = concurrent.union(&new.clone().collect());
        for (condition, slot) in new.clone().zip(slots) {
            let mut concurrent = with_siblings.clone();
            concurrent.remove(condition);
            self.copies[slot].push(condition);
            self.conditions.push(Condition { slot, cause, concurrent });
        }
        new.collect()
    }

    /// Every way to pick concurrent copies of the slots. `check` sees the events that this would make.
    fn presets(&self, slots: &[usize], check: impl Fn(usize) -> Result<()>) -> Result<Vec<Indices>> {
        let mut presets = vec![Indices::new()];
        for &slot in slots {
            for preset in std::mem::take(&mut presets) {
                let fits = |&&copy: &&usize| {
                    preset.iter().all(|&other| self.conditions[copy].concurrent.contains(other))
                };
                presets.extend(
                    self.copies[slot].iter().filter(fits).map(|&copy| [&preset[..], &[copy]].concat().into()),
                );
                check(self.events.len() + presets.len())?;
            }
        }
        Ok(presets)
    }

    /// The events with all their causes.
    fn past(&self, mut pending: Vec<usize>) -> Bits {
        let mut past = Bits::default();
        while let Some(event) = pending.pop() {
            if past.insert(event) {
                pending.extend(
                    self.events[event].pre.iter().filter_map(|&condition| self.conditions[condition].cause),
                );
            }
        }
        past
    }

    /// Its events leave the marks of the moves that they copy.
    fn run(self, cx: &mut Context, piece: &Piece, cell: &Cell) -> Result<Vec<Outcome>> {
        let slots =
            self.conditions.iter().map(|condition| Slot::new(piece.slots[condition.slot].place, false));
        let mut unfolded =
            Piece { slots: slots.collect(), marks: piece.marks.clone(), unfolded: true, ..Piece::default() };
        let consumed: Bits = self.events.iter().flat_map(|event| event.pre.iter().copied()).collect();
        for Event { position, pre, mut post } in self.events {
            post.retain(|condition| consumed.contains(*condition));
            unfolded.add_move(
                piece.moves[position].transition,
                pre,
                post,
                cell.marks(&piece.moves[position]),
            );
        }
        unfolded.connect(cx.mode.everything);
        let start = Residual { live: (0..unfolded.moves.len()).collect(), ..Residual::default() };
        let (mut branches, mut merged) = (Vec::new(), Default::default());
        Solver::new(&unfolded).settle(cx, start, &mut branches)?;
        branches
            .into_iter()
            .for_each(|branch| cx.traces.file(&mut merged, branch.residual.marks, branch.mass));
        Ok(merged.into_iter().map(|(marks, mass)| Outcome::new(marks, mass)).collect())
    }
}
