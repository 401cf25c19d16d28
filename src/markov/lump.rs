//! Merges the states that a question cannot tell apart.
//!
//! States start in one block if they have the same colour. A block is then split, again and again, until all
//! its states have the same weights towards each block. Twelve equal loops side by side have 4,096 states,
//! and 13 blocks: only the number of loops that have advanced matters. The first state of a block stands for
//! all of it, and the time spent in it is that spent in the block.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::chain::StateId;
use super::distinct::Distinct;
use super::graph::{Classes, Edge, OUTSIDE, Rows};
use super::store::scramble;
use super::system::System;
use super::weight::TASK;
use crate::budget::Budget;
use crate::error::Result;
use crate::number::Number;

/// Classes up to this size are solved as fast as they are merged.
const TINY: usize = 4;
/// Edges that the splitting may look at, which take about half a second.
const PATIENCE: usize = 100_000_000;
/// No large chain is done splitting in fewer rounds. One that needs more is a long path, and easy as it is.
const ROUNDS: [usize; 2] = [10, 200];

/// All that matters of an edge, apart from the block that it leads to.
type Label = u32;

impl<'c> System<'c> {
    /// The question sees the `colour` of each state, inside or not, and which edges are `marked`. `cut` is as
    /// it was when the system was made.
    ///
    /// Floats are left alone, since they are solved in less time than this takes.
    pub fn lumped<Colour: Hash + Eq>(
        self,
        colour: impl Fn(StateId) -> Colour,
        marked: impl Fn(StateId, &Edge) -> bool,
        cut: impl Fn(StateId) -> bool,
        budget: &Budget,
    ) -> Result<System<'c>> {
        let chain = self.chain;
        let is_too_large = ROUNDS[0] * self.graph.items.len() > PATIENCE;
        if self.largest_class() <= TINY || is_too_large || chain.weights.iter().any(Number::is_floating) {
            return Ok(self);
        }
        let mut distinct = Distinct::default();
        let weights: Vec<_> = chain.weights.iter().map(|weight| distinct.position(weight)).collect();
        let (mut exits, mut rows) = (FxHashMap::default(), Rows::with_capacity(self.graph.items.len()));
        for &state in self.states() {
            rows.push_row(chain.edges(state).iter().map(|edge| {
                let (target, label) =
                    (StateId(edge.target), 2 * weights[edge.kind.index()] + u32::from(marked(state, edge)));
                match self.seat(target).filter(|_| !cut(target)) {
                    Some(seat) => (label, seat as u32),
                    None => (number(&mut exits, (label, colour(target))), OUTSIDE),
                }
            }));
        }
        let mut colours = FxHashMap::default();
        let blocks = self.states().iter().map(|&state| number(&mut colours, colour(state))).collect();
        let Some((blocks, firsts)) = refine(&rows, blocks, budget)? else { return Ok(self) };

        let targets =
            |block: usize| rows.row(firsts[block]).iter().filter_map(|&(_, seat)| blocks.get(seat as usize));
        let merged = Classes::new(firsts.len(), |block| targets(block).copied(), |block| block as usize);
        let (mut classes, mut seat_of_block) = (Rows::default(), vec![OUTSIDE; firsts.len()]);
        for members in merged.members.iter().rev() {
            for &block in members {
                seat_of_block[block] = classes.items.len() as u32;
                classes.push(self.states()[firsts[block]]);
            }
            classes.end_row();
        }
        let seat = |state| self.seat(state).map_or(OUTSIDE, |seat| seat_of_block[blocks[seat] as usize]);
        Ok(System::seated(chain, classes, chain.states().map(seat).collect(), cut))
    }
}

/// Numbers keys in the order in which they are first met.
fn number<Key: Hash + Eq>(numbers: &mut FxHashMap<Key, u32>, key: Key) -> u32 {
    let next = numbers.len() as u32;
    *numbers.entry(key).or_insert(next)
}

/// The block of each seat and the first seat of each block, unless too little would be gained.
fn refine(
    rows: &Rows<(Label, u32)>,
    mut blocks: Vec<u32>,
    budget: &Budget,
) -> Result<Option<(Vec<u32>, Vec<usize>)>> {
    let towards = |blocks: &[u32], &(label, seat): &(Label, u32)| {
        u64::from(label) << 32 | u64::from(blocks.get(seat as usize).copied().unwrap_or(OUTSIDE))
    };
    let (mut numbers, mut count, mut rounds) = (FxHashMap::default(), 0, 0);
    while count == 0 || numbers.len() > count {
        count = numbers.len().max(1);
        rounds += 1;
        if 10 * count > 9 * rows.len() || rounds > ROUNDS[1] || rounds * rows.items.len() > PATIENCE {
            return Ok(None);
        }
        budget.report(TASK, None)?;
        numbers.clear();
        // A sum of hashes does not depend on the order of the edges.
        let digest = |row: &[_]| {
            row.iter().fold(0, |sum: u64, edge| sum.wrapping_add(scramble(&[towards(&blocks, edge)])))
        };
        blocks = rows
            .iter()
            .zip(&blocks)
            .map(|(row, &block)| number(&mut numbers, (block, digest(row))))
            .collect();
    }
    // Unequal rows may have had equal digests, so each is held against the first of its block.
    let sorted = |seat: usize| {
        let mut edges: Vec<_> = rows.row(seat).iter().map(|edge| towards(&blocks, edge)).collect();
        edges.sort_unstable();
        edges
    };
    let mut firsts = Vec::new();
    for (seat, &block) in blocks.iter().enumerate() {
        match firsts.get(block as usize) {
            None => firsts.push(seat),
            Some(&first) if sorted(first) != sorted(seat) => return Ok(None),
            Some(_) => {}
        }
    }
    Ok(Some((blocks, firsts)))
}
