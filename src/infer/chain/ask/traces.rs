//! `traces`: a best-first search through the prefixes of traces.
//!
//! A prefix has the mass that it leaves in each state. No trace from a state is likelier than that state's
//! *promise*, which is what one could get by choosing the labels with the states in sight. So mass times promise
//! bounds every trace with that prefix, and a whole trace that beats all the bounds is the next best.
//!
//! The search is in floating point, and leaves out evidence with deadlines. A trace that it finds is then
//! weighed like any event, and queues again with its true mass.

use std::collections::{BTreeMap, BinaryHeap};

use super::likelier_first;
use crate::error::{Error, Result};
use crate::graph::strong_components;
use crate::infer::LabelTrace;
use crate::infer::chain::ByChain;
use crate::infer::chain::explore::Explored;
use crate::infer::chain::parts::Task;
use crate::infer::chain::starts::Setting;
use crate::infer::chain::watch::Reach;
use crate::limits;
use crate::markov::{Action, Chain, Process, Solver, StateId, Step, Steps};
use crate::name::Name;
use crate::net::Ordered;
use crate::number::{Number, Wide};

/// Bounds this close are a tie, which is followed depth first. Ten concurrent labels tie in 3,628,800 orders.
const TIE: f64 = 1e-9;
/// Rounds in which the promises of a loop are lowered. They are bounds after any number.
const ROUNDS: usize = 100;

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
        let silence = Silence::new(&task, &explored, timed.ceiling())?;

        let mut search = Search { prefixes: vec![None], ..Search::default() };
        let starts: Masses =
            explored.chain.starts().iter().map(|(state, chance)| (*state, wide(chance))).collect();
        search.push(silence.bound(&starts), silence.bound(&starts), 0, Lead::Open(starts));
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
                        search.push(
                            silence.bound(&masses),
                            bound,
                            search.prefixes.len() - 1,
                            Lead::Open(masses),
                        );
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

/// Setting up a chain and its solver takes about as long as so many states.
const STATES_PER_SOLVE: usize = 20;

fn wide(number: &Number) -> Wide {
    number.to_wide().unwrap_or_default()
}

/// The chain up to its next label. A state is one word: a state of the chain, below 1 + the action that showed
/// a label on the way into it, if one did.
struct Silence<'s, 'a> {
    explored: &'s Explored<'a>,
    /// For each state; 0 if no run from it ends and fits the evidence. That of an end is its likelihood.
    promises: Vec<Wide>,
}

impl Process for Silence<'_, '_> {
    fn width(&self) -> usize {
        1
    }

    fn weights(&self) -> Vec<Number> {
        vec![Number::one().to_float()]
    }

    fn steps(&self, state: &[u64], steps: &mut Steps) -> Result<()> {
        let (own, shown) = unpack(state[0]);
        if shown.is_none() && !self.promises[own.index()].is_zero() {
            for step in self.explored.chain.steps(own) {
                let shown = self.label(step.action).map_or(0, |_| u64::from(step.action.0) + 1);
                steps.push_scaled(Action(0), step.weight.clone(), state)[0] =
                    shown << 32 | u64::from(step.target.0);
            }
        }
        Ok(())
    }
}

fn unpack(word: u64) -> (StateId, Option<Action>) {
    (StateId(word as u32), ((word >> 32) as u32).checked_sub(1).map(Action))
}

impl<'s, 'a> Silence<'s, 'a> {
    /// Likelihoods are multiplied by `ceiling`, for the evidence that the chain leaves out.
    fn new(task: &Task, explored: &'s Explored<'a>, ceiling: Wide) -> Result<Self> {
        let (chain, budget) = (&explored.chain, explored.play.budget);
        let mut silence = Silence { explored, promises: vec![Wide::default(); chain.len()] };
        for end in chain.states().filter(|&state| explored.is_last(state)) {
            let worth = explored.fate(task, &[end])?.map(|fate| wide(&fate.worth));
            silence.promises[end.index()] = worth.unwrap_or_default() * ceiling;
        }
        let (class, _) = strong_components(chain.len(), |state, targets| {
            targets.extend(chain.steps(StateId(state as u32)).map(|step| step.target.0))
        });
        let mut states: Vec<_> = chain.states().rev().filter(|&state| !explored.is_last(state)).collect();
        states.sort_by_key(|state| class[state.index()]);
        // Each class comes after those that it leads to. It starts from the best of them, and is lowered.
        for members in states.chunk_by(|a, b| class[a.index()] == class[b.index()]) {
            let exits = members.iter().flat_map(|&state| chain.steps(state));
            let best =
                exits.fold(Wide::default(), |best, step| best.max(silence.promises[step.target.index()]));
            members.iter().for_each(|state| silence.promises[state.index()] = best);
            for _ in 0..ROUNDS {
                budget.report("searching the traces", None)?;
                if members.iter().filter(|&&state| silence.lower(state)).count() == 0 {
                    break;
                }
            }
        }
        Ok(silence)
    }

    fn label(&self, action: Action) -> Option<&'a Name> {
        let play = &self.explored.play;
        play.game.net().trace_label(play.transition(action))
    }

    /// Sets a promise to that of the silent steps plus that of the best label. True if that lowers it.
    fn lower(&mut self, state: StateId) -> bool {
        let steps = self.explored.chain.steps(state);
        let gain = |step: Step| wide(step.weight) * self.promises[step.target.index()];
        let (mut total, mut silent, mut shown) =
            (Wide::default(), Wide::default(), Vec::<(&Name, Wide)>::new());
        for step in steps {
            total = total + wide(step.weight);
            match self.label(step.action) {
                None => silent = silent + gain(step),
                Some(label) => match shown.iter_mut().find(|(known, _)| *known == label) {
                    Some((_, sum)) => *sum = *sum + gain(step),
                    None => shown.push((label, gain(step))),
                },
            }
        }
        let promise = (silent + shown.iter().fold(Wide::default(), |best, (_, sum)| best.max(*sum))) / total;
        promise < std::mem::replace(&mut self.promises[state.index()], promise) * (1.0 - TIE / 1e3).into()
    }

    fn bound(&self, masses: &Masses) -> Wide {
        masses.iter().fold(Wide::default(), |sum, &(state, mass)| sum + mass * self.promises[state.index()])
    }

    /// The mass that ends without another label, times its likelihood, and the masses after each next label.
    fn follow(&self, masses: &Masses, effort: &mut usize) -> Result<(Wide, BTreeMap<&'a Name, Masses>)> {
        let (budget, whole) =
            (self.explored.play.budget, masses.iter().fold(Wide::default(), |sum, it| sum + it.1));
        let starts = masses.iter().map(|&(state, mass)| (vec![state.0.into()], Number::Float(mass / whole)));
        let chain = Chain::explore(self, &starts.collect::<Vec<_>>(), budget)?;
        *effort += chain.len() + STATES_PER_SOLVE;
        let solver = Solver::new(&chain, budget);
        let groups: Vec<_> = (0..solver.endings().len()).collect();
        let (mut ending, mut sequels) = (Wide::default(), BTreeMap::<_, Masses>::new());
        for (class, share) in solver.endings().zip(solver.shares(&groups, None)?) {
            let ((state, shown), mass) = (unpack(chain.state(class[0])[0]), whole * wide(&share.mass));
            let promise = self.promises[state.index()];
            match shown.and_then(|action| self.label(action)) {
                Some(label) if !promise.is_zero() => sequels.entry(label).or_default().push((state, mass)),
                _ => ending = ending + mass * promise,
            }
        }
        Ok((ending, sequels))
    }
}
