//! Chains that keep step with a run while it is drawn.

use rustc_hash::{FxHashMap, FxHashSet};

use super::wide;
use crate::error::Result;
use crate::infer::chain::explore::Explored;
use crate::infer::chain::parts::Task;
use crate::infer::chain::solve::Solved;
use crate::infer::chain::starts::Setting;
use crate::infer::chain::watch::Reach;
use crate::infer::dice::Dice;
use crate::markov::StateId;
use crate::net::{PlaceId, TransitionId};
use crate::number::{Number, Wide};

/// The chains of some parts, each with the state that the run has reached in it.
pub struct Escort<'a> {
    followers: Vec<Follower<'a>>,
    /// The position of the follower that a transition moves.
    owners: FxHashMap<TransitionId, usize>,
}

struct Follower<'a> {
    explored: Explored<'a>,
    /// In order of id.
    places: Vec<PlaceId>,
    deadlines: Vec<f64>,
    /// For each state of a closed class, the position of that class in `worths`.
    classes: Vec<Option<u32>>,
    worths: Vec<Number>,
    /// For each state, the mean worth of the runs from it. Empty unless the escort steers.
    prospects: Vec<Wide>,
    state: StateId,
}

impl<'a> Escort<'a> {
    /// To be able to steer, it must have no deadlines.
    pub fn new(
        setting: &mut Setting<'a>,
        tasks: Vec<Task>,
        reach: Reach,
        steers: bool,
    ) -> Result<Escort<'a>> {
        let mut escort = Escort { followers: Vec::new(), owners: FxHashMap::default() };
        for task in tasks {
            let explored = setting.explore(&task, reach)?;
            let Solved { solver, fates, .. } = Solved::new(&task, &explored)?;
            let mut classes = vec![None; explored.chain.len()];
            for (class, position) in solver.endings().zip(0..) {
                class.iter().for_each(|state| classes[state.index()] = Some(position));
            }
            let worths: Vec<_> =
                fates.into_iter().map(|fate| fate.map_or(Number::zero(), |it| it.worth)).collect();
            let prospects =
                if steers { solver.values(&worths)?.iter().map(wide).collect() } else { Vec::new() };
            drop(solver);
            let deadlines = explored.play.watch.deadlines().iter().map(|time| wide(time).to_f64()).collect();
            escort.owners.extend(task.part.transitions.iter().map(|&t| (t, escort.followers.len())));
            let (places, state) = (task.part.places, StateId(0));
            escort.followers.push(Follower {
                explored,
                places,
                deadlines,
                classes,
                worths,
                prospects,
                state,
            });
        }
        Ok(escort)
    }

    pub fn chains(&self) -> impl Iterator<Item = &Explored<'a>> {
        self.followers.iter().map(|follower| &follower.explored)
    }

    /// Whether it draws the token of this input.
    pub fn covers(&self, input: PlaceId) -> bool {
        self.followers.iter().any(|follower| follower.places.binary_search(&input).is_ok())
    }

    /// The inputs of its parts that get a token, given the evidence.
    pub fn draw_inputs(&self, dice: &mut Dice) -> FxHashSet<PlaceId> {
        let drawn = self.followers.iter().flat_map(|Follower { explored, prospects, .. }| {
            let odds =
                explored.chain.starts().iter().map(|(state, chance)| wide(chance) * prospects[state.index()]);
            &explored.starts[dice.pick(odds)].0
        });
        drawn.copied().collect()
    }

    pub fn start(&mut self, inputs: &FxHashSet<PlaceId>) {
        for Follower { explored, places, state, .. } in &mut self.followers {
            let own = inputs.iter().filter(|input| places.binary_search(input).is_ok()).count();
            let is_drawn =
                |set: &[PlaceId]| set.len() == own && set.iter().all(|input| inputs.contains(input));
            let position = explored.starts.iter().position(|(set, _)| is_drawn(set));
            *state = explored.chain.starts()[position.expect("the inputs were drawn from the same priors")].0;
        }
    }

    /// Given a winner that was drawn without the evidence, draws one with it.
    ///
    /// A state's prospect is the mean of its successors', so the evidence does not change the odds that some
    /// transition of this part wins, nor how long that takes. It changes only which one.
    pub fn steer(&self, winner: TransitionId, dice: &mut Dice) -> TransitionId {
        let Some(&owner) = self.owners.get(&winner) else { return winner };
        let Follower { explored: Explored { play, chain, .. }, prospects, state, .. } =
            &self.followers[owner];
        let odds = chain.steps(*state).map(|step| wide(step.weight) * prospects[step.target.index()]);
        chain.steps(*state).nth(dice.pick(odds)).map_or(winner, |step| play.transition(step.action))
    }

    pub fn follow(&mut self, fired: TransitionId) {
        let Some(&owner) = self.owners.get(&fired) else { return };
        let Follower { explored: Explored { play, chain, .. }, state, .. } = &mut self.followers[owner];
        if let Some(step) = chain.steps(*state).find(|step| play.transition(step.action) == fired) {
            *state = step.target;
        }
    }

    /// Lets the deadlines up to this time pass.
    pub fn wait_until(&mut self, time: f64) {
        for Follower { explored, deadlines, state, .. } in &mut self.followers {
            while let Some((_, next)) =
                explored.chain.deadline(*state).filter(|&(due, _)| deadlines[due] <= time)
            {
                *state = next;
            }
        }
    }

    /// For each part, the likelihood of the run if it has reached a closed class there.
    fn worths(&self) -> impl Iterator<Item = Option<&Number>> {
        self.followers.iter().map(|it| Some(&it.worths[it.classes[it.state.index()]? as usize]))
    }

    pub fn is_closed(&self) -> bool {
        self.worths().all(|worth| worth.is_some())
    }

    pub fn is_hopeless(&self) -> bool {
        self.worths().flatten().any(Number::is_zero)
    }

    /// Of a run that has reached its closed classes.
    pub fn worth(&self) -> Number {
        self.worths().flatten().product()
    }
}
