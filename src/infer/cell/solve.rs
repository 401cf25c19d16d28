//! Running the cells that are ready: step 4 of the semantics, with δ.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::piece::{Cell, Outcome, Piece};
use super::residual::{Position, Residual, Unread};
use super::trellis::Trellis;
use super::{race, unfold};
use crate::error::Result;
use crate::infer::Quantity;
use crate::infer::bits::Bits;
use crate::infer::context::Context;
use crate::infer::loops;
use crate::infer::network::Hazard;
use crate::infer::trace::{Mass, Step};
use crate::limits;
use crate::name::Name;
use crate::net::{Choose, Rule, Shape, TransitionId};
use crate::number::Number;

/// Where some runs of a piece have got to.
pub struct Branch {
    pub residual: Residual,
    pub mass: Mass,
    pub hazard: Option<Hazard>,
}

#[derive(Clone)]
enum Solution {
    Outcomes(Rc<[Outcome]>),
    /// Too many outcomes to list; this trellis makes the choice over several variables.
    Stepwise(usize),
}

pub struct Solver<'p> {
    piece: &'p Piece,
    pub unread: Unread,
    solved: FxHashMap<Cell, Solution>,
    stepwise: Vec<(Cell, Trellis)>,
    races: race::Races,
}

impl<'p> Solver<'p> {
    pub fn new(piece: &'p Piece) -> Solver<'p> {
        let (unread, solved, stepwise, races) = Default::default();
        Solver { piece, unread, solved, stepwise, races }
    }

    /// Runs cells until all that are left wait for an input.
    pub fn settle(&mut self, cx: &mut Context, start: Residual, branches: &mut Vec<Branch>) -> Result<()> {
        // The largest residual goes first, so that all the ways to a smaller one are merged before it is run.
        let mut pending = BTreeMap::new();
        let mut next = match start.choosing {
            Some(position) => self.advance(cx, start, position)?,
            None => vec![Branch { residual: start, mass: Mass::one(), hazard: None }],
        };
        loop {
            for mut branch in next.drain(..) {
                if branch.hazard.is_none() && branch.residual.choosing.is_none() {
                    branch.residual.tidy(self.piece, &self.unread);
                    if !branch.residual.live.is_within(&self.unread.moves) {
                        cx.traces.file(
                            &mut pending,
                            (branch.residual.live.len(), branch.residual),
                            branch.mass,
                        );
                        continue;
                    }
                }
                branches.push(branch);
            }
            let Some(((size, residual), mass)) = pending.pop_last() else { return Ok(()) };
            let subject = || self.piece.describe(cx.net, "cell", &residual.live);
            cx.budget.grow(&limits::STATES, pending.len() + branches.len(), subject)?;
            cx.meter.spend("splitting a cell", 50.0 * size as f64)?;
            self.run_first_cell(cx, residual, mass, &mut next, branches)?;
        }
    }

    fn run_first_cell(
        &mut self,
        cx: &mut Context,
        mut residual: Residual,
        mass: Mass,
        next: &mut Vec<Branch>,
        waiting: &mut Vec<Branch>,
    ) -> Result<()> {
        let piece = self.piece;
        let single = cx.tuning.shortcuts && piece.is_one_choice(&residual.live);
        let moves = match single {
            true => Some(residual.live.clone()).filter(|live| !live.meets(&self.unread.moves)),
            false => residual.first_cell(piece, &self.unread),
        };
        let Some(moves) = moves else {
            waiting.push(Branch { residual, mass, hazard: None });
            return Ok(());
        };
        let cell = residual.open(piece, moves);
        let mut follow = |cx: &mut Context, outcome: &Outcome| {
            let mut after = Residual { live: residual.live.minus(&cell.moves), ..residual.clone() };
            let hazard = outcome.hazard.clone().or(after.mark(piece, &outcome.marks));
            next.push(Branch { residual: after, mass: cx.traces.then(&mass, &outcome.mass), hazard });
        };
        if single {
            one_of(cx, piece, &cell)?.iter().for_each(|outcome| follow(cx, outcome));
            return Ok(());
        }
        match self.solution(cx, &cell)? {
            Solution::Outcomes(outcomes) => outcomes.iter().for_each(|outcome| follow(cx, outcome)),
            Solution::Stepwise(trellis) => {
                residual.choosing = Some(Position { trellis: trellis as u32, level: 0, node: 0 });
                waiting.push(Branch { residual, mass, hazard: None });
            }
        }
        Ok(())
    }

    fn solution(&mut self, cx: &mut Context, cell: &Cell) -> Result<Solution> {
        if let Some(known) = self.solved.get(cell) {
            return Ok(known.clone());
        }
        let solution = self.solve(cx, cell)?;
        self.solved.insert(cell.clone(), solution.clone());
        Ok(solution)
    }

    fn solve(&mut self, cx: &mut Context, cell: &Cell) -> Result<Solution> {
        let piece = self.piece;
        let listed = |outcomes: Vec<Outcome>| Ok(Solution::Outcomes(outcomes.into()));
        if cx.tuning.shortcuts && piece.is_one_choice(&cell.moves) {
            return listed(one_of(cx, piece, cell)?);
        }
        if piece.has_loops {
            let transitions: Vec<_> =
                cell.moves.iter().map(|position| piece.moves[position].transition).collect();
            match (cx.net.shape(&transitions), cx.net.rule()) {
                (Shape::Acyclic, _) => {}
                (Shape::TangledLoop(conflict), Rule::Product) => {
                    return listed(Outcome::hazard(cx, Hazard::Tangled(conflict.into()), [].into_iter()));
                }
                (shape, _) => return listed(loops::solve(cx, piece, cell, shape == Shape::FreeChoiceLoop)?),
            }
        }
        if !piece.unfolded
            && let Some(outcomes) = unfold::solve(cx, piece, cell)?
        {
            return listed(outcomes);
        }
        let choose = choose_for(cx, cell.moves.iter().map(|position| piece.moves[position].transition));
        if choose.is_none() && cx.net.rule() != Rule::Product {
            return listed(race::solve(cx, piece, cell, &mut self.races)?);
        }
        let mut trellis = Trellis::new(cx, piece, cell)?;
        if let Some(outcomes) = choose.and_then(|choose| chosen(cx, piece, cell, &trellis, choose)) {
            return listed(outcomes);
        }
        if cx.net.rule() != Rule::Product {
            return listed(race::solve(cx, piece, cell, &mut self.races)?);
        }
        let visible =
            cell.moves.iter().filter(|&position| cell.marks(&piece.moves[position]).next().is_some());
        let outcomes = trellis.transactions().min((visible.count() as f64).exp2());
        if outcomes > cx.tuning.outcomes_at_once && self.unread.slots.is_empty() && !piece.unfolded {
            trellis.weigh(cx, piece)?;
            self.stepwise.push((cell.clone(), trellis));
            return Ok(Solution::Stepwise(self.stepwise.len() - 1));
        }
        listed(trellis.outcomes(cx, piece, cell)?)
    }

    /// Decides one more move of a stepwise choice.
    fn advance(&self, cx: &mut Context, before: Residual, at: Position) -> Result<Vec<Branch>> {
        let (cell, trellis) = &self.stepwise[at.trellis as usize];
        let position = trellis.order[at.level as usize];
        let step = &self.piece.moves[position];
        let is_last = at.level as usize + 1 == trellis.order.len();
        let branch = |(fires, node, chance)| {
            let mut residual = before.clone();
            residual.live.remove(position);
            residual.choosing = (!is_last).then_some(Position { level: at.level + 1, node, ..at });
            let hazard = if fires { residual.mark(self.piece, &cell.marks(step).collect()) } else { None };
            let mass = cx.traces.step(if fires { Step::Fire(step.transition) } else { Step::Scale }, chance);
            Branch { residual, mass, hazard }
        };
        Ok(trellis.chances(at.level as usize, at.node as usize).into_iter().map(branch).collect())
    }
}

/// The `choose` that mentions exactly these transitions.
fn choose_for<'a>(cx: &Context<'a>, transitions: impl Iterator<Item = TransitionId>) -> Option<&'a Choose> {
    if cx.net.chooses().len() == 0 {
        return None;
    }
    cx.net.choose_over(&origins(cx, transitions))
}

