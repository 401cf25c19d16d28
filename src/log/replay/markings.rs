//! The token game as a source of moves, whose states are markings and nothing more.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::moves::{Halt, Move, Source, State, replaying};
use super::plan::{Goal, Replay};
use crate::budget::Budget;
use crate::error::Result;
use crate::limits;
use crate::log::Log;
use crate::net::{Firing, Game, Marking, Net, PlaceId};
use crate::number::Wide;

/// Each outcome of a prior that can happen: the inputs that get a token, and its chance.
type Outcomes = Vec<(Vec<PlaceId>, Wide)>;

/// The priors of a net without parameters. An input that has none starts empty.
fn input_priors(net: &Net) -> Vec<Outcomes> {
    let outcomes = net.priors().map(|prior| {
        let possible = prior.outcomes().iter().filter(|(_, chance)| !chance.is_zero());
        let outcomes = possible.map(|(names, chance)| {
            let places = names.iter().filter_map(|name| net.place(name.as_str()));
            (places.collect(), chance.to_wide().unwrap_or_default())
        });
        outcomes.collect()
    });
    outcomes.collect()
}

impl Replay {
    /// For replaying the log under `weights rates`.
    pub fn of_markings(net: &Net, log: &Log, goal: Goal, budget: &Budget) -> Result<Replay> {
        let priors = input_priors(net);
        let starts = priors.iter().map(|outcomes| outcomes.len() as f64).product();
        budget.admit(&limits::REPLAY_MARKINGS, starts, || "replaying the log from all its priors".into())?;
        let attempt = |game: &Game| {
            let (markings, firings) = Default::default();
            let mut source = Markings { game, priors: &priors, markings, firings, budget };
            match Replay::new(&mut source, net, log, goal, budget) {
                Ok(plan) if goal == Goal::Traces => {
                    Ok(Ok(Replay { unfinished: source.unfinished(&plan), ..plan }))
                }
                Ok(plan) => Ok(Ok(plan)),
                Err(Halt::Full(full)) => Ok(Err(full)),
                Err(Halt::Failed(error)) => Err(error),
            }
        };
        Ok(Game::new(net)?.play(attempt)?.1)
    }
}

struct Markings<'a> {
    game: &'a Game<'a>,
    priors: &'a [Outcomes],
    markings: IndexSet<Marking, FxBuildHasher>,
    firings: Vec<Firing>,
    budget: &'a Budget,
}

impl Markings<'_> {
    fn unfinished(&self, plan: &Replay) -> Vec<usize> {
        let finals = self.game.net().final_markings();
        let is_final = |state: State| {
            let marking: Vec<_> = self.game.marked(&self.markings[state.index()]).collect();
            finals.contains(&marking)
        };
        if finals.is_empty() { Vec::new() } else { plan.ending_outside(is_final) }
    }

    fn admit(&self, markings: usize) -> Result<()> {
        self.budget.grow(&limits::REPLAY_BYTES, markings * self.game.words() * size_of::<u64>(), replaying)
    }
}

impl Source for Markings<'_> {
    fn start(&mut self) -> Result<Vec<(State, Wide)>, Halt> {
        let mut starts = vec![(self.game.start(), Wide::from(1.0))];
        for outcomes in self.priors {
            self.admit(starts.len() * outcomes.len())?;
            for (marking, chance) in std::mem::take(&mut starts) {
                for (inputs, share) in outcomes {
                    let mut marking = marking.clone();
                    inputs.iter().for_each(|&input| self.game.mark(&mut marking, input));
                    starts.push((marking, chance * *share));
                }
            }
        }
        let numbered = |(marking, chance)| (State(self.markings.insert_full(marking).0 as u32), chance);
        Ok(starts.into_iter().map(numbered).collect())
    }

    fn moves(&mut self, state: State, moves: &mut Vec<Move>) -> Result<(), Halt> {
        self.game.race(&self.markings[state.index()], &mut self.firings)?;
        for firing in &self.firings {
            let mut next = self.markings[state.index()].clone();
            self.game.fire(&mut next, firing).map_err(Halt::Full)?;
            let target = State(self.markings.insert_full(next).0 as u32);
            let factor = firing.factor.to_number().to_wide().unwrap_or_default();
            moves.push(Move { transition: firing.transition, target, factor });
        }
        Ok(self.admit(self.markings.len())?)
    }
}
