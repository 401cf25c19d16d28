//! A cell with a cycle, as a finite Markov chain that `markov` explores and solves.
//!
//! A state is a marking, with the marks that the run has left so far. Every run comes to an *ending*: a dead
//! state, or a class of states that it never leaves. Endings that leave the same marks are one *exit*, and
//! the exits are the outcomes of the cell. For `ok: todo -> done` and `again: todo -> todo` under `P(again)`,
//! there are four states, and two exits: `done` with the flag of `again`, and without.
//!
//! In a free-choice loop the order of concurrent firings does not matter, so only one cluster of rivals fires
//! in each state, and n concurrent branches have n states rather than 2^n. `search` mends the two things that
//! this could miss. In any other loop all enabled moves race.

mod game;
mod search;

use self::game::LoopGame;
use self::search::{LoopGraph, explore};
use super::absorption::Absorption;
use super::context::{Context, Detail};
use super::fragment::{CellOutcome, FirstCell, Fragment};
use super::network::Hazard;
use super::numbering::Numbering;
use super::trace::TraceStep;
use crate::error::Result;
use crate::markov::Solver;
use crate::number::Number;

pub fn solve(
    cx: &mut Context,
    fragment: &Fragment,
    cell: &FirstCell,
    is_free_choice: bool,
) -> Result<Vec<CellOutcome>> {
    let game = LoopGame::new(cx, fragment, cell, is_free_choice);
    let chain = match explore(cx, &game)? {
        LoopGraph::Safe(chain) => chain,
        LoopGraph::Unsafe { place, actions, .. } => {
            let firings = actions.into_iter().map(|action| game.transition(action));
            return CellOutcome::hazard(cx, Hazard::Doubled(place), firings);
        }
    };
    let (solver, mut marks) = (Solver::new(&chain, cx.budget), Numbering::default());
    let exits: Vec<_> =
        solver.endings().map(|ending| marks.insert_full(game.marks_left(&chain, ending)).0).collect();
    let chances: Vec<_> = match marks.len() {
        1 => vec![Number::one()],
        _ => solver.shares(&exits, None)?.into_iter().map(|share| share.mass).collect(),
    };
    let id = cx.loops.next_id();
    let outcomes = marks.into_iter().zip(&chances).enumerate().map(|(exit, (marks, chance))| {
        CellOutcome::new(marks, cx.traces.step(TraceStep::Loop(id, exit), chance.clone()))
    });
    let outcomes = outcomes.collect();
    if cx.mode.detail != Detail::None {
        drop(solver);
        cx.loops.push(Absorption { chain, exits, chances, actions: game.actions(), marked: game.marked() });
    }
    Ok(outcomes)
}
