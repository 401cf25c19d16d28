//! An order for a cell's moves that puts causes first and keeps few places half-decided.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::piece::{Cell, Piece};

/// For a cell without a cycle.
pub fn order(piece: &Piece, cell: &Cell) -> Vec<usize> {
    // Oldest first suits rings and grids; newest first suits trees.
    let (broad, width) = sweep(piece, cell, 1);
    if width <= 4 {
        return broad;
    }
    let (deep, other_width) = sweep(piece, cell, -1);
    if other_width < width { deep } else { broad }
}

/// Greedily takes the move that opens the fewest places. Gives the order and the most open at once.
fn sweep(piece: &Piece, cell: &Cell, tick: isize) -> (Vec<usize>, isize) {
    let users = |slot: usize| {
        cell.among(&piece.slots[slot].producers).chain(cell.among(&piece.slots[slot].consumers))
    };
    let touched =
        |position: usize| piece.moves[position].links.iter().chain(&piece.moves[position].post).copied();
    let (mut undecided, mut open) = (vec![0; piece.slots.len()], vec![false; piece.slots.len()]);
    cell.moves.iter().flat_map(touched).for_each(|slot| undecided[slot] += 1);
    let (mut growth, mut causes) = (vec![0; piece.moves.len()], vec![0; piece.moves.len()]);
    let mut heap = BinaryHeap::new();
    for position in cell.moves.iter() {
        growth[position] = touched(position).filter(|&slot| undecided[slot] > 1).count() as isize;
        let links = piece.moves[position].links.iter();
        causes[position] = links.map(|&slot| cell.among(&piece.slots[slot].producers).count()).sum();
        heap.push(Reverse((true, growth[position], 0, position)));
    }
    let (mut order, mut done) = (Vec::new(), vec![false; piece.moves.len()]);
    let (mut clock, mut width, mut widest) = (0, 0, 0);
    while let Some(Reverse((_, _, _, position))) = heap.pop() {
        if done[position] || causes[position] > 0 {
            continue;
        }
        done[position] = true;
        order.push(position);
        width += growth[position];
        widest = widest.max(width);
        for slot in touched(position) {
            undecided[slot] -= 1;
            let produced = piece.moves[position].post.contains(&slot);
            let gain =
                isize::from(!std::mem::replace(&mut open[slot], true)) + isize::from(undecided[slot] == 1);
            if produced {
                cell.among(&piece.slots[slot].consumers).for_each(|next| causes[next] -= 1);
            }
            if produced || gain > 0 {
                for next in users(slot).filter(|&next| !done[next]) {
                    growth[next] -= gain;
                    clock += tick;
                    heap.push(Reverse((false, growth[next], clock, next)));
                }
            }
        }
    }
    (order, widest)
}