fn origins(cx: &Context, transitions: impl Iterator<Item = TransitionId>) -> Vec<Name> {
    let mut names: Vec<_> = transitions.map(|t| cx.net[t].origin.clone()).collect();
    names.sort();
    names.dedup();
    names
}

/// The probability of each transaction, if a `choose` lists exactly these.
pub fn chosen_chances(cx: &mut Context, transactions: &[Vec<TransitionId>]) -> Option<Vec<Number>> {
    let choose = choose_for(cx, transactions.iter().flatten().copied())?;
    let chances = cx.quantities.chances(choose, Quantity::Choose);
    let mut listed: BTreeMap<_, _> = choose.outcomes().iter().map(|(names, _)| names).zip(chances).collect();
    let chances = transactions.iter().map(|fired| listed.remove(&origins(cx, fired.iter().copied())));
    chances.collect::<Option<_>>().filter(|_| listed.is_empty())
}

/// For rivals of which exactly one fires: each one's share, up to a common factor.
pub fn shares(cx: &mut Context, rivals: impl Iterator<Item = TransitionId> + Clone) -> Vec<Number> {
    let chosen = choose_for(cx, rivals.clone())
        .and_then(|_| chosen_chances(cx, &rivals.clone().map(|t| vec![t]).collect::<Vec<_>>()));
    chosen.unwrap_or_else(|| rivals.map(|t| cx.quantities.weight(t)).collect())
}

