//! What a file's priorities come to under each rule.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::Step;
use crate::formats::problem::Span;
use crate::name::Name;
use crate::net::Net;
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

/// The paper's rules have no ranks. But rivals with equal pre-sets are enabled together, so the outranked
/// ones are dead and get weight 0. Returns the first two rivals that still differ, and their place.
pub(super) fn settle(steps: &mut [Step], net: &Net) -> Option<([Name; 3], Span)> {
    if steps.iter().all(|step| step.rank == steps[0].rank) {
        return None;
    }
    let key = |step: &Step| {
        let mut pre = step.pre();
        pre.sort_unstable();
        pre
    };
    let mut best = FxHashMap::default();
    for step in steps.iter().filter(|step| !step.weight.is_zero()) {
        let rank = best.entry(key(step)).or_insert(step.rank);
        *rank = step.rank.max(*rank);
    }
    for step in steps.iter_mut().filter(|step| best.get(&key(step)).is_some_and(|&best| step.rank < best)) {
        step.weight = Number::zero();
    }
    let mut first_consumer = FxHashMap::default();
    for step in steps.iter().filter(|step| !step.weight.is_zero()) {
        for place in step.pre() {
            let rival: &Step = first_consumer.entry(place).or_insert(step);
            if rival.rank != step.rank {
                return Some((
                    [&rival.name, &step.name, &net[place].name].map(Name::clone),
                    step.span.clone(),
                ));
            }
        }
    }
    None
}
