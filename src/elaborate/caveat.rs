//! Saying what limits the meaning of a model's answers.

use super::{Elaborator, Mode, Subject, warning};
use crate::diagnostic::{Code, Span, abridged};
use crate::error::Error;
use crate::infer::{Evidence, Query};
use crate::model::Model;
use crate::name::brief;
use crate::net::CutOff;

/// The share of the limits that a number may take which nobody asked for.
const SHARE_OF_LIMITS: f64 = 0.1;
/// In a larger unfolding, a fraction would be slow to find and too long to read.
const EXACT_EVENTS: usize = 100;

impl Elaborator<'_> {
    /// Says each once for each model.
    pub(super) fn caveats(&mut self, subject: &Subject, span: Span) {
        for mut caveat in subject.model.caveats() {
            let is_cut = caveat.code == Code::Truncated;
            // Unfoldings without a name are told apart by how they are written.
            let written = subject.span.filter(|_| is_cut && subject.name.is_none());
            let key = caveat.message.clone() + written.map_or("", |span| self.sources.text(span));
            if self.env.warned.insert((subject.name.clone(), key)).is_some() {
                continue;
            }
            if is_cut && self.options.mode != Mode::Check {
                caveat.notes.extend(self.cut_off(&subject.model));
            }
            self.diagnostics.push(warning(&caveat, subject, Some(span)));
        }
    }

    /// How much probability an unfolding cuts off, as a note.
    fn cut_off(&self, model: &Model) -> Option<String> {
        let (event, bound) = match model.net().cut_off.as_deref()? {
            CutOff::Exactly(event) => (event, ""),
            CutOff::AtMost(event) => (event, "at most "),
        };
        let budget = &self.options.budget.trial(SHARE_OF_LIMITS);
        let float = self.options.float || model.net().transitions().len() > EXACT_EVENTS;
        Some(match (Query { model, evidence: &Evidence::default(), float, budget }).probability(event) {
            Ok(chance) => {
                format!("the runs that it cuts off have a probability of {bound}{}", abridged(&chance))
            }
            Err(Error::MissingPrior { inputs }) => {
                format!("the probability that it cuts off depends on {}, with no prior", brief(&inputs))
            }
            Err(error) => format!("the probability that it cuts off is not known: {error}"),
        })
    }
}
