//! Builds the chain of one task, and finds the fate of each of its closed classes.

use std::sync::Arc;

use smallvec::SmallVec;

use super::parts::{Gain, Probe, Readers, Scope, Task};
use super::play::{AMPLE_BITS, Halt, Play};
use super::starts::{Setting, Starts};
use super::watch::{ClaimId, News, Reach, Reader, Watch};
use super::{timeless, witness};
use crate::error::{Code, Error, Notice, Result};
use crate::graph::strong_components;
use crate::infer::quantities::Quantities;
use crate::markov::{Chain, StateId};
use crate::net::{Game, Mentions, Node, PlaceId, Rule, TransitionId};
use crate::number::Number;

/// With fewer bits to spare than this, even a simple watch would soon be crowded.
const FEWEST_BITS: u32 = 5;

pub struct Explored<'a> {
    pub play: Play<'a>,
    pub chain: Chain,
    /// In the order of the chain's starts.
    pub starts: Starts,
}

/// What is known of the runs that end up in one closed class, and that fit the evidence.
pub struct Fate {
    /// The truths of the soft observations, the values of the probes but for those about the long run,
    /// and last the truth of the event that is waited for.
    pub verdict: Vec<i64>,
    /// Their likelihood, which is not 0.
    pub worth: Number,
}

impl<'a> Setting<'a> {
    pub fn explore(&mut self, task: &Task, reach: Reach) -> Result<Explored<'a>> {
        let (net, budget) = (self.query.model.net(), self.query.0.budget);
        let watch = Arc::new(self.watch(task, reach)?);
        let watched = watch.vocabulary.nodes(net).into_iter().filter_map(|node| match node {
            Node::Place(place) => Some(place),
            Node::Transition(_) => None,
        });
        let mut game =
            Game::of(net, &task.part.transitions, watched.chain(task.part.places.iter().copied()))?;
        let starts = self.starts(task.part.places.iter().copied())?;
        self.check_numbers(&game, &starts, &watch)?;
        // The solver for deadlines rounds the weights itself, and counts that in its error.
        let unrounded = Quantities::new(net, false, self.is_varying);
        let quantities = if watch.vocabulary.deadlines.is_empty() { &self.quantities } else { &unrounded };
        // Markings are as short as they can be, so the first attempts may run out of room.
        let mut is_crowded = false;
        loop {
            let spare = game.spare_bits().min(AMPLE_BITS);
            let bits = if is_crowded || spare < FEWEST_BITS { AMPLE_BITS } else { spare };
            let play = Play::new(game, watch.clone(), bits, quantities, budget)?;
            game = match chain_of(&play, &starts) {
                Ok(chain) => return Ok(Explored { play, chain, starts }),
                Err(Halt::Failed(error)) => return Err(*error),
                Err(Halt::Full(full)) => play.game.widened(full)?,
                Err(Halt::Crowded) => {
                    is_crowded = true;
                    play.game.unreserved()?
                }
            };
        }
    }

    /// Its claims are the evidence, and then those of [`Fate::verdict`].
    fn watch(&self, task: &Task, reach: Reach) -> Result<Watch<'a>> {
        let net = self.query.0.model.net();
        let mut reader = Reader::new(net);
        let mut evidence = reader.events(&task.evidence.holds)?;
        evidence.push(reader.course(&task.course));
        let mut claims = vec![reader.claims.all(evidence)];
        claims.extend(read_verdict(task, &mut reader)?);
        let mut watch = Watch::new(net, reader, claims, reach);
        if reach == Reach::Causes && !task.evidence.holds.is_empty() {
            let (mut reader, mut causes) = (Reader::new(net), Scope::new(net, Readers::Skipped));
            read_verdict(task, &mut reader)?;
            causes.tie(reader.vocabulary.nodes(net));
            let others = task.part.transitions.iter().filter(|&&t| !causes.contains(Node::Transition(t)));
            watch.only_for_evidence = others.copied().collect();
        }
        Ok(watch)
    }

    fn check_numbers(&mut self, game: &Game, starts: &Starts, watch: &Watch) -> Result<()> {
        let net = game.net();
        if let Some(row) = game.transitions().find(|&t| net[t].undefined) {
            let message =
                format!("the answer may depend on {}, a row that the file leaves undefined", net[row].name);
            let notice = Notice::new(Code::UndefinedRow, message, "give that row its probabilities");
            return Err(notice.about(&net[row].name).into());
        }
        let is_formula = |t: TransitionId| {
            let factor = net[t].factor().into_iter().fold(Mentions::default(), Mentions::amount);
            factor.numbers.into_iter().chain([&net[t].weight]).any(Number::is_symbolic)
        };
        self.has_formula |=
            game.transitions().any(is_formula) || starts.iter().any(|(_, it)| it.is_symbolic());
        self.has_deadline |= !watch.vocabulary.deadlines.is_empty();
        if self.has_formula && self.has_deadline {
            let message =
                "`within` and `at` are approximate, so they need numbers, but the model has parameters";
            let hint = "give the parameters values with `at`; for derivatives, ask for `sensitivity`";
            return Err(Notice::new(Code::NeedsNumbers, message, hint).into());
        }
        Ok(())
    }
}

