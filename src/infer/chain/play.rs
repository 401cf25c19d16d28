//! The token game of one part, followed by a watch: the process whose chain answers a question.
//!
//! A state is a marking with the watch's [`Sight`] in some spare bits. Once the sight is settled the marking
//! is wiped, so all the runs with one verdict end in one state, and nothing after them is explored. Likewise,
//! once the evidence is met, the transitions that only it depended on stop firing.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::watch::{Id, News, Reach, Sight, Watch};
use super::witness;
use crate::budget::Budget;
use crate::error::{Code, Error, Notice, Result};
use crate::infer::quantities::Quantities;
use crate::markov::{Action, Chain, Process, Steps};
use crate::name::Name;
use crate::net::{
    Field, Firing, Full, Game, Gauge, Marking, Mentions, Node, PlaceId, Test, TransitionId, Value,
};
use crate::number::Number;

/// Room for more outlooks than there can be states.
pub const AMPLE_BITS: u32 = 40;

pub struct Play<'a> {
    pub game: Game<'a>,
    pub watch: Arc<Watch<'a>>,
    pub budget: &'a Budget,
    sight: Field,
    tests: Vec<Test>,
    gauges: Vec<Gauge>,
    /// For each of the game's transitions.
    alerts: Vec<Alert>,
    weights: Vec<Number>,
}

/// What the watch may want to hear of a firing.
struct Alert {
    transition: TransitionId,
    always: bool,
    only_for_evidence: bool,
    /// Those whose places it changes. No other can come true by it.
    conditions: SmallVec<[Id; 2]>,
}

/// Why a state has no successors to give.
pub enum Halt {
    Failed(Box<Error>),
    Full(Full),
    /// A sight does not fit its bits.
    Crowded,
}

impl From<Error> for Halt {
    fn from(error: Error) -> Halt {
        Halt::Failed(error.into())
    }
}

impl From<Halt> for Error {
    fn from(halt: Halt) -> Error {
        let Halt::Failed(error) = halt else {
            let hint = "bound the tokens with a guard, such as `if tokens(p) < 100`";
            return Notice::new(Code::Unbounded, "a marking has more tokens than can be counted", hint)
                .into();
        };
        *error
    }
}

