//! What may fire, and what follows: all that this module asks of whatever it explores.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::chain::{Action, Chain};
use super::distinct::Fingerprint;
use super::graph::KindId;
use crate::error::Result;
use crate::number::Number;

/// States are packed into words, and two are the same state if their words are equal.
pub trait Process: Sync {
    /// The words of one state.
    fn width(&self) -> usize;

    /// The weight of each [`Action`], in order.
    fn weights(&self) -> Vec<Number>;

    /// Lists the steps that race in a state. One without steps stays for ever.
    fn steps(&self, state: &[u64], steps: &mut Steps) -> Result<()>;

    /// The times that [`Steps::deadline`] refers to, in ascending order.
    fn deadlines(&self) -> Vec<Number> {
        Vec::new()
    }

    /// Sees the chain whenever it has doubled, and may stop an exploration that would never end.
    fn inspect(&self, _so_far: &Chain) -> Result<()> {
        Ok(())
    }
}

/// Collects the steps of several states, one state after another.
///
/// Each method that adds a step gives a copy of the state, which the caller turns into the successor.
pub struct Steps {
    /// The successors, side by side.
    pub(super) words: Vec<u64>,
    /// From `layout.fixed()` on, a kind is a position in `scaled`.
    pub(super) kinds: Vec<KindId>,
    pub(super) scaled: Scaled,
    pub(super) is_instant: bool,
    layout: Layout,
}

/// Kinds are numbered: one for each action, one for each deadline, and then the scaled actions.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub actions: u32,
    pub deadlines: u32,
}

impl Layout {
    pub fn fixed(self) -> u32 {
        self.actions + self.deadlines
    }

    pub fn deadline(self, kind: KindId) -> Option<usize> {
        (self.actions..self.fixed()).contains(&kind.0).then(|| (kind.0 - self.actions) as usize)
    }
}

/// The distinct pairs of an action and a factor, in the order in which they were met.
pub(super) type Scaled = IndexMap<(Action, Fingerprint), Number, FxBuildHasher>;

impl Steps {
    pub(super) fn new(layout: Layout) -> Steps {
        Steps { words: Vec::new(), kinds: Vec::new(), scaled: Scaled::default(), is_instant: false, layout }
    }

    /// A step with the action's own weight, which is not 0.
    #[inline]
    pub fn push(&mut self, action: Action, state: &[u64]) -> &mut [u64] {
        self.add(KindId(action.0), state)
    }

    /// A step whose weight is the action's times a factor that is not 0.
    pub fn push_scaled(&mut self, action: Action, factor: Number, state: &[u64]) -> &mut [u64] {
        let (position, _) = self.scaled.insert_full((action, Fingerprint::of(&factor)), factor);
        self.add(KindId(self.layout.fixed() + position as u32), state)
    }

    /// The state lasts no time, and its weights are only odds.
    pub fn instant(&mut self) {
        self.is_instant = true;
    }

    /// What a timed state becomes when the deadline that it waits for passes.
    ///
    /// The timed states that follow it wait for the same deadline, and those that follow the result
    /// wait for the next. Any of them may instead wait for none, and then no later state does.
    pub fn deadline(&mut self, number: usize, state: &[u64]) -> &mut [u64] {
        self.add(KindId(self.layout.actions + number as u32), state)
    }

    #[inline]
    fn add(&mut self, kind: KindId, state: &[u64]) -> &mut [u64] {
        let start = self.words.len();
        self.kinds.push(kind);
        match state {
            // Most states are this short, and a call to copy one word costs more than the rest of a step.
            [word] => self.words.push(*word),
            _ => self.words.extend_from_slice(state),
        }
        &mut self.words[start..]
    }
}
