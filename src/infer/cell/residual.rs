//! What is left of a piece part-way through a run: steps 2 and 3 of the semantics.

use super::piece::{Cell, Piece};
use crate::graph::strong_components;
use crate::infer::bits::Bits;
use crate::infer::network::{Hazard, Indices};

/// Runs with equal residuals have equal futures, so they share a state.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Residual {
    pub live: Bits,
    pub marks: Bits,
    /// Where it stands in a large choice that is being made one transition at a time.
    pub choosing: Option<Position>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    pub trellis: u32,
    pub level: u32,
    pub node: u32,
}

/// The inputs that have not been read, and the moves that wait for them.
#[derive(Debug, Default)]
pub struct Unread {
    pub slots: Bits,
    pub moves: Bits,
}

impl Residual {
    fn any_live(&self, moves: &Indices) -> bool {
        moves.iter().any(|&position| self.live.contains(position))
    }

    /// Adds marks, and tells of a token that is there already.
    pub fn mark(&mut self, piece: &Piece, marks: &Bits) -> Option<Hazard> {
        let twice = self.marks.meets(marks).then(|| self.marks.common(marks).common(&piece.tokens));
        self.marks.add(marks);
        piece.doubled(twice?.iter().next()?)
    }

    /// Removes the moves that are dead or out of the query's sight, and the tokens that only they wanted.
    pub fn tidy(&mut self, piece: &Piece, unread: &Unread) {
        if !piece.inner.is_empty() {
            self.remove_dead(piece, unread);
        }
        self.forget_unseen(piece);
        for &(position, token) in &piece.inner {
            let slot = &piece.slots[position];
            let may_double =
                || slot.guarded && (unread.slots.contains(position) || self.any_live(&slot.producers));
            if self.marks.contains(token) && !self.any_live(&slot.consumers) && !may_double() {
                self.marks.remove(token);
            }
        }
    }

    fn remove_dead(&mut self, piece: &Piece, unread: &Unread) {
        let mut empty: Bits = (piece.inner.iter())
            .filter(|&&(slot, token)| !self.marks.contains(token) && !unread.slots.contains(slot))
            .map(|&(slot, _)| slot)
            .collect();
        let (mut pending, mut live): (Vec<_>, _) = (self.live.iter().collect(), Bits::default());
        while let Some(position) = pending.pop() {
            let step = &piece.moves[position];
            if step.links.iter().any(|&slot| empty.contains(slot)) || !live.insert(position) {
                continue;
            }
            for &slot in &step.post {
                if empty.contains(slot) {
                    empty.remove(slot);
                    pending
                        .extend(piece.slots[slot].consumers.iter().filter(|&&next| self.live.contains(next)));
                }
            }
        }
        self.live = live;
    }

    fn forget_unseen(&mut self, piece: &Piece) {
        let mut kept = self.live.common(&piece.seen);
        if kept != self.live && !kept.is_empty() && piece.is_one_choice(&self.live) {
            return;
        }
        let (mut pending, mut visited): (Indices, _) = (kept.iter().collect(), Bits::default());
        while let Some(position) = pending.pop().filter(|_| kept != self.live) {
            for &slot in piece.moves[position].links.iter().filter(|&&slot| visited.insert(slot)) {
                let before = piece.slots[slot].producers.iter().chain(&piece.slots[slot].consumers);
                pending
                    .extend(before.copied().filter(|&other| self.live.contains(other) && kept.insert(other)));
            }
        }
        self.live = kept;
    }

    /// The moves of a cell that has nothing before it and no input unread.
    pub fn first_cell(&self, piece: &Piece, unread: &Unread) -> Option<Bits> {
        let count = piece.moves.len();
        let live = |position: &&usize| self.live.contains(**position);
        let (class, classes) =
            strong_components(count + piece.slots.len(), |vertex, out| match vertex.checked_sub(count) {
                None if self.live.contains(vertex) => {
                    out.extend(piece.moves[vertex].links.iter().map(|slot| (count + slot) as u32));
                }
                None => {}
                Some(slot) => {
                    let before = piece.slots[slot].producers.iter().chain(&piece.slots[slot].consumers);
                    out.extend(before.filter(live).map(|&position| position as u32));
                }
            });
        let mut waits = vec![false; classes];
        self.live.common(&unread.moves).iter().for_each(|position| waits[class[position] as usize] = true);
        for &(slot, _) in &piece.inner {
            let own = class[count + slot];
            waits[own as usize] |=
                piece.slots[slot].producers.iter().filter(live).any(|&other| class[other] != own);
        }
        let first = self.live.iter().map(|position| class[position]).find(|&class| !waits[class as usize])?;
        Some(self.live.iter().filter(|&position| class[position] == first).collect())
    }

    /// Takes the tokens that these moves start with, to make a cell of them.
    pub fn open(&mut self, piece: &Piece, moves: Bits) -> Cell {
        let mut cell = Cell { moves, tokens: Bits::default(), hidden: piece.left_by_loops.clone() };
        for &(slot, token) in &piece.inner {
            let slot = &piece.slots[slot];
            let consumed = cell.consumes(slot);
            if consumed && self.marks.contains(token) {
                cell.tokens.insert(token);
                self.marks.remove(token);
            }
            let unwanted = consumed || !slot.guarded && !self.any_live(&slot.consumers);
            if unwanted && cell.among(&slot.producers).next().is_some() {
                cell.hidden.insert(token);
            }
        }
        cell
    }
}

impl Piece {
    /// Whether the moves all want one token and none feeds another, so that exactly one fires.
    pub fn is_one_choice(&self, moves: &Bits) -> bool {
        let mut steps = moves.iter().map(|position| &self.moves[position]);
        let feeds = |&slot: &usize| self.slots[slot].consumers.iter().any(|&next| moves.contains(next));
        if !self.inner.is_empty() && steps.clone().any(|step| step.post.iter().any(feeds)) {
            return false;
        }
        steps.next().is_some_and(|first| {
            moves.len() == 1
                || first.links.iter().any(|slot| steps.clone().all(|step| step.links.contains(slot)))
        })
    }
}
