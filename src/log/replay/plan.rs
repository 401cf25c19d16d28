//! What a walk over the prefixes must compute, with nothing that depends on the weights.
//!
//! Most states that a prefix reaches are dead ends for the log: a silent step has skipped an activity that
//! every longer case still shows. Going up the tree, a state is kept if it can finish a variant, or can step to
//! a state that was kept. What is left of a prefix's states is its *stage*. Silent steps lead only forwards
//! in a stage, except within a *cycle*: a class of states that can all reach one another silently.

use rustc_hash::FxHashMap;

use super::moves::{Graph, Halt, Shows, Source, State, replaying};
use super::reach::{Prefix, Reach, SetId, Sets};
use crate::budget::Budget;
use crate::error::Result;
use crate::graph::strong_components;
use crate::limits;
use crate::log::{Activity, Log};
use crate::net::Net;
use crate::number::Wide;

/// What a variant is taken for.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    /// A whole run.
    Traces,
    /// The beginning of one.
    Prefixes,
}

/// A move, between positions in stages.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub from: u32,
    pub to: u32,
    /// A position in [`Graph::moves`].
    pub by: u32,
}

#[derive(Default)]
pub(super) struct Stage {
    pub states: Vec<State>,
    /// The silent steps that leave their class, in the order of their states.
    pub steps: Vec<Step>,
    /// Those that stay in it.
    pub circling: Vec<Step>,
    pub cycles: Vec<Knot>,
    /// The positions of the states in which a run ends.
    pub ends: Vec<u32>,
}

/// Where a cycle stands in a stage.
pub(super) struct Knot {
    /// A position in [`Replay::cycles`].
    pub cycle: usize,
    pub first_state: usize,
    /// The steps before this one come from earlier states.
    pub first_step: usize,
}

/// A prefix that matters.
pub(super) struct Visit {
    pub length: u32,
    pub stage: SetId,
    /// A position in [`Replay::links`], unless the prefix is empty.
    pub link: Option<usize>,
    /// The variant that it completes, if that meets the goal.
    pub variant: Option<usize>,
}

pub struct Replay {
    pub(super) graph: Graph,
    /// Each comes just before its extensions. Empty if no variant meets the goal.
    pub(super) visits: Vec<Visit>,
    pub(super) stages: Vec<Stage>,
    /// The steps by one activity from one stage to another.
    pub(super) links: Vec<Vec<Step>>,
    /// The states of each cycle, in order.
    pub(super) cycles: Vec<Vec<State>>,
    /// Positions in the first stage, and their chances.
    pub(super) start: Vec<(usize, Wide)>,
    /// For each variant, the length of its longest prefix with which the net can start.
    pub followed: Vec<usize>,
    /// The variants that fit, but only by runs that end outside the final markings of the net.
    pub unfinished: Vec<usize>,
}

impl Replay {
    pub fn new(
        source: &mut dyn Source,
        net: &Net,
        log: &Log,
        goal: Goal,
        budget: &Budget,
    ) -> Result<Replay, Halt> {
        let (mut graph, start) = (Graph::new(net, log), source.start()?);
        let reach = Reach::new(start.iter().map(|&(state, _)| state), &mut graph, source, log, budget)?;
        let mut planner = Planner::new(&graph, &reach.sets, goal, budget);
        let visits = planner.visits(&reach.prefixes)?;
        if let Some(root) = visits.first() {
            planner.seats.fill(planner.kept.get(root.stage));
        }
        let seated = |&(state, chance): &(State, Wide)| Some((planner.seats.of(state)? as usize, chance));
        let start = start.iter().filter_map(seated).collect();
        let Planner { stages, links, cycles, .. } = planner;
        Ok(Replay {
            graph,
            visits,
            stages,
            links,
            cycles,
            start,
            followed: reach.followed,
            unfinished: Vec::new(),
        })
    }

