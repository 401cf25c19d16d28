//! `traces`: a best-first search through the prefixes of traces.
//!
//! A prefix leaves some mass in each state, which `silence` finds, and each state has a `promise` that bounds
//! the traces from it. Together they bound every trace with that prefix, so a whole trace that beats all the
//! bounds is the next best.
//!
//! The search is in floating point, and leaves out evidence with deadlines. A trace that it finds is then
//! weighed like any event, and queues again with its true mass.

mod promise;
mod silence;

use std::collections::BinaryHeap;

use self::promise::Promises;
use self::silence::Silence;
use super::{likelier_first, wide};
use crate::error::{Error, Result};
use crate::infer::LabelTrace;
use crate::infer::chain::ByChain;
use crate::infer::chain::parts::Task;
use crate::infer::chain::starts::Setting;
use crate::infer::chain::watch::Reach;
use crate::limits;
use crate::markov::StateId;
use crate::name::Name;
use crate::net::Ordered;
use crate::number::{Number, Wide};

/// Bounds this close are a tie, which is followed depth first. Ten concurrent labels tie in 3,628,800 orders.
const TIE: f64 = 1e-9;
/// Setting up a chain and its solver takes about as long as so many states.
const STATES_PER_SOLVE: usize = 20;

/// The mass in each state that has some.
type Masses = Vec<(StateId, Wide)>;

/// A label and the position of the prefix before it, unless it is the first.
type Prefix<'n> = Option<(&'n Name, usize)>;

enum Lead {
    Open(Masses),
    Ended,
    Weighed(Number),
}

#[derive(Default)]
struct Search<'n> {
    prefixes: Vec<Prefix<'n>>,
    /// Each with its bound and the position of its prefix.
    leads: Vec<Option<(Wide, usize, Lead)>>,
    /// Positions in `leads`: the greatest bound first, and of equal ones the latest.
    queue: BinaryHeap<((bool, i64, u64), usize)>,
}

impl Search<'_> {
    /// `before` is the bound of the lead from which this one comes.
    fn push(&mut self, bound: Wide, before: Wide, prefix: usize, lead: Lead) {
        let bound = if bound > before * (1.0 - TIE).into() { before } else { bound };
        if !bound.is_zero() {
            self.queue.push((bound.magnitude(), self.leads.len()));
            self.leads.push(Some((bound, prefix, lead)));
        }
    }

    fn labels(&self, prefix: usize) -> Vec<Name> {
        let back = std::iter::successors(self.prefixes[prefix], |&(_, before)| self.prefixes[before]);
        let back: Vec<_> = back.map(|(label, _)| label).collect();
        back.into_iter().rev().cloned().collect()
    }
}

impl ByChain<'_> {
    pub fn traces(&self, count: usize) -> Result<Vec<LabelTrace>> {
        if self.is_symbolic() {
            return Err(Error::NeedsNumbers { query: "traces" });
        }
        let (net, mut setting) = (self.model.net(), Setting::new(*self, &[], false));
        let total = self.evidence_mass(&mut setting)?;
        let [untimed, timed] = self.evidence.split_off_deadlines();
        let task = Task::whole(net, untimed);
        let explored = setting.rough().explore(&task, Reach::Whole)?;
        let promises = &Promises::new(&task, &explored, timed.ceiling())?;
        let silence = Silence { explored: &explored, promises };

        let mut search = Search { prefixes: vec![None], ..Search::default() };
        let starts: Masses =
            explored.chain.starts().iter().map(|(state, chance)| (*state, wide(chance))).collect();
        let bound = promises.bound(&starts);
        search.push(bound, bound, 0, Lead::Open(starts));
        let (mut traces, mut effort, mut listed) = (Vec::new(), 0, 0);
        while let Some((_, position)) = search.queue.pop().filter(|_| traces.len() < count) {
            self.budget.report("searching the traces", Some(traces.len() as f64 / count as f64))?;
            self.budget.grow(&limits::TRACE_SEARCH, effort, || "`traces`".into())?;
            let (bound, prefix, lead) = search.leads[position].take().expect("it is queued once");
            match lead {
                Lead::Open(masses) => {
                    let (ending, sequels) = silence.follow(&masses, &mut effort)?;
                    for (label, masses) in sequels.into_iter().rev() {
                        search.prefixes.push(Some((label, prefix)));
                        let longer = search.prefixes.len() - 1;
                        search.push(promises.bound(&masses), bound, longer, Lead::Open(masses));
                    }
                    search.push(ending, bound, prefix, Lead::Ended);
                }
                Lead::Ended => {
                    let (mut task, labels) = (Task::whole(net, self.evidence.clone()), search.labels(prefix));
                    effort += labels.len() * if setting.has_deadline { STATES_PER_SOLVE } else { 1 };
                    task.evidence.holds.push(Ordered::Trace(labels).into());
                    let mass = setting.mass(&[task])?;
                    search.push(wide(&mass), bound, prefix, Lead::Weighed(mass));
                }
                Lead::Weighed(mass) => {
                    let labels = search.labels(prefix);
                    listed += labels.len();
                    self.budget.grow(&limits::NAMES, listed, || "`traces`".into())?;
                    traces.push(LabelTrace { labels, probability: self.ratio(&mass, &total)? });
                }
            }
        }
        traces.sort_by(|a, b| {
            likelier_first(&a.probability, &b.probability).then_with(|| a.labels.cmp(&b.labels))
        });
        Ok(traces)
    }
}
