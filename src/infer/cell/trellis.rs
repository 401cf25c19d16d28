//! The transactions Θ of an occurrence cell as paths through a layered graph.
//!
//! "Conflict-free and maximal" are local constraints, so deciding one move at a time needs to remember
//! only a frontier. A ring with 10^36 transactions has a dozen nodes on each level.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::piece::{Cell, Outcome, Piece};
use super::sweep;
use crate::error::Result;
use crate::infer::bits::Bits;
use crate::infer::context::Context;
use crate::infer::network::Numbering;
use crate::infer::trace::{Mass, Step};
use crate::limits;
use crate::number::Number;

const TASK: &str = "weighing the transactions of a cell";

/// Levels, in increasing order: earlier moves that were skipped although enabled, so that a rival must
/// still fire, and later moves that can no longer fire.
type Frontier = SmallVec<[u32; 8]>;

pub struct Trellis {
    /// The move that each level decides.
    pub order: Vec<usize>,
    /// For each level and node, the next node if the move is skipped and if it fires. No dead ends.
    edges: Vec<Vec<[Option<u32>; 2]>>,
    transactions: f64,
    /// The probability of each edge, once it is weighed.
    chances: Vec<Vec<[Number; 2]>>,
}

impl Trellis {
    pub fn new(cx: &mut Context, piece: &Piece, cell: &Cell) -> Result<Trellis> {
        let order = sweep::order(piece, cell);
        let mut level_of = vec![0; piece.moves.len()];
        order.iter().enumerate().for_each(|(level, &position)| level_of[position] = level as u32);
        let consumers = |slots: &[usize]| {
            let moves = slots.iter().flat_map(|&slot| cell.among(&piece.slots[slot].consumers));
            sorted(moves.map(|position| level_of[position]).collect())
        };
        let rivals: Vec<_> = order.iter().map(|&position| consumers(&piece.moves[position].links)).collect();
        let (mut frontiers, mut edges) = (Numbering::from_iter([Frontier::new()]), Vec::new());
        let mut following = Numbering::default();
        for (level, &position) in (0..).zip(&order) {
            let effects = consumers(&piece.moves[position].post);
            let mut arrive = |frontier: Frontier| {
                let can_fire = |&rival: &u32| rival > level && frontier.binary_search(&rival).is_err();
                let mut owed = frontier.iter().take_while(|&&earlier| earlier <= level);
                let hopeful = owed.all(|&earlier| rivals[earlier as usize].iter().rev().any(can_fire));
                hopeful.then(|| following.insert_full(frontier).0 as u32)
            };
            let own = &rivals[level as usize];
            let decide = |frontier: &Frontier| {
                let blocked = frontier.contains(&level);
                let others = frontier.iter().copied().filter(|&other| other != level);
                let skipped =
                    others.clone().chain(effects.iter().copied()).chain((!blocked).then_some(level));
                let unsettled = others.filter(|other| own.binary_search(other).is_err());
                let fired = unsettled.chain(own.iter().copied().filter(|&rival| rival > level));
                [
                    arrive(sorted(skipped.collect())),
                    if blocked { None } else { arrive(sorted(fired.collect())) },
                ]
            };
            edges.push(frontiers.iter().map(decide).collect::<Vec<_>>());
            std::mem::swap(&mut frontiers, &mut following);
            following.clear();
            let nodes = frontiers.len() * (order.len() - level as usize).min(16);
            cx.budget.grow(&limits::STATES, nodes, || piece.describe(cx.net, "cell", &cell.moves))?;
            cx.meter.spend(TASK, 500.0 * frontiers.len() as f64)?;
        }
        let mut paths = vec![1.0];
        for level in edges.iter_mut().rev() {
            level
                .iter_mut()
                .flatten()
                .for_each(|edge| *edge = edge.filter(|&node| paths[node as usize] > 0.0));
            paths = level
                .iter()
                .map(|pair| pair.iter().flatten().map(|&node| paths[node as usize]).sum())
                .collect();
        }
        Ok(Trellis { order, edges, transactions: paths[0], chances: Vec::new() })
    }