    /// The variants that fit, and none of whose runs ends in a state that is `wanted`.
    pub(super) fn ending_outside(&self, wanted: impl Fn(State) -> bool) -> Vec<usize> {
        let misses = |stage: &Stage| !stage.ends.iter().any(|&end| wanted(stage.states[end as usize]));
        let misses: Vec<_> = self.stages.iter().map(misses).collect();
        self.visits
            .iter()
            .filter(|visit| misses[visit.stage.index()])
            .filter_map(|visit| visit.variant)
            .collect()
    }
}

/// The positions of the states in one list at a time.
struct Seats(Vec<Option<u32>>);

impl Seats {
    fn fill(&mut self, states: &[State]) {
        (0..).zip(states).for_each(|(seat, state)| self.0[state.index()] = Some(seat));
    }

    fn clear(&mut self, states: &[State]) {
        states.iter().for_each(|state| self.0[state.index()] = None);
    }

    fn of(&self, state: State) -> Option<u32> {
        self.0[state.index()]
    }
}

/// An extension of a prefix: its last activity, and its stage.
type Branch = (Activity, SetId);

struct Planner<'a> {
    graph: &'a Graph,
    reached: &'a Sets,
    goal: Goal,
    budget: &'a Budget,
    /// For each state. Silent steps lead only to the same or a lower class.
    class: Vec<u32>,
    seats: Seats,
    /// The states of each stage.
    kept: Sets,
    stages: Vec<Stage>,
    links: Vec<Vec<Step>>,
    cycles: Vec<Vec<State>>,
    cycle_of: FxHashMap<u32, usize>,
    steps: usize,
}