impl<'a> Play<'a> {
    /// The sight gets so many bits.
    pub fn new(
        mut game: Game<'a>,
        watch: Arc<Watch<'a>>,
        bits: u32,
        quantities: &Quantities,
        budget: &'a Budget,
    ) -> Result<Play<'a>> {
        let (net, vocabulary, sight) = (game.net(), &watch.vocabulary, game.reserve(bits));
        let mut readers = FxHashMap::<PlaceId, Vec<Id>>::default();
        for (id, condition) in vocabulary.conditions.values().enumerate() {
            let names = Mentions::default().condition(condition).names;
            for place in names.into_iter().flat_map(|name| net.places_named(name)) {
                readers.entry(place).or_default().push(id);
            }
        }
        let mut counted: Vec<_> = vocabulary.sets.iter().flatten().collect();
        counted.sort_unstable();
        let alert = |transition: TransitionId| {
            let changed = net[transition].effect().into_keys();
            let mut conditions: SmallVec<_> =
                changed.filter_map(|place| readers.get(&place)).flatten().copied().collect();
            conditions.sort_unstable();
            conditions.dedup();
            let is_shown = !vocabulary.words.is_empty() && !net[transition].silent;
            let hears_all = watch.reach == Reach::Record || !vocabulary.course.is_empty();
            let always = hears_all || is_shown || counted.binary_search(&&transition).is_ok();
            let only_for_evidence = watch.only_for_evidence.binary_search(&transition).is_ok();
            Alert { transition, always, only_for_evidence, conditions }
        };
        Ok(Play {
            tests: vocabulary.conditions.values().map(|it| game.test(it)).collect::<Result<_>>()?,
            gauges: vocabulary.amounts.values().map(|it| game.gauge(it)).collect::<Result<_>>()?,
            alerts: game.transitions().map(alert).collect(),
            weights: game.transitions().map(|t| quantities.weight(t)).collect(),
            game,
            watch,
            budget,
            sight,
        })
    }

    /// The same play with fields that do not overflow, for following single runs.
    pub fn roomy(&self) -> Result<Play<'a>> {
        let quantities = Quantities::new(self.game.net(), false, false);
        Play::new(self.game.roomy()?, self.watch.clone(), AMPLE_BITS, &quantities, self.budget)
    }

    /// The tokens and the sight fit their fields.
    pub fn state(&self, tokens: impl Iterator<Item = (PlaceId, u32)>, sight: Sight) -> Marking {
        let mut state = self.game.pack(tokens);
        self.sight.set(&mut state, sight.0);
        state
    }

    pub fn transition(&self, action: Action) -> TransitionId {
        self.alerts[action.0 as usize].transition
    }

    /// What a trace shows of the action.
    pub fn label(&self, action: Action) -> Option<&'a Name> {
        self.game.net().trace_label(self.transition(action))
    }

    #[inline]
    pub fn sight(&self, state: &[u64]) -> Sight {
        Sight(self.sight.get(state))
    }

    /// The first state of a run that has a token in these inputs.
    pub fn start(&self, inputs: &[PlaceId]) -> Result<Marking, Halt> {
        let mut state = self.game.start();
        inputs.iter().for_each(|&input| self.game.mark(&mut state, input));
        let holding = self.holding(0..self.tests.len(), &state)?;
        let news = News::Marking { fired: None, holding, is_end: self.is_ordered_end(&state) };
        let sight =
            self.watch.hear(self.watch.start(inputs.iter().copied().map(Node::Place).collect()), news);
        self.store(&mut state, sight).map(|()| state)
    }

    #[inline]
    pub fn fire(&self, state: &mut [u64], firing: &Firing) -> Result<(), Halt> {
        self.game.fire(state, firing).map_err(Halt::Full)?;
        let alert = &self.alerts[firing.position as usize];
        if alert.always || !alert.conditions.is_empty() || self.watch.vocabulary.orders_end {
            return self.alert(state, alert);
        }
        Ok(())
    }

    fn alert(&self, state: &mut [u64], alert: &Alert) -> Result<(), Halt> {
        let (holding, is_end) =
            (self.holding(alert.conditions.iter().copied(), state)?, self.is_ordered_end(state));
        if alert.always || is_end || !holding.is_empty() {
            let news = News::Marking { fired: Some(alert.transition), holding, is_end };
            self.store(state, self.watch.hear(self.sight(state), news))?;
        }
        Ok(())
    }

    /// Lets the next deadline pass.
    pub fn pass_deadline(&self, state: &mut [u64]) -> Result<(), Halt> {
        let value = |gauge: &Gauge| gauge.value(state).map_err(|error| self.undefined(error, state))?.whole();
        let news = News::Deadline(self.gauges.iter().map(value).collect::<Result<_>>()?);
        self.store(state, self.watch.hear(self.sight(state), news))
    }

    fn holding(&self, conditions: impl Iterator<Item = Id>, state: &[u64]) -> Result<SmallVec<[Id; 2]>> {
        let mut holding = SmallVec::new();
        for id in conditions {
            if self.tests[id].holds(state).map_err(|error| self.undefined(error, state))? {
                holding.push(id);
            }
        }
        Ok(holding)
    }

    /// Looking ahead for the end costs time, so it is otherwise left until the chain is complete.
    /// A marking with a bad weight is no end, and fails in its own turn.
    fn is_ordered_end(&self, state: &[u64]) -> bool {
        self.watch.vocabulary.orders_end && self.game.is_end(state) == Ok(true)
    }

    /// Adds the marking to the failure of some arithmetic in the question.
    pub fn undefined(&self, error: Error, state: &[u64]) -> Error {
        if !matches!(error, Error::DivisionByZero | Error::WrongNumber { .. }) {
            return error;
        }
        let message =
            format!("the question is undefined ({error}) in the marking {}", self.game.describe(state));
        Notice::new(
            Code::BadRate,
            message,
            "keep the divisor above 0, as with `max(tokens(p), 1)`, and compare only numbers",
        )
        .into()
    }

    fn store(&self, state: &mut [u64], sight: Sight) -> Result<(), Halt> {
        if sight.0 > self.sight.capacity() {
            return Err(Halt::Crowded);
        }
        if sight.is_settled() {
            state.fill(0);
        }
        self.sight.set(state, sight.0);
        Ok(())
    }

    /// Whether the transitions that only the evidence depends on have stopped.
    pub fn is_past_evidence(&self, state: &[u64]) -> bool {
        !self.watch.only_for_evidence.is_empty() && self.watch.has_met_evidence(self.sight(state))
    }

    #[inline]
    fn each_racer(&self, state: &[u64], visit: impl FnMut(&Firing) -> Result<(), Halt>) -> Result<u32, Halt> {
        let is_past = self.is_past_evidence(state);
        let goes_on = |position: u32| !(is_past && self.alerts[position as usize].only_for_evidence);
        self.game.each_racer_among(state, goes_on, visit)
    }

    /// Why the steps of a state could not be listed.
    pub fn halt_in(&self, state: &[u64]) -> Option<Halt> {
        let fired = self.each_racer(state, |firing| self.fire(&mut Marking::from_slice(state), firing));
        let passed = fired.and_then(|rank| match rank == 0 && self.sight(state).waits_for_deadline() {
            true => self.pass_deadline(&mut Marking::from_slice(state)),
            false => Ok(()),
        });
        passed.err()
    }
}

impl Process for Play<'_> {
    fn width(&self) -> usize {
        self.game.words()
    }

    fn weights(&self) -> Vec<Number> {
        self.weights.clone()
    }

    fn steps(&self, state: &[u64], steps: &mut Steps) -> Result<()> {
        let sight = self.sight(state);
        if sight.is_settled() {
            return Ok(());
        }
        let rank = self.each_racer(state, |firing| {
            let successor = match firing.factor {
                Value::Whole(1) => steps.push(Action(firing.position), state),
                ref factor => steps.push_scaled(Action(firing.position), factor.to_number(), state),
            };
            self.fire(successor, firing)
        })?;
        if rank > 0 {
            steps.instant();
        } else if sight.waits_for_deadline() {
            self.pass_deadline(steps.deadline(self.watch.phase(sight), state))?;
        }
        Ok(())
    }

    fn deadlines(&self) -> Vec<Number> {
        self.watch.deadlines()
    }

    fn inspect(&self, so_far: &Chain) -> Result<()> {
        witness::check_outlooks(self)?;
        // Tokens that pile up must overflow a field sooner or later.
        if self.game.has_widened() { witness::check_bounded(self, so_far) } else { Ok(()) }
    }
}
