//! `times(t) >= k`: a sum over the cells in which the counted transitions fire.
//!
//! Outside a loop, a transition of a safe net fires at most once, so its flag is its count. A loop keeps
//! the count in its states, up to the point where the comparison stops caring, and signals its digits.

use super::Compiled;
use crate::error::Result;
use crate::infer::fragment::{FiringTally, Signal};
use crate::infer::network::VarTest;
use crate::name::Name;
use crate::net::{Comparison, Node, TransitionId};

/// The transitions that one `times` counts.
struct CountedTransitions {
    /// It is enough to know whether each of these fires.
    flagged: Vec<TransitionId>,
    tally: FiringTally,
}

impl Compiled<'_> {
    fn counted(&self, name: &Name, comparison: Comparison, bound: u64) -> Result<CountedTransitions> {
        let cap = match comparison {
            Comparison::AtLeast | Comparison::Less => bound,
            _ => bound.saturating_add(1),
        };
        let can_repeat = |t: &TransitionId| self.model.written_term().is_none() && self.can_repeat(*t);
        let (mut transitions, flagged): (Vec<_>, _) =
            self.transitions(name)?.into_iter().partition(|t| cap > 1 && can_repeat(t));
        transitions.sort_unstable();
        // A loop that could count this far has more states than any limit allows.
        Ok(CountedTransitions {
            flagged,
            tally: FiringTally { transitions, cap: cap.try_into().unwrap_or(u32::MAX) },
        })
    }

    /// Sets up the tally, and gives the transitions that need a flag each.
    pub(super) fn watch_times(
        &mut self,
        name: &Name,
        comparison: Comparison,
        bound: u64,
    ) -> Result<Vec<TransitionId>> {
        let CountedTransitions { flagged, tally } = self.counted(name, comparison, bound)?;
        if let Some(known) =
            self.interest.tallies.iter_mut().find(|known| known.transitions == tally.transitions)
        {
            known.cap = known.cap.max(tally.cap);
        } else {
            self.interest.tallies.push(tally);
        }
        Ok(flagged)
    }

    pub(super) fn times(&mut self, name: &Name, comparison: Comparison, bound: u64) -> Result<VarTest> {
        let CountedTransitions { flagged, tally } = self.counted(name, comparison, bound)?;
        let flags = flagged.iter().map(|&t| (self.signal(self.interest.flag(Node::Transition(t))), 1));
        let mut terms: Vec<_> = flags.collect();
        let tallies = self.interest.tallies.enumerated();
        for (id, known) in tallies.filter(|(_, known)| known.transitions == tally.transitions) {
            for &owner in &known.transitions {
                let term = |digit| (self.signal(Signal::Digit { tally: id, owner, digit }), 1 << digit);
                terms.extend(known.digits().map(term));
            }
        }
        self.network.compare_sum(&mut self.cx, terms, comparison, bound)
    }
}
