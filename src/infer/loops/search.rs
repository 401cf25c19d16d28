//! Exploring a loop, and mending what is missed by firing only one cluster at a time.
//!
//! Always firing the least enabled cluster goes wrong in two ways:
//!
//! - A branch that never ends *starves* the clusters after it. So wherever an ending has an enabled cluster
//!   that never fires there, that one is *nudged* to fire too, and the loop is explored again.
//! - A token that is taken at once hides a second one on its way to the same place. So each cluster is *held*
//!   back in turn, from every marking in which it fired, while all else goes on.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::game::{ClusterId, LoopGame, SecondToken};
use crate::error::{Error, Result};
use crate::infer::bits::Bits;
use crate::infer::context::Context;
use crate::infer::effort::Workload;
use crate::infer::handle::Few;
use crate::markov::{Action, Chain, Process, Solver, StateId, Steps, Stopped};
use crate::net::{Net, PlaceId};
use crate::number::Number;

/// Machine operations to explore a state of a free-choice loop, and more for each word of it.
const STATE_COST: f64 = 500.0;
const WORD_COST: f64 = 150.0;

pub enum LoopGraph {
    Safe(Chain),
    /// From the state `start`, these actions put two tokens in the place.
    Unsafe {
        place: PlaceId,
        start: Vec<u64>,
        actions: Vec<Action>,
    },
}

/// Which of the enabled clusters fire.
struct Scheduler<'g> {
    game: &'g LoopGame<'g>,
    /// While one is held, only safety is at stake, so states need no marks.
    held: Option<ClusterId>,
    nudged: FxHashMap<Vec<u64>, Few<ClusterId>>,
}

pub fn explore(cx: &mut Context, game: &LoopGame) -> Result<LoopGraph> {
    let chain = match Scheduler::new(game, None).explore(cx, &[(game.start(), Number::one())])? {
        LoopGraph::Safe(chain) if game.is_free_choice => chain,
        other => return Ok(other),
    };
    let (to_hold, before) = (firings_beside_others(game, &chain), cx.effort.spent());
    for (done, (&held, markings)) in to_hold.iter().enumerate() {
        if done > 0 && cx.effort.wants_forecast() {
            let total = (cx.effort.spent() - before) * (to_hold.len() - done) as f64 / done as f64;
            cx.effort.foresee(Workload { total, in_floats: total }, || describe(cx.net, game))?;
        }
        let starts: Vec<_> = markings.keys().map(|marking| (marking.clone(), Number::one())).collect();
        if let LoopGraph::Unsafe { place, start, actions } =
            Scheduler::new(game, Some(held)).explore(cx, &starts)?
        {
            let lead_up = chain.path_to(markings[&start]).into_iter().map(|(_, action)| action);
            return Ok(LoopGraph::Unsafe {
                place,
                start: game.start(),
                actions: lead_up.chain(actions).collect(),
            });
        }
    }
    Ok(LoopGraph::Safe(chain))
}

/// For each cluster, the markings in which it fires while another is enabled, each with a state that has it.
fn firings_beside_others(game: &LoopGame, chain: &Chain) -> BTreeMap<ClusterId, BTreeMap<Vec<u64>, StateId>> {
    let mut firings = BTreeMap::<_, BTreeMap<_, _>>::new();
    for state in chain.states().filter(|&state| game.enabled(chain.state(state)).len() > 1) {
        for step in chain.steps(state) {
            let markings = firings.entry(game.cluster_of(step.action)).or_default();
            markings.entry(game.marking(chain.state(state))).or_insert(state);
        }
    }
    firings
}

fn describe(net: &Net, game: &LoopGame) -> String {
    game.fragment.describe(net, "loop", &game.cell.moves)
}

impl<'g> Scheduler<'g> {
    fn new(game: &'g LoopGame, held: Option<ClusterId>) -> Scheduler<'g> {
        Scheduler { game, held, nudged: FxHashMap::default() }
    }

    fn explore(mut self, cx: &mut Context, starts: &[(Vec<u64>, Number)]) -> Result<LoopGraph> {
        loop {
            let chain = match Chain::explore(&self, starts, cx.budget) {
                Ok(chain) => chain,
                Err(stopped) => return self.explain(cx, *stopped),
            };
            let is_repeated = self.held.is_some() || !self.nudged.is_empty();
            // One exploration is bounded by the limits on chains, but their number is not.
            if is_repeated {
                let cost = STATE_COST + WORD_COST * self.game.width() as f64;
                cx.effort.spend("exploring a loop", cost * chain.len() as f64)?;
            }
            if !self.game.is_free_choice || !self.nudge_the_starving(cx, &chain) {
                return Ok(LoopGraph::Safe(chain));
            }
        }
    }

    /// Whether there were any.
    fn nudge_the_starving(&mut self, cx: &Context, chain: &Chain) -> bool {
        let mut were_any = false;
        for ending in Solver::new(chain, cx.budget).endings() {
            let steps = ending.iter().flat_map(|&state| chain.steps(state));
            let firing: Bits<_> = steps.map(|step| self.game.cluster_of(step.action)).collect();
            // Nothing else can take the tokens of a cluster, so one that never fires waits in every state.
            let state = chain.state(ending[0]);
            if let Some(starving) = self.free(state).into_iter().filter(|&id| !firing.contains(id)).min() {
                self.nudged.entry(state.to_vec()).or_default().push(starving);
                were_any = true;
            }
        }
        were_any
    }

    fn explain(&self, cx: &Context, stopped: Stopped) -> Result<LoopGraph> {
        let Stopped { error, chain, state } = stopped;
        let doubling =
            |state| Some((state, self.game.second_token(&self.due(chain.state(state)), chain.state(state))?));
        match (state.and_then(doubling), error) {
            (Some((state, SecondToken(last, place))), _) => {
                let path = chain.path_to(state);
                let start = chain.state(path.first().map_or(state, |&(start, _)| start)).to_vec();
                let actions = path.into_iter().map(|(_, action)| action).chain([last]);
                Ok(LoopGraph::Unsafe { place, start, actions: actions.collect() })
            }
            (None, Error::TooLarge { estimate, allowed, limit, .. }) => {
                Err(Error::TooLarge { subject: describe(cx.net, self.game), estimate, allowed, limit })
            }
            (None, error) => Err(error),
        }
    }

    /// The clusters that are enabled and not held.
    #[inline]
    fn free(&self, state: &[u64]) -> SmallVec<[ClusterId; 32]> {
        let mut enabled = self.game.enabled(state);
        if let Some(held) = self.held {
            enabled.retain(|cluster| *cluster != held);
        }
        enabled
    }

    #[inline]
    fn due(&self, state: &[u64]) -> SmallVec<[ClusterId; 32]> {
        let mut free = self.free(state);
        if !self.game.is_free_choice {
            // Any order would do, but this one decides which runs a seed draws.
            free.reverse();
            return free;
        }
        let nudged = self.nudged.get(state).into_iter().flatten().copied();
        free.into_iter().min().into_iter().chain(nudged).collect()
    }
}

impl Process for Scheduler<'_> {
    fn width(&self) -> usize {
        self.game.width()
    }

    fn weights(&self) -> Vec<Number> {
        self.game.weights()
    }

    fn steps(&self, state: &[u64], steps: &mut Steps) -> Result<()> {
        for &cluster in &self.due(state) {
            if self.game.fire(cluster, state, self.held.is_none(), steps).is_some() {
                // This only stops the exploration. `explain` finds the place and the way.
                return Err(Error::Interrupted);
            }
        }
        Ok(())
    }
}
