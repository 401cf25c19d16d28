//! What the dialects say of transitions: weights, rates, priorities, delays and guards.

use super::annotations::{of_tool, property};
use super::pages::Contents;
use super::{OUR_TOOL, STOCHASTIC_TOOL};
use crate::formats::draft::Rank;
use crate::formats::expression::{Scope, Sort};
use crate::formats::numbers::Decimals;
use crate::formats::problem::{ProblemKind, Result, Span, quote};
use crate::formats::xml::{Element, Value};
use crate::net::Amount;

/// What decides among a net's transitions.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Timing {
    /// PIPE and Storm: immediate transitions by priority and weight, and then a race of rates.
    Rates,
    /// ProM: immediate before timed, then priority, then weight.
    Priorities,
    /// pm4py writes priorities and delays, but itself goes by weight alone. It names no execution policy.
    Weights,
}

impl Timing {
    pub fn of(net: Element, contents: &Contents) -> Self {
        let mut transitions = contents.transitions.iter().map(|&(_, element)| element);
        let has_rate = |it: Element| Value::of(it, "timed").or_else(|| rate(it)).is_some();
        let has_policy = |holder| property(holder, STOCHASTIC_TOOL, "executionPolicy").is_some();
        if transitions.clone().any(has_rate) {
            Self::Rates
        } else if transitions.any(|it| of_tool(it, STOCHASTIC_TOOL).next().is_some())
            && !std::iter::once(net).chain(net.all("page")).any(has_policy)
        {
            Self::Weights
        } else {
            Self::Priorities
        }
    }

    pub fn rank(self, transition: Element) -> Result<Rank> {
        let (priority, default) = match self {
            Self::Weights => return Ok(Rank::default()),
            Self::Rates => (None, 1),
            Self::Priorities => (property(transition, STOCHASTIC_TOOL, "priority"), 0),
        };
        let priority = priority.or_else(|| Value::of(transition, "priority"));
        let priority = priority.map_or(Ok(default), |Value { text, span }| {
            text.strip_suffix(".0").unwrap_or(&text).parse().map_err(|_| {
                ProblemKind::Malformed
                    .at(span, format!("the priority {} is not a whole number", quote(&text)))
                    .hint("write one such as 0 or 1; the higher wins")
            })
        })?;
        let is_timed =
            if self == Self::Rates { flag(transition, "timed")? } else { distribution(transition).is_some() };
        Ok(Rank { immediate: !is_timed, priority })
    }
}

/// False unless it is given.
pub(super) fn flag(transition: Element, name: &str) -> Result<bool> {
    match Value::of(transition, name) {
        Some(value) if !value.is("true") && !value.is("false") => Err(ProblemKind::Malformed
            .at(value.span, format!("`{name}` is {}, not true or false", quote(&value.text)))
            .hint("write one of the two")),
        value => Ok(value.is_some_and(|value| value.is("true"))),
    }
}

fn rate(transition: Element) -> Option<Value> {
    let reference = transition.all("toolspecific").find_map(|settings| Value::of(settings, "rateDefinition"));
    reference.or_else(|| Value::of(transition, "rate"))
}

/// The rate or weight, if there is one.
pub(super) fn weight(transition: Element, scope: &mut Scope) -> Result<Option<Amount>> {
    let weight =
        || property(transition, STOCHASTIC_TOOL, "weight").or_else(|| Value::of(transition, "weight"));
    let Some((value, what)) = rate(transition).map(|it| (it, "rate")).or_else(|| Some((weight()?, "weight")))
    else {
        return Ok(None);
    };
    // Our exact fraction counts only while no other tool has changed the decimal beside it.
    match property(transition, OUR_TOOL, "weight").map(|exact| exact.number("weight")).transpose()? {
        Some(exact) if exact.decimal(Decimals::DIGITS).as_ref() == Some(&value.text) => {
            Ok(Amount::Constant(exact))
        }
        _ => scope.amount(&value, what, Sort::Real),
    }
    .map(Some)
}

/// Where the transition has a delay that is not its rate.
pub(super) fn delay(transition: Element) -> Option<Span> {
    distribution(transition)
        .filter(|_| rate(transition).is_none())
        .map(|kind| kind.span)
        .or_else(|| Some(transition.child("delay")?.span()))
}

fn distribution(transition: Element) -> Option<Value> {
    property(transition, STOCHASTIC_TOOL, "distributionType").filter(|kind| !kind.is("IMMEDIATE"))
}

pub(super) fn guard(transition: Element) -> Option<Span> {
    let guard = Value::of(transition, "guard").or_else(|| Value::of(transition, "condition"))?;
    (!guard.is("true")).then_some(guard.span)
}

pub(super) fn is_silent(transition: Element) -> bool {
    let is_true = |value: Option<Value>| value.is_some_and(|value| value.is("true"));
    transition.all("toolspecific").any(|settings| settings.attribute("activity") == Some("$invisible$"))
        || is_true(property(transition, STOCHASTIC_TOOL, "invisible"))
        || is_true(Value::of(transition, "invisible"))
}

/// Yasper's XOR nodes are written as transitions, but use only one arc on each side.
pub(super) fn check_kind(transition: Element, owner: &str) -> Result<()> {
    match Value::of(transition, "type") {
        Some(kind) if kind.is("XOR") => Err(ProblemKind::Unsupported
            .at(kind.span, format!("{owner} is an XOR node"))
            .hint("draw it as a place with one transition for each of its arcs")),
        _ => Ok(()),
    }
}