impl<'a> Planner<'a> {
    fn new(graph: &'a Graph, reached: &'a Sets, goal: Goal, budget: &'a Budget) -> Planner<'a> {
        let (class, _) = strong_components(graph.states(), |state, targets| {
            targets.extend(graph.showing(State(state as u32), Shows::Nothing).map(|(_, target)| target.0));
        });
        let (kept, stages, links, cycles, cycle_of) = Default::default();
        let seats = Seats(vec![None; graph.states()]);
        Planner {
            graph,
            reached,
            goal,
            budget,
            class,
            seats,
            kept,
            stages,
            links,
            cycles,
            cycle_of,
            steps: 0,
        }
    }

    fn visits(&mut self, prefixes: &[Prefix]) -> Result<Vec<Visit>> {
        let (mut stage_of, mut link_of) = (FxHashMap::default(), FxHashMap::default());
        // `waiting` has the visits whose shorter prefix is yet to come, with their last activities.
        let (mut visits, mut waiting) = (Vec::<Visit>::new(), Vec::<(usize, Activity)>::new());
        for (done, prefix) in prefixes.iter().rev().enumerate() {
            self.budget.report("planning the replay", Some(done as f64 / prefixes.len() as f64))?;
            let others = waiting.partition_point(|&(visit, _)| visits[visit].length <= prefix.length);
            let longer = waiting.split_off(others);
            let branches: Vec<Branch> =
                longer.iter().map(|&(visit, last)| (last, visits[visit].stage)).collect();
            let key = (prefix.states, prefix.variant.is_some(), branches);
            let stage = stage_of.entry(key).or_insert_with_key(|(states, is_whole, branches)| {
                self.prune(self.reached.get(*states), *is_whole, branches)
            });
            let Some(stage) = *stage else { continue };
            for (visit, last) in longer {
                let branch = (last, visits[visit].stage);
                visits[visit].link =
                    Some(*link_of.entry((stage, branch)).or_insert_with(|| self.link(stage, branch)));
            }
            let can_end = self.goal == Goal::Prefixes || !self.stages[stage.index()].ends.is_empty();
            waiting.extend(prefix.last.map(|last| (visits.len(), last)));
            visits.push(Visit {
                length: prefix.length,
                stage,
                link: None,
                variant: prefix.variant.filter(|_| can_end),
            });
            let bytes = self.steps * size_of::<Step>() + 2 * self.kept.bytes;
            self.budget.grow(&limits::REPLAY_BYTES, bytes, replaying)?;
        }
        visits.reverse();
        Ok(visits)
    }

    /// The stage of the `reached` states that matter, if any does. `is_whole` if a variant stops at them.
    fn prune(&mut self, reached: &[State], is_whole: bool, branches: &[Branch]) -> Option<SetId> {
        let graph = self.graph;
        let mut reached = reached.to_vec();
        reached.sort_by_key(|state| self.class[state.index()]);
        let finishes =
            |&state: &State| is_whole && (self.goal == Goal::Prefixes || graph.leaving(state).is_empty());
        let mut matters: Vec<_> = reached.iter().map(finishes).collect();
        let leads_on =
            |seats: &Seats, state, shows| graph.showing(state, shows).any(|(_, to)| seats.of(to).is_some());
        for &(activity, stage) in branches {
            self.seats.fill(self.kept.get(stage));
            for (matters, &state) in matters.iter_mut().zip(&reached) {
                *matters = *matters || leads_on(&self.seats, state, Shows::Activity(activity));
            }
            self.seats.clear(self.kept.get(stage));
        }
        // From the last class to the first, so that all that a class leads to is decided, and seated if kept.
        let (mut kept, mut rest) = (Vec::new(), &matters[..]);
        for class in reached.chunk_by(|a, b| self.class[a.index()] == self.class[b.index()]) {
            let own;
            (own, rest) = rest.split_at(class.len());
            if own.contains(&true) || class.iter().any(|&state| leads_on(&self.seats, state, Shows::Nothing))
            {
                self.seats.fill(class);
                kept.extend(class);
            }
        }
        self.seats.clear(&kept);
        kept.reverse();
        let id = (!kept.is_empty()).then(|| self.kept.intern(&kept))?;
        if id.index() == self.stages.len() {
            let stage = self.stage(kept);
            self.stages.push(stage);
        }
        Some(id)
    }

    fn stage(&mut self, states: Vec<State>) -> Stage {
        let (graph, mut stage, mut from) = (self.graph, Stage::default(), 0);
        self.seats.fill(&states);
        for members in states.chunk_by(|a, b| self.class[a.index()] == self.class[b.index()]) {
            let class = self.class[members[0].index()];
            let (first_state, first_step, circling) =
                (from as usize, stage.steps.len(), stage.circling.len());
            for &state in members {
                for (by, target) in graph.showing(state, Shows::Nothing) {
                    let steps = if self.class[target.index()] == class {
                        &mut stage.circling
                    } else {
                        &mut stage.steps
                    };
                    steps.extend(self.seats.of(target).map(|to| Step { from, to, by: by as u32 }));
                }
                stage.ends.extend(graph.leaving(state).is_empty().then_some(from));
                from += 1;
            }
            // A cycle that nothing leaves is silent for ever, so nothing later depends on its visits.
            let moves: usize = members.iter().map(|&state| graph.leaving(state).len()).sum();
            if (1..moves).contains(&(stage.circling.len() - circling)) {
                let cycle = *self.cycle_of.entry(class).or_insert_with(|| {
                    self.cycles.push(members.to_vec());
                    self.cycles.len() - 1
                });
                stage.cycles.push(Knot { cycle, first_state, first_step });
            }
        }
        self.seats.clear(&states);
        self.steps += stage.steps.len() + stage.circling.len();
        Stage { states, ..stage }
    }

    fn link(&mut self, stage: SetId, (activity, next): Branch) -> usize {
        let mut steps = Vec::new();
        self.seats.fill(self.kept.get(next));
        for (from, &state) in (0..).zip(self.kept.get(stage)) {
            for (by, target) in self.graph.showing(state, Shows::Activity(activity)) {
                steps.extend(self.seats.of(target).map(|to| Step { from, to, by: by as u32 }));
            }
        }
        self.seats.clear(self.kept.get(next));
        self.steps += steps.len();
        self.links.push(steps);
        self.links.len() - 1
    }
}
