//! The times in an XES file. Its order of events stands, unless `with time` names an attribute to sort by.

use super::Origin;
use super::stamp::{Clock, Stamp};
use super::timeline::Timeline;
use crate::error::Result;
use crate::formats::quote;
use crate::log::Activity;

const TIMESTAMP: &str = "time:timestamp";

pub(super) struct TraceTimes<'a> {
    origin: Origin<'a>,
    /// The time of the event that is being read, as it is written.
    pub written: String,
    mode: Mode,
}

enum Mode {
    Ignoring,
    /// Looking for an event that is earlier than the one before it.
    Checking {
        previous: Option<(Clock, Stamp)>,
    },
    Sorting {
        timeline: Timeline,
        stamps: Vec<Stamp>,
        has_times: bool,
        first_untimed: Option<u64>,
    },
}

impl<'a> TraceTimes<'a> {
    pub fn new(origin: Origin<'a>) -> Self {
        let mode = match origin.settings.time.as_deref() {
            Some("") => Mode::Ignoring,
            None => Mode::Checking { previous: None },
            Some(key) => {
                let timeline = Timeline::new(origin, quote(key));
                Mode::Sorting { timeline, stamps: Vec::new(), has_times: false, first_untimed: None }
            }
        };
        TraceTimes { origin, written: String::new(), mode }
    }

    /// Whether an event's attribute with this key is to be `written`.
    pub fn wants(&self, key: &str) -> bool {
        !matches!(self.mode, Mode::Ignoring)
            && key == self.origin.settings.time.as_deref().unwrap_or(TIMESTAMP)
    }

    /// Takes in an event that counts, and that ends on this `line`.
    pub fn end_event(&mut self, line: impl Fn() -> u64) -> Result<()> {
        match &mut self.mode {
            Mode::Ignoring => {}
            Mode::Checking { previous } => {
                let Some(reading) = Stamp::parse(&self.written) else { return Ok(()) };
                let earlier = previous.replace((reading.clock, reading.stamp));
                if earlier.is_some_and(|(clock, stamp)| clock == reading.clock && stamp > reading.stamp) {
                    let what =
                        "this event is earlier than the one before it, and all stay in the order of the file";
                    let hint = format!(
                        "to sort them, as pm4py's miners do, add `with time = \"{TIMESTAMP}\"`; \
                         to keep this order, add `with time = \"\"`"
                    );
                    self.origin.doubt(self.origin.fault_at(line(), what, hint));
                    self.mode = Mode::Ignoring;
                }
            }
            Mode::Sorting { first_untimed, .. } if self.written.is_empty() => {
                first_untimed.get_or_insert_with(line);
            }
            Mode::Sorting { timeline, stamps, has_times, .. } => {
                stamps.push(timeline.read(&self.written, line, self.origin)?);
                *has_times = true;
            }
        }
        Ok(())
    }

    pub fn end_trace(&mut self, trace: &mut [Activity]) -> Result<()> {
        match &mut self.mode {
            Mode::Ignoring => {}
            Mode::Checking { previous } => *previous = None,
            Mode::Sorting { timeline, has_times: true, first_untimed: Some(line), .. } => {
                timeline.read("", || *line, self.origin)?;
            }
            Mode::Sorting { timeline, stamps, .. } => {
                timeline.settle(stamps, self.origin)?;
                let mut events: Vec<_> = stamps.drain(..).zip(trace.iter().copied()).collect();
                events.sort_by_key(|&(stamp, _)| stamp);
                trace.iter_mut().zip(events).for_each(|(slot, (_, activity))| *slot = activity);
            }
        }
        Ok(())
    }

    pub fn finish(self) {
        if matches!(self.mode, Mode::Sorting { has_times: false, .. }) {
            self.origin.unused(&["time"], "has no event with that attribute");
        }
        if !matches!(self.mode, Mode::Sorting { timeline, .. } if timeline.has_day_and_month()) {
            self.origin.unused(&["dates"], "has no times in which day and month could be confused");
        }
    }
}
