//! What the dialects say of transitions: weights, rates, priorities, delays and guards.

use rustc_hash::FxHashMap;

use super::annotations::{Value, property};
use super::{OUR_TOOL, STOCHASTIC_TOOL};
use crate::formats::draft::Rank;
use crate::formats::numbers::Decimals;
use crate::formats::problem::{ProblemKind, Result, Span, quote};
use crate::formats::xml::Element;
use crate::number::Number;

/// The weight or rate, or 1. `definitions` are PIPE's named rates.
pub(super) fn weight(
    transition: Element,
    owner: &str,
    definitions: &FxHashMap<&str, Value>,
) -> Result<Number> {
    if let Some(weight) = property(transition, STOCHASTIC_TOOL, "weight") {
        // Our exact fraction counts only while no other tool has changed the decimal beside it.
        let exact =
            property(transition, OUR_TOOL, "weight").map(|exact| exact.number("weight")).transpose()?;
        return match exact {
            Some(exact) if exact.decimal(Decimals::DIGITS).as_ref() == Some(&weight.text) => Ok(exact),
            _ => weight.number("weight"),
        };
    }
    let reference = transition.all("toolspecific").find_map(|settings| Value::of(settings, "rateDefinition"));
    let Some(rate) =
        reference.or_else(|| Value::of(transition, "rate")).or_else(|| Value::of(transition, "weight"))
    else {
        return Ok(Number::one());
    };
    let rate = definitions.get(rate.text.as_str()).cloned().unwrap_or(rate);
    if rate.text.contains('#') {
        return Err(ProblemKind::Unsupported
            .at(rate.span, format!("the rate {} of {owner} depends on the marking", quote(&rate.text)))
            .hint("give it a fixed rate"));
    }
    rate.number("rate")
}

pub(super) fn rank(transition: Element) -> Result<Rank> {
    let timed = Value::of(transition, "timed").is_some_and(|timed| timed.is("true"));
    let priority =
        property(transition, STOCHASTIC_TOOL, "priority").or_else(|| Value::of(transition, "priority"));
    let priority = priority.map_or(Ok(0), |Value { text, span }| {
        text.strip_suffix(".0").unwrap_or(&text).parse().map_err(|_| {
            ProblemKind::Malformed
                .at(span, format!("the priority {} is not a whole number", quote(&text)))
                .hint("write one such as 0 or 1; the higher wins")
        })
    })?;
    Ok(Rank { immediate: !timed && distribution(transition).is_none(), priority })
}

/// Where the transition has a delay that its weight does not account for, as PIPE's rates do.
pub(super) fn delay(transition: Element) -> Option<Span> {
    distribution(transition).map(|kind| kind.span).or_else(|| Some(transition.child("delay")?.span()))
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
