//! Statements about a run.

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::condition::{Connective, counted};
use super::{Comparison, Condition};
use crate::budget::deeper;
use crate::name::{Name, list};
use crate::number::Number;

#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    Constant(bool),
    /// A transition fires, or a place has a token at some moment. For a group: any of its nodes.
    Holds(Name),
    /// A place holds a token that is never consumed. For a group: any of its places.
    Final(Name),
    /// The run is finite.
    Ends,
    Not(Box<Event>),
    And(Vec<Event>),
    Or(Vec<Event>),
    /// A named event, shared so that nested definitions stay small.
    Named(Name, Arc<Event>),
    /// `count(e, f, g) >= 2`
    Count(Vec<Event>, Comparison, u64),
    /// `times(t) >= 2`, of a transition or label.
    Times(Name, Comparison, u64),
    /// About order or time, which the cells cannot see.
    Ordered(Box<Ordered>),
}

/// The events inside are [lasting](Event::is_lasting).
#[derive(Clone, Debug, PartialEq)]
pub enum Ordered {
    /// Some marking of the run satisfies it.
    Ever(Condition),
    /// At some point the first has happened and the second has not.
    Before(Event, Event),
    /// The run's labels begin with these.
    Starts(Vec<Name>),
    /// The run ends, and its labels are exactly these.
    Trace(Vec<Name>),
    /// It has happened by this time.
    Within(Number, Event),
    /// It holds at this time, after the immediate firings of that moment.
    At(Number, Condition),
}

impl Event {
    /// The same connectives over other atoms. A named event counts as an atom.
    pub fn map_atoms(&self, change: &mut impl FnMut(&Event) -> Event) -> Event {
        deeper(|| match self {
            Event::Not(inner) => Event::Not(inner.map_atoms(change).into()),
            Event::And(parts) => Event::And(parts.iter().map(|part| part.map_atoms(change)).collect()),
            Event::Or(parts) => Event::Or(parts.iter().map(|part| part.map_atoms(change)).collect()),
            Event::Count(parts, comparison, count) => {
                Event::Count(parts.iter().map(|part| part.map_atoms(change)).collect(), *comparison, *count)
            }
            atom => change(atom),
        })
    }

    /// Whether it stays true once it has happened, so that there is a moment at which it does.
    pub fn is_lasting(&self) -> bool {
        self.lasts(&mut FxHashSet::default())
    }

    /// `seen` holds the named events that were met already, since they may be shared many times over.
    fn lasts(&self, seen: &mut FxHashSet<*const Event>) -> bool {
        let only_grows = |comparison| matches!(comparison, &Comparison::AtLeast | &Comparison::Greater);
        deeper(|| match self {
            Event::Constant(_) | Event::Holds(_) | Event::Ends => true,
            Event::Final(_) | Event::Not(_) => false,
            Event::Named(_, body) => !seen.insert(Arc::as_ptr(body)) || body.lasts(seen),
            Event::And(parts) | Event::Or(parts) => parts.iter().all(|part| part.lasts(seen)),
            Event::Count(parts, comparison, _) => {
                only_grows(comparison) && parts.iter().all(|part| part.lasts(seen))
            }
            Event::Times(_, comparison, _) => only_grows(comparison),
            Event::Ordered(ordered) => !matches!(**ordered, Ordered::At(..)),
        })
    }

    fn write(&self, f: &mut fmt::Formatter, context: Connective) -> fmt::Result {
        match self {
            Event::Constant(value) => write!(f, "{value}"),
            Event::Holds(name) | Event::Named(name, _) => write!(f, "{name}"),
            Event::Final(name) => write!(f, "final({name})"),
            Event::Ends => f.write_str("ends"),
            Event::Count(parts, comparison, count) => {
                write!(f, "{} {} {count}", counted(parts), comparison.sign())
            }
            Event::Times(name, comparison, count) => write!(f, "times({name}) {} {count}", comparison.sign()),
            Event::Ordered(ordered) => write!(f, "{ordered}"),
            Event::Not(inner) => f.write_str("not ").and_then(|()| inner.write(f, Connective::Not)),
            Event::And(parts) => Connective::And.join(f, parts, context, Event::write),
            Event::Or(parts) => Connective::Or.join(f, parts, context, Event::write),
        }
    }
}

impl From<Ordered> for Event {
    fn from(ordered: Ordered) -> Event {
        Event::Ordered(ordered.into())
    }
}

/// As a script would write it.
impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.write(f, Connective::Or)
    }
}

impl fmt::Display for Ordered {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Ordered::Ever(condition) => write!(f, "ever({condition})"),
            Ordered::Before(first, second) => write!(f, "before({first}, {second})"),
            Ordered::Starts(labels) => write!(f, "starts({})", list(labels)),
            Ordered::Trace(labels) => write!(f, "trace({})", list(labels)),
            Ordered::Within(time, event) => write!(f, "within({time}, {event})"),
            Ordered::At(time, condition) => write!(f, "at({time}, {condition})"),
        }
    }
}
