//! What the dialects say of places and arcs: tokens, multiplicities, probabilities and kinds.

use crate::formats::numbers;
use crate::formats::problem::{Problem, ProblemKind, Result, Span, quote};
use crate::formats::xml::{self, Element};
use crate::number::Number;

/// The text of an annotation, trimmed and not empty.
#[derive(Clone)]
pub(super) struct Value {
    pub text: String,
    pub span: Span,
}

impl Value {
    /// An annotation of `owner`, written as a child or as an attribute.
    pub fn of(owner: Element, name: &str) -> Option<Value> {
        match owner.child(name) {
            Some(child) => Self::inside(child),
            None => Self::new(owner.attribute(name)?, owner),
        }
    }

    /// Tools put the text in `text`, in `value`, in a `value` attribute or in the element itself.
    pub fn inside(element: Element) -> Option<Value> {
        let holder = element.child("token").unwrap_or(element);
        let holder = holder.child("text").or_else(|| holder.child("value")).unwrap_or(holder);
        Self::new(&holder.text(), holder).or_else(|| Self::new(holder.attribute("value")?, holder))
    }

    fn new(text: &str, source: Element) -> Option<Value> {
        Some(Value { text: xml::name(text), span: source.span() }).filter(|value| !value.text.is_empty())
    }

    pub fn is(&self, word: &str) -> bool {
        self.text.eq_ignore_ascii_case(word)
    }

    pub fn number(&self, what: &str) -> Result<Number> {
        numbers::read(&self.text, &self.span, what)
    }

    /// A plain number, or PIPE's count for each colour: `Default,1,Red,0`.
    fn count(&self, what: &str, owner: &str) -> Result<Number> {
        if !self.text.contains(',') || self.text.starts_with(|c: char| c.is_ascii_digit()) {
            return self.number(what);
        }
        let mut total = Number::zero();
        let mut parts = self.text.split(',').map(str::trim);
        while let Some(colour) = parts.next() {
            let count = numbers::read(parts.next().unwrap_or_default(), &self.span, what)?;
            match count {
                _ if count.is_zero() => {}
                _ if colour.eq_ignore_ascii_case("Default") && total.is_zero() => total = count,
                _ => return Err(coloured(self.span.clone(), owner)),
            }
        }
        Ok(total)
    }
}

/// The `toolspecific` children of `owner` that belong to `tool`.
fn of_tool<'a>(owner: Element<'a>, tool: &'static str) -> impl Iterator<Item = Element<'a>> {
    let is_tool = move |name: &str| name.eq_ignore_ascii_case(tool);
    owner.all("toolspecific").filter(move |element| element.attribute("tool").is_some_and(is_tool))
}

/// A setting that `tool` keeps for `owner`, as a `property` or as an attribute.
pub(super) fn property(owner: Element, tool: &'static str, key: &str) -> Option<Value> {
    of_tool(owner, tool).find_map(|settings| {
        let mut properties = settings.all("property");
        match properties.find(|property| property.attribute("key") == Some(key)) {
            Some(property) => Value::inside(property),
            None => Value::of(settings, key),
        }
    })
}

/// `owner` describes the place in errors.
pub(super) fn tokens(place: Element, owner: &str) -> Result<(Number, Span)> {
    let sort = place.child("type").filter(|sort| sort.child("structure").is_some());
    if let Some(colours) = place.child("hlinitialMarking").or(sort) {
        return Err(coloured(colours.span(), owner));
    }
    let holder = place.child("initialMarking").or_else(|| place.child("marking"));
    if let Some(second) = holder.and_then(|holder| holder.all("token").nth(1)) {
        return Err(ProblemKind::Unsupported
            .at(second.span(), format!("{owner} starts with more than one token"))
            .hint("pnbn reads safe nets without colours: give each token its own place"));
    }
    match Value::of(place, "initialMarking").or_else(|| Value::of(place, "marking")) {
        Some(value) => Ok((value.count("number of tokens", owner)?, value.span)),
        None => Ok((Number::zero(), place.span())),
    }
}

/// Where a place has a capacity. PIPE writes 0 for none, and Storm -1.
pub(super) fn capacity(place: Element) -> Option<Span> {
    let value = Value::of(place, "capacity")?;
    let bound = value.text.rsplit(',').next()?.trim().parse::<u64>().ok()?;
    (bound > 0).then_some(value.span)
}

/// The probability on an ordinary arc of multiplicity 1; 1 if it has none. Any other arc is refused.
pub(super) fn probability(arc: Element, owner: &str) -> Result<Number> {
    check_kind(arc, owner)?;
    if let Some(colours) = arc.child("hlinscription") {
        return Err(coloured(colours.span(), owner));
    }
    let mut product = Number::one();
    for value in ["inscription", "weight"].into_iter().filter_map(|name| Value::of(arc, name)) {
        let count = value.count("inscription", owner)?;
        // Signavio writes probabilities here. A bare 0 may as well be an arc that moves nothing.
        if count.check_probability().is_err() || count.is_zero() && !value.text.contains('.') {
            return Err(ProblemKind::Unsupported
                .at(value.span, format!("{owner} has multiplicity {count}"))
                .hint("pnbn reads safe nets, where every arc moves exactly one token"));
        }
        product = &product * &count;
    }
    if let Some(value) = arc.all("toolspecific").find_map(|settings| Value::of(settings, "probability")) {
        product = &product * &value.number("probability")?;
    }
    Ok(product)
}

fn check_kind(arc: Element, owner: &str) -> Result<()> {
    let holders = std::iter::once(arc).chain(arc.all("toolspecific"));
    let written = holders
        .flat_map(|holder| ["type", "arctype"].into_iter().filter_map(move |name| Value::of(holder, name)));
    let tag = Value::new(arc.tag(), arc);
    let is_ordinary =
        |kind: &Value| ["arc", "normal", "regular", "ordinary"].iter().any(|word| kind.is(word));
    let Some(kind) = tag.into_iter().chain(written).find(|kind| !is_ordinary(kind)) else { return Ok(()) };
    let (what, hint) = match kind.text.to_lowercase() {
        text if text.starts_with("inhibit") => (
            "an inhibitor arc".to_owned(),
            "test a complementary place instead, marked when this one is empty",
        ),
        text if text.starts_with("reset") => (
            "a reset arc".to_owned(),
            "use one transition for when the place is marked, and one for when it is not",
        ),
        text if text.starts_with("read") || text.starts_with("test") => {
            ("a read arc".to_owned(), "if the token may be taken and put back, draw an ordinary arc each way")
        }
        _ => (format!("of the unknown kind {}", quote(&kind.text)), "only ordinary arcs are read"),
    };
    Err(ProblemKind::Unsupported.at(kind.span, format!("{owner} is {what}")).hint(hint))
}

fn coloured(span: Span, owner: &str) -> Problem {
    ProblemKind::Unsupported
        .at(span, format!("{owner} has coloured tokens"))
        .hint("unfold the colours into a place/transition net, in the tool that made it")
}