    /// The size of Θ.
    pub fn transactions(&self) -> f64 {
        self.transactions
    }

    /// Θ itself, each transaction in causal order.
    pub fn list(&self) -> Vec<Vec<usize>> {
        let mut paths = vec![(0, Vec::new())];
        for (edges, &position) in self.edges.iter().zip(&self.order) {
            let extend = |(node, fired): (u32, Vec<usize>)| {
                let [skip, fire] = edges[node as usize];
                let firing = fire.map(|node| (node, [&fired[..], &[position]].concat()));
                firing.into_iter().chain(skip.map(|node| (node, fired)))
            };
            paths = paths.into_iter().flat_map(extend).collect();
        }
        paths.into_iter().map(|(_, fired)| fired).collect()
    }

    /// δ under `weights product`, summed over the transactions that leave the same marks.
    pub fn outcomes(&self, cx: &mut Context, piece: &Piece, cell: &Cell) -> Result<Vec<Outcome>> {
        let mut masses = BTreeMap::from([((0, Bits::default()), Mass::one())]);
        for (edges, &position) in self.edges.iter().zip(&self.order) {
            let step = &piece.moves[position];
            let firing = cx.traces.step(Step::Fire(step.transition), cx.quantities.weight(step.transition));
            let marks: Bits = cell.marks(step).collect();
            for ((node, before), mass) in std::mem::take(&mut masses) {
                let [skip, fire] = edges[node as usize];
                cx.meter.computed(TASK, &mass.weight)?;
                if let Some(node) = fire {
                    let mass = cx.traces.then(&mass, &firing);
                    cx.traces.file(&mut masses, (node, before.union(&marks)), mass);
                }
                if let Some(node) = skip {
                    cx.traces.file(&mut masses, (node, before), mass);
                }
            }
            cx.budget.grow(&limits::STATES, masses.len(), || piece.describe(cx.net, "cell", &cell.moves))?;
        }
        let total: Number = masses.values().map(|mass| &mass.weight).sum();
        let scale = cx.traces.step(Step::Scale, total.inverse()?);
        Ok(masses
            .into_iter()
            .map(|((_, marks), mass)| Outcome::new(marks, cx.traces.then(&mass, &scale)))
            .collect())
    }

    /// Gives each edge its probability under `weights product`.
    pub fn weigh(&mut self, cx: &mut Context, piece: &Piece) -> Result<()> {
        let mut onward = vec![Number::one()];
        for (edges, &position) in self.edges.iter().zip(&self.order).rev() {
            let weight = cx.quantities.weight(piece.moves[position].transition);
            let (mut totals, mut chances) = (Vec::new(), Vec::new());
            for pair in edges {
                let [skip, fire] =
                    pair.map(|edge| edge.map_or_else(Number::zero, |node| onward[node as usize].clone()));
                let fire = &fire * &weight;
                let total = &skip + &fire;
                cx.meter.computed(TASK, &total)?;
                let scale = if *pair == [None, None] { Number::zero() } else { total.inverse()? };
                chances.push([&skip * &scale, &fire * &scale]);
                totals.push(total);
            }
            onward = totals;
            self.chances.push(chances);
        }
        self.chances.reverse();
        Ok(())
    }

    /// The edges from a node: whether the move fires, the next node, and the probability.
    pub fn chances(&self, level: usize, node: usize) -> Vec<(bool, u32, Number)> {
        let edges = [false, true].into_iter().zip(self.edges[level][node]).zip(&self.chances[level][node]);
        edges.filter_map(|((fires, next), chance)| Some((fires, next?, chance.clone()))).collect()
    }
}

fn sorted(mut levels: Frontier) -> Frontier {
    levels.sort_unstable();
    levels.dedup();
    levels
}