/// The claims of [`Fate::verdict`].
fn read_verdict(task: &Task, reader: &mut Reader) -> Result<Vec<ClaimId>> {
    let mut claims = Vec::new();
    for soft in &task.evidence.soft {
        claims.push(reader.event(&soft.event)?);
    }
    for probe in &task.probes {
        claims.push(match probe {
            Probe::Event(event) => reader.event(event)?,
            Probe::At(time, amount) => reader.at(time, amount)?,
            Probe::Sequel(labels) => reader.sequel(labels),
            Probe::LongRun(_) => continue,
        });
    }
    if let Gain::Until(event) = &task.gain {
        claims.push(reader.event(event)?);
    }
    Ok(claims)
}

fn chain_of(play: &Play, starts: &Starts) -> Result<Chain, Halt> {
    let states = starts.iter().map(|(inputs, chance)| Ok((play.start(inputs)?.to_vec(), chance.clone())));
    let states = states.collect::<Result<Vec<_>, Halt>>()?;
    Chain::explore(play, &states, play.budget).map_err(|stopped| {
        let Some(state) = stopped.state else { return stopped.error.into() };
        match play.halt_in(stopped.chain.state(state)) {
            Some(Halt::Full(full)) if play.game.net().rule() != Rule::Rates => {
                witness::doubling(play, &stopped.chain, state, full).into()
            }
            Some(halt @ (Halt::Full(_) | Halt::Crowded)) => halt,
            _ => witness::located(stopped.error, play, &stopped.chain, state).into(),
        }
    })
}

impl Explored<'_> {
    /// Whether no step leaves the state, as at the end of a run and once the watch has settled.
    pub fn is_last(&self, state: StateId) -> bool {
        self.chain.steps(state).next().is_none() && self.chain.deadline(state).is_none()
    }

    /// For each state, the number of its class. A step never leads to a higher number.
    pub fn classes(&self) -> Vec<u32> {
        let targets = |state| self.chain.steps(StateId(state as u32)).map(|step| step.target.0);
        strong_components(self.chain.len(), |state, found| found.extend(targets(state))).0
    }

    /// The transitions that fire in a class, in order of id.
    pub fn firing_in(&self, class: &[StateId]) -> Vec<TransitionId> {
        let mut fires = vec![false; self.play.game.transitions().len()];
        for step in class.iter().flat_map(|&state| self.chain.steps(state)) {
            fires[step.action.0 as usize] = true;
        }
        self.play.game.transitions().zip(fires).filter_map(|(t, fires)| fires.then_some(t)).collect()
    }

    /// `None` if the runs that end up in this closed class do not fit the evidence.
    pub fn fate(&self, task: &Task, class: &[StateId]) -> Result<Option<Fate>> {
        let Explored { play, chain, .. } = self;
        let (watch, state) = (&play.watch, chain.state(class[0]));
        if class.iter().all(|&state| chain.is_instant(state)) {
            let needs_time = task.is_about_long_run() || matches!(task.gain, Gain::Until(_));
            if needs_time || !watch.vocabulary.deadlines.is_empty() {
                return Err(Error::from(timeless::refusal(self, class)));
            }
            timeless::check_fair(self, class)?;
        }
        // A claim only ever wears down, so all the states of the class have this sight.
        let mut sight = play.sight(state);
        if !sight.is_settled() {
            let is_end = self.is_last(class[0]);
            sight = watch.hear(sight, News::Marking { fired: None, holding: SmallVec::new(), is_end });
            sight = watch.hear(sight, News::Never(self.staying(class)));
        }
        let Some(values) = watch.values(sight) else { return Ok(None) };
        let verdict: Vec<_> = values.into_iter().map(|value| value.expect("no claim is left open")).collect();
        let observed = task.evidence.soft.iter().zip(&verdict);
        let worth: Number =
            observed.map(|(soft, &truth)| if truth == 1 { &soft.if_so } else { &soft.if_not }).product();
        Ok((!worth.is_zero()).then_some(Fate { verdict, worth }))
    }

    /// For each place that the watch asks about, whether it has a token that nothing in the class takes.
    fn staying(&self, class: &[StateId]) -> Vec<bool> {
        let (game, places) = (&self.play.game, &self.play.watch.vocabulary.places);
        let firing = if places.is_empty() { Vec::new() } else { self.firing_in(class) };
        let stays = |&place: &PlaceId| {
            game.tokens(self.chain.state(class[0]), place) > 0
                && game.net()[place].consumers.iter().all(|t| firing.binary_search(t).is_err())
        };
        places.iter().map(stays).collect()
    }
}
