//! The states of a net and the moves between them, found when they are first needed.

use std::ops::Range;

use crate::budget::Budget;
use crate::error::Error;
use crate::limits;
use crate::log::{Activity, Log};
use crate::net::{Full, Net, TransitionId};
use crate::number::Wide;

/// A marking, with whatever else its [`Source`] remembers of the run. They are numbered from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct State(pub u32);

impl State {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A firing. Among those of its state, its chance is in proportion to its transition's weight times `factor`.
#[derive(Clone, Copy)]
pub struct Move {
    pub transition: TransitionId,
    pub target: State,
    pub factor: Wide,
}

/// Why a search for states stopped.
pub enum Halt {
    Failed(Error),
    /// It must start again with more room for tokens.
    Full(Full),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Halt {
        Halt::Failed(error)
    }
}

pub trait Source {
    /// The first states, with their chances.
    fn start(&mut self) -> Result<Vec<(State, Wide)>, Halt>;

    /// Appends the moves from a state. It has none if the run ends there.
    fn moves(&mut self, state: State, moves: &mut Vec<Move>) -> Result<(), Halt>;
}

/// What a firing adds to a trace.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shows {
    Nothing,
    Activity(Activity),
    /// A label that the log does not have.
    Other,
}

pub(super) struct Graph {
    pub moves: Vec<Move>,
    /// For each move.
    pub shows: Vec<Shows>,
    /// For each state that has been met, its moves if they were looked up.
    ranges: Vec<Option<Range<u32>>>,
    /// For each transition.
    labels: Vec<Shows>,
}

impl Graph {
    pub fn new(net: &Net, log: &Log) -> Graph {
        let shows = |transition| match net.trace_label(transition) {
            Some(label) => log.activity(label).map_or(Shows::Other, Shows::Activity),
            None => Shows::Nothing,
        };
        let (moves, ranges) = Default::default();
        Graph { moves, shows: Vec::new(), ranges, labels: net.transitions().map(shows).collect() }
    }

    pub fn states(&self) -> usize {
        self.ranges.len()
    }

    pub fn transitions(&self) -> usize {
        self.labels.len()
    }

    pub fn bytes(&self) -> usize {
        self.moves.len() * (size_of::<Move>() + size_of::<Shows>())
    }

    /// Looks up the moves from a state, unless they are known.
    pub fn expand(&mut self, state: State, source: &mut dyn Source, budget: &Budget) -> Result<(), Halt> {
        if self.ranges.get(state.index()).is_some_and(Option::is_some) {
            return Ok(());
        }
        let first = self.moves.len();
        source.moves(state, &mut self.moves)?;
        let found = &self.moves[first..];
        self.shows.extend(found.iter().map(|step| self.labels[step.transition.index()]));
        let last = found.iter().map(|step| step.target).fold(state, State::max);
        self.ranges.resize(self.states().max(last.index() + 1), None);
        self.ranges[state.index()] = Some(first as u32..self.moves.len() as u32);
        budget.grow(&limits::REPLAY_BYTES, self.bytes(), replaying)?;
        Ok(budget.grow(&limits::REPLAY_MARKINGS, self.states(), replaying)?)
    }

    /// The positions of a state's moves.
    #[inline]
    pub fn leaving(&self, state: State) -> Range<usize> {
        self.ranges[state.index()].as_ref().map_or(0..0, |range| range.start as usize..range.end as usize)
    }

    /// The position and the target of each move from `state` that shows this.
    #[inline]
    pub fn showing(&self, state: State, shows: Shows) -> impl Iterator<Item = (usize, State)> {
        self.leaving(state).filter(move |&at| self.shows[at] == shows).map(|at| (at, self.moves[at].target))
    }
}

pub(super) fn replaying() -> String {
    "replaying the log".into()
}
