//! A region as a small net of its own, numbered from 0, with what the query can see of it.
//!
//! Its transitions are *moves* and its places are *slots*. All that a run leaves behind in it is a set of
//! *marks*, each of them a token or a [`Signal`], and runs that leave the same marks are one to the query.
//! For `e: p3 -> p7` and `f: p3, p4, p6 -> p8` under `P(p7)`, the slots are p3, p4, p6 and p7, but not p8.
//! The only mark is the token in p7: `e` sets it, and `f` sets none.

mod build;
mod first_cell;
mod interest;

pub use first_cell::{CellOutcome, FirstCell};
pub use interest::{FiringTally, Interest, Signal};

use super::bits::Bits;
use super::context::describe;
use super::handle::{Few, IdVec, handle};
use super::network::{Hazard, VarTest, VarView};
use crate::net::{Net, PlaceId, TransitionId};

/// A set with so many members takes about as much memory as all the rest of a state.
const MEMBERS_PER_STATE: usize = 2048;

handle! {
    /// A transition of a fragment, or in an unfolding one of its events.
    MoveId
}

handle! {
    /// A place of a fragment, or in an unfolding one of its conditions.
    SlotId
}

handle! {
    /// Something that a run of a fragment can leave behind.
    MarkId
}

#[derive(Debug)]
pub struct MoveData {
    pub transition: TransitionId,
    pub pre: Few<SlotId>,
    /// The part of `pre` that other moves touch too.
    pub links: Few<SlotId>,
    /// Only the places that matter.
    pub post: Few<SlotId>,
    /// What firing it leaves behind: signals, and the tokens of `post`.
    pub marks: Few<MarkId>,
}

#[derive(Debug)]
pub struct SlotData {
    pub place: PlaceId,
    pub producers: Few<MoveId>,
    pub consumers: Few<MoveId>,
    /// The mark of its token. With no producer here it needs none: live consumers imply the token.
    pub token: Option<MarkId>,
    /// The mark of [`Signal::Drains`], if that is asked.
    pub drains: Option<MarkId>,
    /// A second token is a hazard even if nothing takes it.
    pub guarded: bool,
}

/// A tally within one fragment.
#[derive(Debug)]
pub struct MoveCounter {
    pub cap: u32,
    /// Each move that it counts, with the marks of the digits that the move owns, the lowest first.
    pub moves: Vec<(MoveId, Few<MarkId>)>,
}

#[derive(Debug, Default)]
pub struct Fragment {
    pub moves: IdVec<MoveId, MoveData>,
    pub slots: IdVec<SlotId, SlotData>,
    /// What each mark tells the outside, if anything.
    pub marks: IdVec<MarkId, Option<Signal>>,
    /// The marks that are tokens, which must not be set twice.
    pub tokens: Bits<MarkId>,
    /// The slots that are both produced and consumed here, with their tokens.
    pub inner: Vec<(SlotId, MarkId)>,
    /// The moves that the query sees directly.
    pub seen: Bits<MoveId>,
    /// The mark of [`Signal::Diverges`], if that is asked.
    pub diverges: Option<MarkId>,
    pub counters: Vec<MoveCounter>,
    /// The marks that only a loop can set, although its moves list them.
    pub left_by_loops: Bits<MarkId>,
    pub has_loops: bool,
    /// Known to be an occurrence net.
    pub is_unfolded: bool,
}

impl SlotData {
    pub fn new(place: PlaceId, guarded: bool) -> SlotData {
        SlotData { place, producers: Few::new(), consumers: Few::new(), token: None, drains: None, guarded }
    }

    pub fn users(&self) -> impl Iterator<Item = MoveId> + Clone {
        self.producers.iter().chain(&self.consumers).copied()
    }
}

impl MoveData {
    /// The slots through which it meets other moves.
    pub fn touched(&self) -> impl Iterator<Item = SlotId> + Clone {
        self.links.iter().chain(&self.post).copied()
    }
}

impl Fragment {
    /// The signals among `marks`, each with its test, given those marks that each class of the view has.
    pub fn signals(
        &self,
        view: &VarView,
        marks: &Bits<MarkId>,
        classes: impl Iterator<Item = Bits<MarkId>>,
    ) -> impl Iterator<Item = (Signal, VarTest)> {
        let tests = marks.iter().zip(view.tests(marks, classes));
        tests.filter_map(|(mark, test)| Some((self.marks[mark]?, test)))
    }

    /// The hazard of setting this token twice.
    pub fn doubled(&self, token: MarkId) -> Option<Hazard> {
        self.slots.iter().find(|slot| slot.token == Some(token)).map(|slot| Hazard::Doubled(slot.place))
    }

    /// Whether the moves all want one token and none feeds another, so that exactly one fires.
    pub fn is_one_choice(&self, moves: &Bits<MoveId>) -> bool {
        let mut rivals = moves.iter().map(|id| &self.moves[id]);
        let feeds = |&slot: &SlotId| self.slots[slot].consumers.iter().any(|&next| moves.contains(next));
        if !self.inner.is_empty() && rivals.clone().any(|rival| rival.post.iter().any(feeds)) {
            return false;
        }
        let Some(first) = rivals.next() else { return false };
        let is_wanted_by_all = |slot| rivals.clone().all(|rival| rival.links.contains(slot));
        moves.len() == 1 || first.links.iter().any(is_wanted_by_all)
    }

    /// How many times a set of its moves counts towards the limit on states, beyond once.
    pub fn bulk_of_moves(&self) -> usize {
        self.moves.len() / MEMBERS_PER_STATE
    }

    /// The same for a set of its marks.
    pub fn bulk_of_marks(&self) -> usize {
        self.marks.len() / MEMBERS_PER_STATE
    }

    pub fn transitions(&self, moves: &Bits<MoveId>) -> impl Iterator<Item = TransitionId> + Clone {
        moves.iter().map(|id| self.moves[id].transition)
    }

    /// "the cell of a, b and c", for refusals.
    pub fn describe(&self, net: &Net, what: &str, moves: &Bits<MoveId>) -> String {
        describe(net, what, self.transitions(moves))
    }
}
