//! The token game under `weights rates`: what may fire in a marking, and what follows.
//!
//! A transition *may fire* if its inputs have enough tokens, its guard holds and its weight is not 0.
//! Of those, the ones of the highest rank *race*.
//!
//! A marking is a few words, in which each place has a [`Field`] as wide as it is thought to need. A firing
//! that overflows one says [`Full`], and [`Game::play`] starts again with a wider field. Each transition is
//! filed under one of its inputs, so a marking costs only as much as its tokens touch, however large the net.

mod layout;
mod moves;
mod reading;
mod search;
#[cfg(test)]
mod tests;

use smallvec::SmallVec;

pub use layout::Field;
pub use reading::{Gauge, Test, Value};
pub use search::Search;

use self::layout::Layout;
use self::moves::{Index, Move};
use super::{Amount, Condition, Net, PlaceId, TransitionId};
use crate::error::{Code, Error, Notice, Result};
use crate::number::Number;

/// The tokens of a [`Game`]'s places. Only the game that made it can read it.
pub type Marking = SmallVec<[u64; 2]>;

pub struct Game<'n> {
    net: &'n Net,
    layout: Layout,
    moves: Vec<Move>,
    /// The highest first.
    ranks: Vec<(u32, Index)>,
}

/// A transition that races in some marking.
#[derive(Clone, Debug)]
pub struct Firing {
    pub transition: TransitionId,
    /// Where it stands in [`Game::transitions`].
    pub position: u32,
    /// What its weight is multiplied by in this marking. Never 0.
    pub factor: Value,
}

/// The field of this place cannot hold its tokens.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Full(pub PlaceId);

impl<'n> Game<'n> {
    /// The game of the whole net.
    pub fn new(net: &'n Net) -> Result<Game<'n>> {
        Game::of(net, &net.transitions().collect::<Vec<_>>(), net.places())
    }

    /// The game of some transitions. It keeps count of the places that they read, and of those `watched`.
    pub fn of(
        net: &'n Net,
        transitions: &[TransitionId],
        watched: impl IntoIterator<Item = PlaceId>,
    ) -> Result<Game<'n>> {
        let transitions: Vec<_> = transitions.iter().copied().filter(|&t| !net[t].weight.is_zero()).collect();
        let read = transitions.iter().flat_map(|&t| net.reads(t));
        // An input may be given a token.
        let bounds = read.chain(watched).map(|place| (place, net[place].tokens.max(1)));
        Game::laid_out(net, &transitions, Layout::new(net, &transitions, bounds))
    }

    fn laid_out(net: &'n Net, transitions: &[TransitionId], layout: Layout) -> Result<Game<'n>> {
        let moves = transitions.iter().map(|&t| Move::new(net, t, &layout)).collect::<Result<Vec<_>>>()?;
        Ok(Game { ranks: Index::by_rank(net, &moves, &layout), net, layout, moves })
    }

    /// The same game with room for 2^32 - 1 tokens in each place, for following single runs.
    pub fn roomy(&self) -> Result<Game<'n>> {
        let transitions: Vec<_> = self.transitions().collect();
        let bounds = self.layout.fields().map(|(place, _)| (place, u32::MAX));
        Game::laid_out(self.net, &transitions, Layout::new(self.net, &transitions, bounds))
    }

