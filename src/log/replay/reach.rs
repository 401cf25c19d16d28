//! The tree of a log's prefixes, and for each the states that the net can be in after it.
//!
//! This is the subset construction of automata, along the log only. Prefixes that reach the same states share
//! one set, and what an activity makes of a set is worked out once.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::moves::{Graph, Halt, Shows, Source, State, replaying};
use crate::budget::Budget;
use crate::limits;
use crate::log::{Activity, Log};

/// A position in [`Sets`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct SetId(u32);

impl SetId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Lists of states, each kept once.
#[derive(Default)]
pub(super) struct Sets {
    sets: IndexSet<Box<[State]>, FxBuildHasher>,
    pub bytes: usize,
}

impl Sets {
    pub fn intern(&mut self, states: &[State]) -> SetId {
        let position = self.sets.get_index_of(states).unwrap_or_else(|| {
            self.bytes += size_of_val(states);
            self.sets.insert_full(states.into()).0
        });
        SetId(position as u32)
    }

    pub fn get(&self, id: SetId) -> &[State] {
        &self.sets[id.index()]
    }
}

/// A prefix with which the net can start.
pub(super) struct Prefix {
    pub length: u32,
    /// `None` for the empty prefix.
    pub last: Option<Activity>,
    /// With all that silent steps lead to.
    pub states: SetId,
    /// The variant whose whole trace it is.
    pub variant: Option<usize>,
}

pub(super) struct Reach {
    /// Each comes just before its extensions.
    pub prefixes: Vec<Prefix>,
    pub sets: Sets,
    /// For each variant, the length of its longest prefix with which the net can start.
    pub followed: Vec<usize>,
}

impl Reach {
    pub fn new(
        start: impl Iterator<Item = State>,
        graph: &mut Graph,
        source: &mut dyn Source,
        log: &Log,
        budget: &Budget,
    ) -> Result<Reach, Halt> {
        let (sets, after, is_found) = Default::default();
        let mut search = Search { graph, source, budget, sets, after, is_found };
        let states = search.close(start.collect())?;
        let mut prefixes = vec![Prefix { length: 0, last: None, states, variant: None }];
        let variants = log.variants();
        let mut order: Vec<_> = (0..variants.len()).collect();
        order.sort_unstable_by_key(|&variant| &variants[variant].trace);
        // `path` has the positions of the prefixes of `previous`, as far as the net followed it.
        let (mut path, mut previous, mut followed) = (vec![0], &[][..], vec![0; variants.len()]);
        for (done, variant) in order.into_iter().enumerate() {
            budget.report("replaying the log", Some(done as f64 / variants.len() as f64))?;
            let trace = &variants[variant].trace[..];
            path.truncate(1 + trace.iter().zip(previous).take_while(|(a, b)| a == b).count());
            while let Some(&activity) = trace.get(path.len() - 1) {
                let Some(states) = search.follow(prefixes[path[path.len() - 1]].states, activity)? else {
                    break;
                };
                prefixes.push(Prefix {
                    length: path.len() as u32,
                    last: Some(activity),
                    states,
                    variant: None,
                });
                path.push(prefixes.len() - 1);
                budget.grow(
                    &limits::REPLAY_BYTES,
                    search.sets.bytes + size_of_val(&prefixes[..]),
                    replaying,
                )?;
            }
            if let Some(&whole) = path.get(trace.len()) {
                prefixes[whole].variant = Some(variant);
            }
            (previous, followed[variant]) = (trace, path.len() - 1);
        }
        Ok(Reach { prefixes, sets: search.sets, followed })
    }
}

struct Search<'a> {
    graph: &'a mut Graph,
    source: &'a mut dyn Source,
    budget: &'a Budget,
    sets: Sets,
    after: FxHashMap<(SetId, Activity), Option<SetId>>,
    /// All false between two calls of `close`.
    is_found: Vec<bool>,
}

impl Search<'_> {
    /// The states after one more activity, if there are any.
    fn follow(&mut self, before: SetId, activity: Activity) -> Result<Option<SetId>, Halt> {
        if let Some(&known) = self.after.get(&(before, activity)) {
            return Ok(known);
        }
        let shown = |&state: &State| self.graph.showing(state, Shows::Activity(activity));
        let entered: Vec<_> =
            self.sets.get(before).iter().flat_map(shown).map(|(_, target)| target).collect();
        let after = if entered.is_empty() { None } else { Some(self.close(entered)?) };
        self.after.insert((before, activity), after);
        Ok(after)
    }

    /// The `pending` states, and all that silent steps lead to.
    fn close(&mut self, mut pending: Vec<State>) -> Result<SetId, Halt> {
        let mut found = Vec::new();
        while let Some(state) = pending.pop() {
            if self.is_found.get(state.index()) != Some(&true) {
                self.graph.expand(state, self.source, self.budget)?;
                self.is_found.resize(self.graph.states(), false);
                self.is_found[state.index()] = true;
                found.push(state);
                pending.extend(self.graph.showing(state, Shows::Nothing).map(|(_, target)| target));
            }
        }
        found.iter().for_each(|state| self.is_found[state.index()] = false);
        found.sort_unstable();
        Ok(self.sets.intern(&found))
    }
}
