//! What is left of a fragment part-way through a run: steps 1 and 2 of the semantics.
//!
//! A residual keeps only what the rest of the run depends on and the query can see, so runs with equal
//! residuals have equal futures and share a state. Of the paper's cell {e, f, g, h} under `P(p7)`, a run
//! without a token in p4 leaves only `e`: `f` is dead, and without `f`, `g` and `h` no longer bear on p7.

use crate::graph::strong_components;
use crate::infer::bits::Bits;
use crate::infer::fragment::{FirstCell, Fragment, MarkId, MoveId, SlotId};
use crate::infer::handle::{Few, Handle, handle};
use crate::infer::network::Hazard;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Residual {
    /// The moves that may still fire.
    pub live: Bits<MoveId>,
    pub marks: Bits<MarkId>,
    /// Where it stands in a large choice that is being made one move at a time.
    pub choosing: Option<TrellisPoint>,
}

handle! {
    /// A choice of one fragment that is made one move at a time.
    TrellisId
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TrellisPoint {
    pub trellis: TrellisId,
    pub level: u32,
    pub node: u32,
}

/// The inputs that have not been read, and the moves that wait for them.
#[derive(Debug, Default)]
pub struct Unread {
    pub slots: Bits<SlotId>,
    pub moves: Bits<MoveId>,
}

impl Residual {
    /// Before anything is known.
    pub fn whole(fragment: &Fragment) -> Residual {
        Residual { live: fragment.moves.ids().collect(), ..Residual::default() }
    }

    fn any_live(&self, moves: &[MoveId]) -> bool {
        moves.iter().any(|&id| self.live.contains(id))
    }

    /// Adds marks, and tells of a token that is there already.
    pub fn mark(&mut self, fragment: &Fragment, marks: &Bits<MarkId>) -> Option<Hazard> {
        let twice = self.marks.meets(marks).then(|| self.marks.common(marks).common(&fragment.tokens));
        self.marks.add(marks);
        fragment.doubled(twice?.first()?)
    }

    /// Removes the moves that are dead or out of the query's sight, and the tokens that only they wanted.
    pub fn tidy(&mut self, fragment: &Fragment, unread: &Unread) {
        // Where no move feeds another, a move dies only when its input is read.
        if !fragment.inner.is_empty() {
            self.remove_dead(fragment, unread);
        }
        self.forget_unseen(fragment);
        for &(id, token) in &fragment.inner {
            let slot = &fragment.slots[id];
            let may_double = || slot.guarded && (unread.slots.contains(id) || self.any_live(&slot.producers));
            if self.marks.contains(token) && !self.any_live(&slot.consumers) && !may_double() {
                self.marks.remove(token);
            }
        }
    }

    /// Keeps the moves whose slots can all be filled, going forward from the tokens.
    fn remove_dead(&mut self, fragment: &Fragment, unread: &Unread) {
        let is_empty = |&&(slot, token): &&_| !self.marks.contains(token) && !unread.slots.contains(slot);
        let mut empty: Bits<SlotId> = fragment.inner.iter().filter(is_empty).map(|&(slot, _)| slot).collect();
        let (mut pending, mut live) = (Vec::from_iter(self.live.iter()), Bits::default());
        while let Some(id) = pending.pop() {
            let candidate = &fragment.moves[id];
            if candidate.links.iter().any(|&slot| empty.contains(slot)) || !live.insert(id) {
                continue;
            }
            for &filled in candidate.post.iter().filter(|&&slot| empty.remove(slot)) {
                pending.extend(
                    fragment.slots[filled].consumers.iter().filter(|&&next| self.live.contains(next)),
                );
            }
        }
        self.live = live;
    }

    /// Keeps the moves that the query sees, their causes and their rivals, and so on backward.
    fn forget_unseen(&mut self, fragment: &Fragment) {
        let mut kept = self.live.common(&fragment.seen);
        if kept != self.live && !kept.is_empty() && fragment.is_one_choice(&self.live) {
            return;
        }
        let (mut pending, mut visited) = (Few::from_iter(kept.iter()), Bits::default());
        while let Some(id) = pending.pop().filter(|_| kept != self.live) {
            for &slot in fragment.moves[id].links.iter().filter(|&&slot| visited.insert(slot)) {
                let before = fragment.slots[slot].users();
                pending.extend(before.filter(|&other| self.live.contains(other) && kept.insert(other)));
            }
        }
        self.live = kept;
    }

    /// The moves of a cell that has nothing before it and no input unread.
    pub fn first_cell(&self, fragment: &Fragment, unread: &Unread) -> Option<Bits<MoveId>> {
        // A move depends on its links, and a slot on its users. Slots are numbered after the moves.
        let Fragment { moves, slots, inner, .. } = fragment;
        let vertex_of = |slot: SlotId| moves.len() + slot.index();
        let is_live = |id: &MoveId| self.live.contains(*id);
        let (classes, count) = strong_components(moves.len() + slots.len(), |vertex, out| {
            match vertex.checked_sub(moves.len()).map(SlotId::at) {
                Some(slot) => out.extend(slots[slot].users().filter(is_live).map(|id| id.index() as u32)),
                None if is_live(&MoveId::at(vertex)) => {
                    out.extend(moves[MoveId::at(vertex)].links.iter().map(|&slot| vertex_of(slot) as u32));
                }
                None => {}
            }
        });
        let class = |id: MoveId| classes[id.index()] as usize;
        let mut waits = vec![false; count];
        self.live.common(&unread.moves).iter().for_each(|id| waits[class(id)] = true);
        for &(slot, _) in inner {
            let own = classes[vertex_of(slot)] as usize;
            waits[own] |=
                slots[slot].producers.iter().copied().filter(is_live).any(|cause| class(cause) != own);
        }
        let first = self.live.iter().map(class).find(|&class| !waits[class])?;
        Some(self.live.iter().filter(|&id| class(id) == first).collect())
    }

    /// Takes the tokens that these moves start with, to make a cell of them.
    pub fn open(&mut self, fragment: &Fragment, moves: Bits<MoveId>) -> FirstCell {
        let mut cell = FirstCell { moves, tokens: Bits::default(), hidden: fragment.left_by_loops.clone() };
        for &(slot, token) in &fragment.inner {
            let slot = &fragment.slots[slot];
            let is_consumed = cell.consumes(slot);
            if is_consumed && self.marks.remove(token) {
                cell.tokens.insert(token);
            }
            let is_unwanted = is_consumed || !slot.guarded && !self.any_live(&slot.consumers);
            if is_unwanted && cell.among(&slot.producers).next().is_some() {
                cell.hidden.insert(token);
            }
        }
        cell
    }
}
