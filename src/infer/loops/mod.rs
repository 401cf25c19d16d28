//! A region with a cycle as a finite Markov chain, solved exactly.

mod chain;
mod equations;
mod explore;
mod lifting;
mod linear;

pub use chain::{Chain, Valued};

use self::chain::{Edge, Sink};
use self::explore::{Game, Graph};
use super::bits::Bits;
use super::cell::{Cell, Outcome, Piece};
use super::context::{Context, Detail};
use super::network::{Hazard, Numbering};
use super::trace::Step;
use crate::error::Result;
use crate::net::TransitionId;

/// A free-choice loop fires one cluster at a time; any other is one race.
pub fn solve(cx: &mut Context, piece: &Piece, cell: &Cell, free_choice: bool) -> Result<Vec<Outcome>> {
    let game = Game::new(cx, piece, cell, free_choice);
    let graph = match game.explore(&mut cx.meter)? {
        Ok(graph) => graph,
        Err(doubling) => {
            let firings = doubling.moves.iter().map(|&position| piece.moves[position].transition);
            return Ok(Outcome::hazard(cx, Hazard::Doubled(piece.slots[doubling.slot].place), firings));
        }
    };
    let (chain, exits) = to_chain(&game, &graph, cx.tuning.patience);
    let chances = chain.exit_chances(&mut cx.meter)?;
    let number = cx.traces.chains.len();
    let outcomes = exits.into_iter().zip(&chances).enumerate().map(|(exit, (marks, chance))| {
        Outcome::new(marks, cx.traces.step(Step::Loop { chain: number, exit }, chance.clone()))
    });
    let outcomes = outcomes.collect();
    if cx.mode.detail != Detail::None {
        cx.traces.chains.push(Chain { chances, ..chain });
    }
    Ok(outcomes)
}

/// Makes each bottom class a sink. Sinks that leave the same marks share an exit.
fn to_chain(game: &Game, graph: &Graph, patience: f64) -> (Chain, Numbering<Bits>) {
    let (piece, cell) = (game.piece, game.cell);
    let transient = graph.states.len() - graph.bottoms.iter().map(Vec::len).sum::<usize>();
    let mut node = vec![usize::MAX; graph.states.len()];
    let (mut exits, mut sinks) = (Numbering::default(), Vec::new());
    for bottom in &graph.bottoms {
        bottom.iter().for_each(|&state| node[state] = transient + sinks.len());
        let forever: Bits =
            bottom.iter().flat_map(|&state| &graph.edges[state]).map(|&(step, _)| step).collect();
        let state = &graph.states[bottom[0]];
        let mut marks = state.marks.clone();
        marks.extend(piece.diverges.filter(|_| !forever.is_empty()));
        for (position, slot) in piece.slots.iter().enumerate() {
            let stays = state.marking.contains(position)
                && !slot.consumers.iter().any(|&step| forever.contains(step));
            marks.extend(if cell.consumes(slot) {
                slot.drains.filter(|_| !stays)
            } else {
                slot.token.filter(|_| stays)
            });
        }
        let forever: Vec<TransitionId> =
            forever.iter().map(|position| piece.moves[position].transition).collect();
        sinks.push(Sink { exit: exits.insert_full(marks).0, forever });
    }
    let moving: Vec<_> = (0..node.len()).filter(|&state| node[state] == usize::MAX).collect();
    moving.iter().enumerate().for_each(|(position, &state)| node[state] = position);
    let edge = |&(step, target): &(usize, usize)| Edge {
        transition: piece.moves[step].transition,
        weight: game.weights[step].clone(),
        chance: game.chances.get(step).cloned(),
        target: node[target],
    };
    let chain = Chain {
        edges: moving.iter().map(|&state| graph.edges[state].iter().map(edge).collect()).collect(),
        marked: graph.states[0].marking.iter().map(|slot| piece.slots[slot].place).collect(),
        exits: exits.len(),
        chances: Vec::new(),
        sinks,
        patience,
    };
    (chain, exits)
}