/// δ where exactly one move fires. Both rules agree on it.
fn one_of(cx: &mut Context, piece: &Piece, cell: &Cell) -> Result<Vec<Outcome>> {
    let size = cell.moves.len() * (piece.marks.len() / 2048);
    cx.budget.admit(&limits::STATES, size as f64, || piece.describe(cx.net, "choice", &cell.moves))?;
    let steps = cell.moves.iter().map(|position| &piece.moves[position]);
    let shares = shares(cx, steps.clone().map(|step| step.transition));
    let scale = shares.iter().sum::<Number>().inverse()?;
    let possible = steps.zip(shares).filter(|(_, share)| !share.is_zero());
    let outcomes = possible.map(|(step, mut share)| {
        share *= &scale;
        Outcome::new(cell.marks(step).collect(), cx.traces.step(Step::Fire(step.transition), share))
    });
    Ok(outcomes.collect())
}

fn chosen(
    cx: &mut Context,
    piece: &Piece,
    cell: &Cell,
    trellis: &Trellis,
    choose: &Choose,
) -> Option<Vec<Outcome>> {
    if trellis.transactions() != choose.outcomes().len() as f64 {
        return None;
    }
    let transactions = trellis.list();
    let fired = |moves: &Vec<usize>| moves.iter().map(|&position| piece.moves[position].transition).collect();
    let fired: Vec<Vec<_>> = transactions.iter().map(fired).collect();
    let chances = chosen_chances(cx, &fired)?;
    let possible = transactions.iter().zip(fired).zip(chances).filter(|(_, chance)| !chance.is_zero());
    let outcomes = possible.map(|((moves, fired), chance)| {
        let marks: Bits = moves.iter().flat_map(|&position| cell.marks(&piece.moves[position])).collect();
        Outcome::new(marks, cx.traces.steps(fired.into_iter().map(Step::Fire), chance))
    });
    Some(outcomes.collect())
}
