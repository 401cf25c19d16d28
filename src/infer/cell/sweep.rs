//! An order for a cell's moves that puts causes first and keeps few slots half-decided.
//!
//! A slot is *open* from when the first of its users is decided until the last is, and a trellis must
//! remember something about each open slot. So the sweep always takes next the move that opens the fewest.
//! On a ring of philosophers it goes round the table, and only two forks are ever open: the first, and the
//! one between the last philosopher decided and the next.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::infer::fragment::{FirstCell, Fragment, MoveId, SlotId};
use crate::infer::handle::IdVec;

/// With so few slots open a trellis has a few dozen nodes on a level, and a second sweep would not pay.
const NARROW: isize = 4;

/// Which of several equally good moves goes first.
#[derive(Clone, Copy)]
enum TieBreak {
    /// The one that has waited longest, which suits rings and grids.
    Oldest = 1,
    /// The one met last, which suits trees.
    Newest = -1,
}

/// A move in the queue. The least comes first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Waiting {
    /// It touches no open slot, so it would start a second front.
    is_distant: bool,
    growth: isize,
    arrival: isize,
    id: MoveId,
}

/// For a cell without a cycle.
pub fn order(fragment: &Fragment, cell: &FirstCell) -> Vec<MoveId> {
    let (broad, width) = sweep(fragment, cell, TieBreak::Oldest);
    if width <= NARROW {
        return broad;
    }
    let (deep, other_width) = sweep(fragment, cell, TieBreak::Newest);
    if other_width < width { deep } else { broad }
}

/// Gives the order, and the most slots that are open at once.
fn sweep(fragment: &Fragment, cell: &FirstCell, ties: TieBreak) -> (Vec<MoveId>, isize) {
    let Fragment { moves, slots, .. } = fragment;
    // For each slot, its users that are still to be decided.
    let mut undecided = IdVec::<SlotId, usize>::filled(0, slots.len());
    cell.moves.iter().flat_map(|id| moves[id].touched()).for_each(|slot| undecided[slot] += 1);
    // For each move, the slots that it would open less those that it would close, and its undecided causes.
    let mut growth = IdVec::<MoveId, isize>::filled(0, moves.len());
    let mut causes = IdVec::<MoveId, usize>::filled(0, moves.len());
    let mut queue = BinaryHeap::new();
    for id in cell.moves.iter() {
        growth[id] = moves[id].touched().filter(|&slot| undecided[slot] > 1).count() as isize;
        causes[id] = moves[id].links.iter().map(|&slot| cell.among(&slots[slot].producers).count()).sum();
        queue.push(Reverse(Waiting { is_distant: true, growth: growth[id], arrival: 0, id }));
    }
    let mut is_opened = IdVec::<SlotId, bool>::filled(false, slots.len());
    let mut is_done = IdVec::<MoveId, bool>::filled(false, moves.len());
    let (mut order, mut arrival, mut width, mut widest) = (Vec::new(), 0, 0, 0);
    // A move is queued anew whenever it gets better or loses a cause, so an old entry can be dropped.
    while let Some(Reverse(Waiting { id, .. })) = queue.pop() {
        if is_done[id] || causes[id] > 0 {
            continue;
        }
        is_done[id] = true;
        order.push(id);
        width += growth[id];
        widest = widest.max(width);
        for slot in moves[id].touched() {
            undecided[slot] -= 1;
            let is_output = moves[id].post.contains(&slot);
            if is_output {
                cell.among(&slots[slot].consumers).for_each(|next| causes[next] -= 1);
            }
            // The other users need no longer open the slot, and the last of them will close it.
            let is_new = !std::mem::replace(&mut is_opened[slot], true);
            let gain = isize::from(is_new) + isize::from(undecided[slot] == 1);
            if is_output || gain > 0 {
                for id in slots[slot].users().filter(|&next| cell.moves.contains(next) && !is_done[next]) {
                    growth[id] -= gain;
                    arrival += ties as isize;
                    queue.push(Reverse(Waiting { is_distant: false, growth: growth[id], arrival, id }));
                }
            }
        }
    }
    (order, widest)
}
