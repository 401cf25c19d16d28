//! What a file's priorities come to under each rule.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::{Step, doubts};
use crate::formats::problem::{Problem, Result, Span};
use crate::formats::weightless;
use crate::net::{Inscription, Net, PlaceId, Rule, TransitionId};
use crate::number::Number;

/// Of two enabled rivals, the one of lower rank never fires.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    pub immediate: bool,
    pub priority: i32,
}

/// In a file with rates, priority counts among immediate transitions only. Some tools count it from 0.
pub(super) fn of_delays(steps: &[Step]) -> Vec<u32> {
    let immediate = steps.iter().filter(|step| step.rank.immediate);
    let lowest = immediate.map(|step| step.rank.priority).fold(1, i32::min);
    let rank = |step: &Step| step.rank.priority.abs_diff(lowest).saturating_add(1);
    steps.iter().map(|step| if step.rank.immediate { rank(step) } else { 0 }).collect()
}

/// In a file without rates only their order matters, and the lowest are taken to be timed.
pub(super) fn of_weights(steps: &[Step]) -> Vec<u32> {
    let ranks = Vec::from_iter(steps.iter().map(|step| step.rank).collect::<BTreeSet<_>>());
    steps.iter().map(|step| ranks.partition_point(|&lower| lower < step.rank) as u32).collect()
}

/// What decides among the enabled transitions of a file without rates, besides their weights.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Precedence {
    /// Ranks, as far as the paper's rules can keep them.
    #[default]
    AmongRivals,
    /// Ranks, also among concurrent transitions. That may take `weights rates`.
    Everywhere,
    /// Transitions of weight 0 fire when no other can, as in pm4py.
    WeightlessLast,
}

impl Precedence {
    /// `ranks` and `spans` are those of the transitions.
    pub(super) fn apply(self, net: &mut Net, mut ranks: Vec<u32>, spans: &[Span]) -> Result<Option<Problem>> {
        let mut warning = None;
        if self == Precedence::WeightlessLast {
            let weights: Vec<_> = net.transitions().map(|t| net[t].weight.clone()).collect();
            let tokens: Vec<_> = net.places().map(|place| net[place].tokens).collect();
            let last = weightless::fired_by_pm4py(net, &weights, &tokens);
            if !last.is_empty() {
                ranks = weights.iter().map(|weight| u32::from(!weight.is_zero())).collect();
            }
            last.iter().try_for_each(|&transition| net.set_weight(transition, Number::one()))?;
            warning = doubts::fired_last(net, &last, spans);
        }
        if ranks.iter().all(|&rank| rank == 0) {
            return Ok(warning);
        }
        if net.rule() == Rule::Rates || self != Precedence::AmongRivals && !can_be_settled(net, &ranks) {
            impose(net, &ranks);
            return Ok(warning);
        }
        let unsettled = settle(net, &ranks)?;
        Ok(warning.or(unsettled.map(|unsettled| doubts::ignored_priorities(net, unsettled, spans))))
    }
}

/// Gives the transitions their ranks, which only `weights rates` has.
fn impose(net: &mut Net, ranks: &[u32]) {
    net.rule = Some(Rule::Rates);
    for transition in net.transitions().filter(|t| ranks[t.index()] > 0) {
        let rest = net[transition].inscription().cloned().unwrap_or_default();
        net.inscribe(transition, Inscription { rank: ranks[transition.index()], ..rest });
    }
}

/// Rivals with equal pre-sets are enabled together, so those of lower rank never fire.
fn outranked(net: &Net, ranks: &[u32]) -> Vec<bool> {
    let mut best = FxHashMap::<_, u32>::default();
    for transition in weighted(net) {
        let rank = best.entry(net[transition].sorted_pre()).or_default();
        *rank = ranks[transition.index()].max(*rank);
    }
    let loses = |t: TransitionId| best.get(&net[t].sorted_pre()).is_some_and(|&best| ranks[t.index()] < best);
    net.transitions().map(loses).collect()
}

fn weighted(net: &Net) -> impl Iterator<Item = TransitionId> {
    net.transitions().filter(|&transition| !net[transition].weight.is_zero())
}

/// Whether [`settle`] keeps all that the ranks say of a plain net, also about the order of concurrent firings.
fn can_be_settled(net: &Net, ranks: &[u32]) -> bool {
    let has_one_token = net.places().filter(|&place| net[place].is_marked()).count() <= 1
        && net.transitions().all(|t| net[t].pre.len() == 1 && net[t].post.len() <= 1);
    let outranked = outranked(net, ranks);
    let left: BTreeSet<_> =
        weighted(net).filter(|t| !outranked[t.index()]).map(|t| ranks[t.index()]).collect();
    has_one_token || left.len() <= 1
}

/// Two rivals for a place, whose ranks differ.
pub(super) struct Unsettled {
    pub rivals: [TransitionId; 2],
    pub place: PlaceId,
}

/// The paper's rules have no ranks, so the outranked transitions get weight 0. Tells what that leaves out.
fn settle(net: &mut Net, ranks: &[u32]) -> Result<Option<Unsettled>> {
    let outranked = outranked(net, ranks);
    for transition in net.transitions().filter(|t| outranked[t.index()]) {
        net.set_weight(transition, Number::zero())?;
    }
    let mut first_consumer = FxHashMap::default();
    for transition in weighted(net) {
        for &place in &net[transition].pre {
            let rival = *first_consumer.entry(place).or_insert(transition);
            if ranks[rival.index()] != ranks[transition.index()] {
                return Ok(Some(Unsettled { rivals: [rival, transition], place }));
            }
        }
    }
    Ok(None)
}
