//! `times(t) >= k`: a sum over the cells in which the counted transitions fire.
//!
//! Outside a loop, a transition of a safe net fires at most once, so its flag is its count. A loop keeps
//! the count in its states, up to the point where the comparison stops caring, and signals its digits.

use super::Compiled;
use crate::error::Result;
use crate::infer::cell::{Signal, Tally};
use crate::infer::network::Test;
use crate::name::Name;
use crate::net::{Comparison, Node, Shape, TransitionId};

/// The transitions that one `times` counts.
struct Counted {
    /// It is enough to know whether each of these fires.
    flagged: Vec<TransitionId>,
    tally: Tally,
}

impl Compiled<'_> {
    fn counted(&self, name: &Name, comparison: Comparison, bound: u64) -> Result<Counted> {
        let cap = match comparison {
            Comparison::AtLeast | Comparison::Less => bound,
            _ => bound.saturating_add(1),
        };
        let can_repeat = |t: &TransitionId| {
            self.model.written_term().is_none() && {
                let analysis = self.model.analysis();
                analysis.region_of[t.index()]
                    .is_some_and(|region| analysis.regions[region].shape != Shape::Acyclic)
            }
        };
        let (mut transitions, flagged): (Vec<_>, _) =
            self.transitions(name)?.into_iter().partition(|t| cap > 1 && can_repeat(t));
        transitions.sort_unstable();
        // A loop that could count this far has more states than any limit allows.
        Ok(Counted { flagged, tally: Tally { transitions, cap: cap.try_into().unwrap_or(u32::MAX) } })
    }

    /// Sets up the tally, and gives the transitions that need a flag each.
    pub(super) fn watch_times(
        &mut self,
        name: &Name,
        comparison: Comparison,
        bound: u64,
    ) -> Result<Vec<TransitionId>> {
        let Counted { flagged, tally } = self.counted(name, comparison, bound)?;
        match self.watch.tallies.iter_mut().find(|known| known.transitions == tally.transitions) {
            Some(known) => known.cap = known.cap.max(tally.cap),
            None => self.watch.tallies.push(tally),
        }
        Ok(flagged)
    }

    pub(super) fn times(&mut self, name: &Name, comparison: Comparison, bound: u64) -> Result<Test> {
        let Counted { flagged, tally } = self.counted(name, comparison, bound)?;
        let flags = flagged.iter().map(|&t| (self.signal(self.watch.flag(Node::Transition(t))), 1));
        let mut terms: Vec<_> = flags.collect();
        let tallies = self.watch.tallies.iter().enumerate();
        for (number, known) in tallies.filter(|(_, known)| known.transitions == tally.transitions) {
            for &owner in &known.transitions {
                let term = |digit| (self.signal(Signal::Digit { tally: number, owner, digit }), 1 << digit);
                terms.extend(known.digits().map(term));
            }
        }
        self.network.compare_sum(&mut self.cx, terms, comparison, bound)
    }
}
