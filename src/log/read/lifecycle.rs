//! The stage of its activity that an event records, such as its start or its completion.

use std::collections::BTreeSet;

use super::Origin;
use crate::error::Result;
use crate::formats::{quote, some_of};

/// The stage of an event that names none.
const COMPLETE: &str = "complete";

/// More stages than the XES standard has, and than a message shows.
const REMEMBERED: usize = 20;

/// Decides which events count.
pub(super) struct Lifecycle<'a> {
    origin: Origin<'a>,
    has_starts: bool,
    has_completions: bool,
    has_kept: bool,
    dropped: BTreeSet<String>,
}

impl<'a> Lifecycle<'a> {
    pub fn new(origin: Origin<'a>) -> Lifecycle<'a> {
        let dropped = BTreeSet::new();
        Lifecycle { origin, has_starts: false, has_completions: false, has_kept: false, dropped }
    }

    pub fn keeps(&mut self, stage: &str) -> bool {
        let stage = if stage.is_empty() { COMPLETE } else { stage };
        self.has_starts |= stage.eq_ignore_ascii_case("start");
        self.has_completions |= stage.eq_ignore_ascii_case(COMPLETE);
        let wanted = self.origin.settings.lifecycle.as_ref();
        let keeps = wanted.is_none_or(|wanted| stage.eq_ignore_ascii_case(wanted));
        self.has_kept |= keeps;
        if !self.has_kept && self.dropped.len() < REMEMBERED {
            self.dropped.insert(quote(stage));
        }
        keeps
    }

    /// `names_activities` says that the stage is part of each activity, so that none counts twice.
    pub fn finish(self, names_activities: bool) -> Result<()> {
        match &self.origin.settings.lifecycle {
            Some(wanted) if !self.has_kept && !self.dropped.is_empty() => {
                let hint = format!("its events have {}", some_of(self.dropped));
                Err(self.origin.fault(format!("has no event with the lifecycle {}", quote(wanted)), hint))?;
            }
            None if self.has_starts && self.has_completions && !names_activities => {
                self.origin.doubt(self.origin.fault(
                    "has both starts and completions, and each counts as an event",
                    "to count an activity once, add `with lifecycle = \"complete\"`",
                ));
            }
            _ => {}
        }
        Ok(())
    }
}
