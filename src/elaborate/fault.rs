//! Gives the errors and warnings of the mathematics a code and a place.

use super::{Mention, Subject};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::error::{Error, Notice};
use crate::name::Name;
use crate::net::Net;

pub fn fault(error: &Error, span: Span) -> Diagnostic {
    unplaced(error).label(span, code_and_label(error).1)
}

/// For a request from the command line, which has no text to point at.
pub fn unplaced(error: &Error) -> Diagnostic {
    match error {
        Error::Refused(notice) => Notice::clone(notice).into(),
        _ => Diagnostic::new(code_and_label(error).0, error.to_string()).hint(error.hint()),
    }
}

fn code_and_label(error: &Error) -> (Code, &'static str) {
    match error {
        Error::DivisionByZero => (Code::DivisionByZero, "a divisor is 0 here"),
        Error::WrongNumber { .. } => (Code::WrongNumber, "this number"),
        Error::NameTaken { .. } => (Code::Repeated, "used again here"),
        Error::UnknownName { .. } => (Code::UnknownName, "not found"),
        Error::NoInput { .. } | Error::RepeatedArc { .. } => (Code::BadTransition, "here"),
        Error::BadWeight { .. } => (Code::BadTransition, "not a weight"),
        Error::NotAProbability { .. } => (Code::BadDistribution, "not between 0 and 1"),
        Error::BadSum { .. } => (Code::BadDistribution, "in this distribution"),
        Error::RepeatedOutcome { .. } => (Code::BadDistribution, "listed again here"),
        Error::NotAnInput { .. } => (Code::NotAnInput, "needs an input"),
        Error::SplitsJointPrior { .. } => (Code::SplitsJointPrior, "the new prior"),
        Error::NotAChoice { .. } => (Code::NotAChoice, "no choice has exactly these"),
        Error::DeadInConstant { .. } => (Code::NotAChoice, "with these values"),
        Error::NotAnOccurrenceNet { .. } => (Code::NotAnOccurrenceNet, "needs an occurrence net"),
        Error::Misfit { .. } => (Code::Misfit, "in this composition"),
        Error::Overlap { .. } | Error::Reused { .. } => (Code::Overlap, "in this composition"),
        Error::BadBranch { .. } => (Code::BadSum, "this branch"),
        Error::MissingBranch { .. } => (Code::BadSum, "in this sum"),
        Error::MixedRules | Error::Disagreement { .. } => (Code::Disagreement, "in this composition"),
        Error::NotANet { .. } => (Code::WrongKind, "applied to a term"),
        Error::NoCell { .. } => (Code::WrongKind, "needs a node of a cell"),
        Error::EndlessUnfolding { .. } => (Code::EndlessRuns, "this would never end"),
        Error::BadOrder { .. } => (Code::BadOrder, "in this matrix"),
        Error::MissingPrior { .. } => (Code::MissingPrior, "in this query"),
        Error::ImpossibleEvidence => (Code::ImpossibleEvidence, "no run satisfies this"),
        Error::Unsafe { .. } => (Code::Unsafe, "this depends on that place"),
        Error::TangledLoop { .. } => (Code::TangledLoop, "this depends on the loop"),
        Error::EndlessRuns { .. } => (Code::EndlessRuns, "in this query"),
        Error::NeedsNumbers { .. } => (Code::NeedsNumbers, "in this query"),
        Error::TooLarge { .. } => (Code::TooLarge, "too large"),
        Error::Interrupted => (Code::Interrupted, "stopped here"),
        Error::Refused(notice) => (notice.code, "here"),
    }
}

/// Like [`fault`], but points at the last mention of the name that the error is about.
pub(super) fn fault_among(error: &Error, mentions: &[Mention], otherwise: Span) -> Diagnostic {
    let mention = culprit(error).and_then(|name| mentions.iter().rfind(|mention| mention.name == *name));
    fault(error, mention.map_or(otherwise, |mention| mention.span))
}

/// Like [`fault`], and also shows where `subject` declares the node that the error is about.
pub(super) fn fault_in(error: &Error, subject: &Subject, span: Span) -> Diagnostic {
    let diagnostic = fault(&by_label(error, subject.model.net()), span);
    let Some((name, site)) = culprit(error).and_then(|name| Some((name, subject.site(name.as_str())?)))
    else {
        return diagnostic;
    };
    diagnostic.label(site, format!("{name} is first written here"))
}

/// The same error, with the nodes called as people know them.
pub(super) fn by_label(error: &Error, net: &Net) -> Error {
    let mut error = error.clone();
    let names: Vec<&mut Name> = match &mut error {
        Error::Unsafe { place, inputs, firings } => inputs.iter_mut().chain(firings).chain([place]).collect(),
        Error::MissingPrior { inputs } => inputs.iter_mut().collect(),
        Error::NotAChoice { real, .. } => real.iter_mut().flatten().collect(),
        Error::EndlessRuns { transition, .. } | Error::EndlessUnfolding { transition } => vec![transition],
        Error::TangledLoop { conflict } => {
            return Error::TangledLoop { conflict: net.familiar_conflict(conflict) };
        }
        _ => vec![],
    };
    for name in names {
        *name = net.familiar(name).clone();
    }
    error
}

pub(super) fn culprit(error: &Error) -> Option<&Name> {
    match error {
        Error::NameTaken { name, .. } | Error::UnknownName { name, .. } => Some(name),
        Error::RepeatedArc { place, .. } | Error::NotAnInput { place, .. } | Error::Unsafe { place, .. } => {
            Some(place)
        }
        Error::NotAnOccurrenceNet { node, .. } => Some(node),
        Error::TangledLoop { conflict } => Some(&conflict.rivals[0]),
        Error::EndlessRuns { transition, .. } | Error::EndlessUnfolding { transition } => Some(transition),
        Error::MissingPrior { inputs } => inputs.first(),
        Error::Refused(notice) => notice.culprit.as_ref(),
        _ => None,
    }
}

/// A warning about `subject`, shown at the node concerned, or else at `otherwise`.
pub fn warning(warning: &Notice, subject: &Subject, otherwise: Option<Span>) -> Diagnostic {
    let label = match warning.code {
        Code::LoopIsRace => "this loop is not free-choice",
        Code::Truncated => "later events are left out",
        _ => "declared here",
    };
    let site = warning.culprit.as_ref().and_then(|node| subject.site(node.as_str()));
    Diagnostic::from(warning.clone()).label_if_any(site.or(otherwise), label)
}