    /// The same game without the bits that were reserved.
    pub fn unreserved(&self) -> Result<Game<'n>> {
        let transitions: Vec<_> = self.transitions().collect();
        let bounds = self.layout.fields().map(|(place, field)| (place, field.capacity() as u32));
        let layout = Layout::of_bounds(bounds, self.layout.overflows);
        Game::laid_out(self.net, &transitions, layout)
    }

    /// Whether some place has needed more room than it was thought to.
    pub fn has_widened(&self) -> bool {
        self.layout.overflows > 0
    }

    /// The same game with more room in a place. It cannot read this game's markings.
    pub fn widened(&self, Full(place): Full) -> Result<Game<'n>> {
        let transitions: Vec<_> = self.transitions().collect();
        let Some(layout) = self.layout.widened(self.net, &transitions, place) else {
            let name = self.net.familiar(&self.net[place].name);
            let message = format!("{name} can get more than {} tokens", u32::MAX);
            let hint = format!("bound it with a guard, such as `if tokens({name}) < 100`");
            return Err(Notice::new(Code::Unbounded, message, hint).about(&self.net[place].name).into());
        };
        Game::laid_out(self.net, &transitions, layout)
    }

    /// Tries `attempt` with ever wider fields, until none overflows.
    pub fn play<T>(
        mut self,
        mut attempt: impl FnMut(&Game<'n>) -> Result<Result<T, Full>>,
    ) -> Result<(Game<'n>, T)> {
        loop {
            match attempt(&self)? {
                Ok(result) => return Ok((self, result)),
                Err(full) => self = self.widened(full)?,
            }
        }
    }

    /// Bits of each marking that the game leaves to the caller. Ask before making any marking.
    pub fn reserve(&mut self, bits: u32) -> Field {
        self.layout.allocate(bits)
    }

    /// How many bits can be reserved without making a marking longer.
    pub fn spare_bits(&self) -> u32 {
        self.words() as u32 * u64::BITS - self.layout.bits
    }

    pub fn net(&self) -> &'n Net {
        self.net
    }

    /// Those that take part, which leaves out any of weight 0.
    pub fn transitions(&self) -> impl ExactSizeIterator<Item = TransitionId> {
        self.moves.iter().map(|step| step.transition)
    }

    /// The length of a marking, which is at least 1.
    pub fn words(&self) -> usize {
        self.layout.words()
    }

    /// The net's own marking, in which no input has a token.
    pub fn start(&self) -> Marking {
        self.pack(self.layout.fields().map(|(place, _)| (place, self.net[place].tokens)))
    }

    /// The marking with these tokens, which fit their fields.
    pub fn pack(&self, tokens: impl Iterator<Item = (PlaceId, u32)>) -> Marking {
        let mut marking = Marking::from_elem(0, self.words());
        for (field, count) in tokens.filter_map(|(place, count)| Some((self.layout.field(place)?, count))) {
            field.set(&mut marking, count.into());
        }
        marking
    }

    /// Gives an input its token.
    pub fn mark(&self, marking: &mut [u64], input: PlaceId) {
        if let Some(field) = self.layout.field(input) {
            field.set(marking, 1);
        }
    }

    /// 0 for a place of which the game keeps no count.
    pub fn tokens(&self, marking: &[u64], place: PlaceId) -> u32 {
        self.layout.field(place).map_or(0, |field| field.get(marking) as u32)
    }

    /// The places that have tokens, in order of id.
    pub fn marked(&self, marking: &[u64]) -> impl Iterator<Item = (PlaceId, u32)> {
        let counts = self.layout.fields().map(|(place, field)| (place, field.get(marking) as u32));
        counts.filter(|&(_, tokens)| tokens > 0)
    }

    /// `{a, 2 * b}`, cut short so that it fits in a message.
    pub fn describe(&self, marking: &[u64]) -> String {
        /// About what a line of a message holds.
        const SHOWN: usize = 16;
        let entry = |(place, tokens): (PlaceId, u32)| match self.net.familiar(&self.net[place].name) {
            name if tokens == 1 => name.to_string(),
            name => format!("{tokens} * {name}"),
        };
        let mut entries: Vec<_> = self.marked(marking).take(SHOWN + 1).map(entry).collect();
        if let Some(last) = entries.get_mut(SHOWN) {
            *last = "…".into();
        }
        format!("{{{}}}", entries.join(", "))
    }

    /// Replaces `firings` by those that race in the marking, and gives their rank: 0 if they are timed.
    /// Their order depends on the net and the marking alone.
    pub fn race(&self, marking: &[u64], firings: &mut Vec<Firing>) -> Result<u32> {
        firings.clear();
        self.each_racer(marking, |firing| {
            firings.push(firing.clone());
            Ok(())
        })
    }

    /// Like [`Game::race`], without a list. Stops at the first failure.
    #[inline]
    pub fn each_racer<E: From<Error>>(
        &self,
        marking: &[u64],
        visit: impl FnMut(&Firing) -> Result<(), E>,
    ) -> Result<u32, E> {
        self.each_racer_among(marking, |_| true, visit)
    }

    /// The same in the game of only those transitions whose positions pass the test.
    #[inline]
    pub fn each_racer_among<E: From<Error>>(
        &self,
        marking: &[u64],
        takes_part: impl Fn(u32) -> bool,
        mut visit: impl FnMut(&Firing) -> Result<(), E>,
    ) -> Result<u32, E> {
        // Down the ranks, so that the guard or weight of an outranked transition is never read.
        for (rank, index) in &self.ranks {
            let mut is_racing = false;
            index.each_candidate(marking, |position| {
                let step = &self.moves[position as usize];
                if !step.has_tokens(marking) || !takes_part(position) {
                    return Ok(());
                }
                let is_plain = step.guard.is_none() && step.factor.is_none();
                let factor = if is_plain { Some(Value::ONE) } else { self.factor(step, marking)? };
                is_racing |= factor.is_some();
                factor
                    .map_or(Ok(()), |factor| visit(&Firing { transition: step.transition, position, factor }))
            })?;
            if is_racing {
                return Ok(*rank);
            }
        }
        Ok(0)
    }

    /// Whether nothing may fire.
    pub fn is_end(&self, marking: &[u64]) -> Result<bool> {
        match self.each_racer(marking, |_| Err(None)) {
            Ok(_) => Ok(true),
            Err(failure) => failure.map_or(Ok(false), Err),
        }
    }

    /// `None` if the guard fails or the weight is 0.
    fn factor(&self, step: &Move, marking: &[u64]) -> Result<Option<Value>> {
        let refusal = |part: &str, fault: String, hint: &str| {
            let name = &self.net[step.transition].name;
            let message = format!("the {part} of {} is {fault}", self.net.familiar(name));
            let place = format!("in the marking {}", self.describe(marking));
            Error::from(Notice::new(Code::BadRate, format!("{message} {place}"), hint).about(name))
        };
        let undefined = |part: &str, error: Error| match error {
            Error::DivisionByZero | Error::WrongNumber { .. } => {
                refusal(part, format!("undefined ({error})"), "rule that marking out with a guard before it")
            }
            other => other,
        };
        if let Some(guard) = &step.guard
            && !guard.holds(marking).map_err(|error| undefined("guard", error))?
        {
            return Ok(None);
        }
        let Some(factor) = &step.factor else { return Ok(Some(Value::ONE)) };
        let value = factor.value(marking).map_err(|error| undefined("weight", error))?;
        if value.is_negative() {
            let weight = &self.net[step.transition].weight * &value.to_number();
            let hint = "a weight is never negative; add a guard, or write `max(…, 0)`";
            return Err(refusal("weight", weight.to_string(), hint));
        }
        Ok((!value.is_zero()).then_some(value))
    }

    pub fn weight(&self, firing: &Firing) -> Number {
        let mut weight = self.net[firing.transition].weight.clone();
        weight *= &firing.factor.to_number();
        weight
    }

    /// Changes the marking by a firing that races in it. Changes nothing if it fails.
    #[inline]
    pub fn fire(&self, marking: &mut [u64], firing: &Firing) -> Result<(), Full> {
        let step = &self.moves[firing.position as usize];
        if !step.has_room(marking) {
            return Err(Full(step.fullest(marking, self.net, &self.layout)));
        }
        step.apply(marking);
        Ok(())
    }

    /// The condition, ready to be read off markings. Its places must be among those watched.
    pub fn test(&self, condition: &Condition) -> Result<Test> {
        Test::new(condition, self.net, &self.layout)
    }

    /// Likewise for an amount.
    pub fn gauge(&self, amount: &Amount) -> Result<Gauge> {
        Gauge::new(amount, self.net, &self.layout)
    }
}
