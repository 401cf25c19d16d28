//! Many rivals for one token, each waiting for inputs of its own: the first alarm, or the first reply.
//!
//! The automaton would tell apart every set of rivals, but only their total weight matters. So one chain of
//! variables adds up the weights, and a second goes back along it and picks the winner.

use dashu_int::IBig;
use rustc_hash::FxHashSet;

use super::piece::{Piece, Signal};
use crate::error::Result;
use crate::infer::bits::Bits;
use crate::infer::context::{Context, Detail};
use crate::infer::network::{Entry, Indices, Network, Numbering, Test, View};
use crate::infer::trace::{Mass, Step};
use crate::limits;
use crate::number::{Number, clear_denominators};

pub struct Rivals<'p> {
    piece: &'p Piece,
    /// Each move's weight as a whole number, or none if the query cannot tell the moves apart.
    weights: Option<Vec<IBig>>,
}

impl<'p> Rivals<'p> {
    /// If the piece is such a choice, and has far fewer totals than combinations of inputs.
    pub fn find(cx: &Context, piece: &'p Piece, inputs: &[(usize, Test)]) -> Option<Rivals<'p>> {
        let mut sources: Indices = inputs.iter().filter_map(|(_, test)| test.var()).collect();
        sources.sort_unstable();
        sources.dedup();
        let most_totals = (sources.len() as f64).exp2() / cx.tuning.outcomes_at_once;
        if most_totals <= 2.0
            || !piece.inner.is_empty()
            || !piece.is_one_choice(&(0..piece.moves.len()).collect())
        {
            return None;
        }
        let marks = |position: usize| piece.moves[position].marks.iter().copied().collect::<Bits>();
        if cx.mode.detail == Detail::None
            && (1..piece.moves.len()).all(|position| marks(position) == marks(0))
        {
            return Some(Rivals { piece, weights: None });
        }
        let transitions = piece.moves.iter().map(|step| &cx.net[step.transition]);
        let origins: FxHashSet<_> = transitions.clone().map(|transition| &transition.origin).collect();
        if cx.mode.varying
            || cx.net.chooses().flat_map(|choose| choose.support()).any(|name| origins.contains(name))
        {
            return None;
        }
        let weights: Vec<_> =
            transitions.map(|transition| transition.weight.exact().ok()).collect::<Option<_>>()?;
        let (weights, mut totals) =
            (clear_denominators(weights.into_iter()).0.into_vec(), Numbering::from_iter([IBig::ZERO]));
        for weight in &weights {
            totals.extend(totals.iter().map(|total| total + weight).collect::<Vec<_>>());
            if totals.len() as f64 > most_totals
                || (totals.len() * weights.len()) as f64 > cx.budget.allowance(&limits::ENTRIES)
            {
                return None;
            }
        }
        Some(Rivals { piece, weights: Some(weights) })
    }

    /// Adds the variables, given whether each slot gets a token.
    pub fn build(
        self,
        cx: &mut Context,
        network: &mut Network,
        inputs: &[(usize, Test)],
        mut emit: impl FnMut(Signal, Test),
    ) -> Result<()> {
        let Piece { moves, marks, .. } = self.piece;
        let input = |slot: &usize| inputs[inputs.partition_point(|(other, _)| other < slot)].1.clone();
        let mut order: Vec<_> = (0..moves.len()).collect();
        order.sort_by_cached_key(|&position| moves[position].pre.iter().map(|slot| input(slot).var()).max());
        // For each move: whether it is enabled, and the total weight of the enabled moves before it.
        let (mut links, mut before) = (Vec::new(), (View::constant(0), Numbering::from_iter([IBig::ZERO])));
        for &position in &order {
            let enabled = network.all(cx, moves[position].pre.iter().map(input).collect())?;
            let enabled = network.view(&enabled);
            let after = match &self.weights {
                Some(weights) => add_weight(cx, network, &before, &enabled, &weights[position])?,
                None => before.clone(),
            };
            links.push((position, enabled, std::mem::replace(&mut before, after)));
        }
        // The winner so far, by the marks that it leaves.
        let (mut winner, mut outcomes) = (View::constant(0), Numbering::from_iter([None::<Bits>]));
        for (position, enabled, (total, totals)) in links.into_iter().rev() {
            let step = &moves[position];
            let mut reached = Numbering::default();
            winner = network.variable(cx, &[winner, enabled, total], |cx, classes, entries| {
                let mut add = |outcome, mass| {
                    entries.push(Entry { state: reached.insert_full(outcome).0, mass, hazard: None })
                };
                if outcomes[classes[0]].is_some() || classes[1] == 0 {
                    add(outcomes[classes[0]].clone(), Mass::one());
                    return Ok(());
                }
                let own = self.weights.as_ref().map_or(IBig::ONE, |weights| weights[position].clone());
                let whole = &own + &totals[classes[2]];
                let [wins, loses] = [own, totals[classes[2]].clone()]
                    .map(|part| cx.quantities.number(&Number::ratio(part, whole.clone())));
                add(
                    Some(step.marks.iter().copied().collect()),
                    cx.traces.step(Step::Fire(step.transition), wins),
                );
                if !loses.is_zero() {
                    add(None, cx.traces.step(Step::Scale, loses));
                }
                Ok(())
            })?;
            outcomes = reached;
        }
        let holders = outcomes.into_iter().map(Option::unwrap_or_default);
        for (signal, test) in self.piece.signals(&winner, &(0..marks.len()).collect(), holders) {
            emit(signal, test);
        }
        Ok(())
    }
}

/// A total weight: which of these values it has.
type Total = (View, Numbering<IBig>);

fn add_weight(
    cx: &mut Context,
    network: &mut Network,
    before: &Total,
    enabled: &View,
    weight: &IBig,
) -> Result<Total> {
    let mut values = Numbering::default();
    let view = network.variable(cx, &[before.0.clone(), enabled.clone()], |_, classes, entries| {
        entries.push(Entry::certain(values.insert_full(&before.1[classes[0]] + weight * classes[1]).0));
        Ok(())
    })?;
    Ok((view, values))
}
