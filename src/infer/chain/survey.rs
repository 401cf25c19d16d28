//! What kinds of event a question has, which decides who can answer it.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::budget::deeper;
use crate::error::{Code, Notice, Result};
use crate::infer::Evidence;
use crate::infer::evidence::conjuncts;
use crate::net::{Comparison, Event, Ordered};
use crate::number::{Number, Wide};

#[derive(Default)]
pub struct Survey<'q> {
    /// The first event about order or time.
    pub ordered: Option<&'q Ordered>,
    pub has_deadline: bool,
    /// Named events, by address and by whether they had to last.
    opened: FxHashSet<(*const Event, bool)>,
}

impl<'q> Survey<'q> {
    pub fn of(evidence: &'q Evidence, events: impl IntoIterator<Item = &'q Event>) -> Result<Survey<'q>> {
        let mut survey = Survey::default();
        events.into_iter().chain(evidence.events()).try_for_each(|event| survey.add(event, None))?;
        Ok(survey)
    }

    /// Inside the form named by `lasting`, an event must stay true once it has happened.
    pub fn add(&mut self, event: &'q Event, lasting: Option<&'static str>) -> Result<()> {
        let can_last = match event {
            Event::Not(_) | Event::Final(_) => false,
            Event::Count(_, comparison, _) | Event::Times(_, comparison, _) => {
                matches!(comparison, Comparison::AtLeast | Comparison::Greater)
            }
            Event::Ordered(ordered) => !matches!(**ordered, Ordered::At(..)),
            _ => true,
        };
        if let (Some(form), false) = (lasting, can_last) {
            let message =
                format!("`{form}` needs an event that happens at some moment, and `{event}` does not");
            let hint = "use a node, a label, `ends`, `times(t) >= k` or `ever(…)`, as in `ever(not p)`";
            return Err(Notice::new(Code::WrongKind, message, hint).into());
        }
        match event {
            Event::Not(inner) => self.add(inner, lasting),
            Event::And(parts) | Event::Or(parts) | Event::Count(parts, ..) => {
                parts.iter().try_for_each(|part| self.add(part, lasting))
            }
            Event::Named(_, inner) if self.opened.insert((Arc::as_ptr(inner), lasting.is_some())) => {
                deeper(|| self.add(inner, lasting))
            }
            Event::Ordered(ordered) => {
                self.ordered.get_or_insert(ordered);
                self.has_deadline |= matches!(**ordered, Ordered::Within(..) | Ordered::At(..));
                match &**ordered {
                    Ordered::Before(first, second) => {
                        [first, second].into_iter().try_for_each(|it| self.add(it, Some("before")))
                    }
                    Ordered::Within(_, inner) => self.add(inner, Some("within")),
                    _ => Ok(()),
                }
            }
            _ => Ok(()),
        }
    }
}

impl Evidence {
    /// The same evidence, with each `and` taken apart.
    pub(super) fn in_conjuncts(&self) -> Evidence {
        let conjunct = |(event, holds): (&Event, bool)| match holds {
            true => event.clone(),
            false => Event::Not(event.clone().into()),
        };
        Evidence {
            holds: conjuncts(&self.holds).into_iter().map(conjunct).collect(),
            soft: self.soft.clone(),
        }
    }

    /// The conjuncts without a deadline, and those with one.
    pub(super) fn split_off_deadlines(&self) -> [Evidence; 2] {
        let side = |event: &Event| {
            let mut survey = Survey::default();
            usize::from(survey.add(event, None).is_ok() && survey.has_deadline)
        };
        let (Evidence { holds, soft }, mut sides) = (self.in_conjuncts(), <[Evidence; 2]>::default());
        holds.into_iter().for_each(|event| sides[side(&event)].holds.push(event));
        soft.into_iter().for_each(|soft| sides[side(&soft.event)].soft.push(soft));
        sides
    }

    /// The greatest likelihood that a run can have. No likelihood is a formula.
    pub(super) fn ceiling(&self) -> Wide {
        let wide = |likelihood: &Number| likelihood.to_wide().unwrap_or_default();
        self.soft.iter().fold(1.0.into(), |ceiling, soft| ceiling * wide(&soft.if_so).max(wide(&soft.if_not)))
    }
}
