//! What is known of cases whose order of events was not recorded.

use crate::net::Event;

/// That one of the table's events held, or that it did not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Fact {
    /// A position in [`Observations::events`].
    pub event: u32,
    pub holds: bool,
}

/// The cases of which the same is known.
#[derive(Clone, Debug, PartialEq)]
pub struct Observation {
    pub facts: Box<[Fact]>,
    pub count: u64,
    /// Where the first of them stands in its file.
    pub line: u64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Observations {
    pub events: Vec<Event>,
    /// In order of first appearance.
    pub records: Vec<Observation>,
}

impl Observations {
    pub fn cases(&self) -> u64 {
        self.records.iter().map(|record| record.count).sum()
    }

    /// The event that all the facts are so.
    pub fn conjunction(&self, facts: &[Fact]) -> Event {
        let literal = |fact: &Fact| match self.events[fact.event as usize].clone() {
            event if fact.holds => event,
            event => Event::Not(event.into()),
        };
        Event::And(facts.iter().map(literal).collect())
    }
}
