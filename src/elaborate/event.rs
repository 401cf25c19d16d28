//! Events and evidence.

use std::sync::Arc;

use super::inquiry::likelihood;
use super::lookup::Wanted;
use super::{Checked, Elaborator, Mention, Subject, fault};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::infer::{Evidence, Soft};
use crate::limits::EVENT_DEPTH;
use crate::name::Name;
use crate::net::Event;
use crate::number::Number;
use crate::syntax::ast::{self, EventKind, Ident};

impl Elaborator<'_> {
    /// An event of a finished model.
    pub fn event(&mut self, event: &ast::Event, subject: &Subject) -> Checked<Event> {
        self.read_event(event, Some(subject))
    }

    pub fn conjunction(&mut self, events: &[ast::Event], subject: &Subject) -> Checked<Event> {
        Ok(joined(self.read_events(events, Some(subject))?, Event::And))
    }

    /// The columns of a table. A variable `X` of a Bayesian network stands for all its states.
    pub fn columns(&mut self, events: &[ast::Event], subject: &Subject) -> Checked<Vec<Event>> {
        let mut columns = vec![];
        for event in events {
            if let EventKind::Name { name, state: None } = &event.kind {
                let name = self.mention(name)?.name;
                let is_variable = self.kind_of(&name, subject).is_none();
                let states = if is_variable { subject.states_of(name.as_str()) } else { vec![] };
                if !states.is_empty() {
                    columns.extend(states.into_iter().map(|state| resolve(state.clone(), subject)));
                    continue;
                }
            }
            columns.push(self.event(event, subject)?);
        }
        Ok(columns)
    }

    pub(super) fn evidence(&mut self, given: &[ast::Event], subject: &Subject) -> Checked<Evidence> {
        let mut evidence = Evidence::default();
        let mut conjuncts: Vec<_> = given.iter().rev().collect();
        while let Some(conjunct) = conjuncts.pop() {
            match &conjunct.kind {
                EventKind::And(parts) => conjuncts.extend(parts.iter().rev()),
                EventKind::Soft { event, if_true, if_false } => evidence.soft.push(Soft {
                    event: self.event(event, subject)?,
                    if_so: self.likelihood(if_true, subject)?,
                    if_not: self.likelihood(if_false, subject)?,
                }),
                _ => evidence.holds.push(self.event(conjunct, subject)?),
            }
        }
        Ok(evidence)
    }

    /// A query in it asks the model that the evidence is about.
    fn likelihood(&mut self, expr: &ast::Expr, subject: &Subject) -> Checked<Number> {
        let number = self.value(expr, Some(subject))?.number(self.options)?;
        Ok(likelihood(number).map_err(|error| fault(&error, expr.span))?)
    }

    /// `event name = body`
    pub(super) fn define_event(&mut self, name: &Ident, body: &ast::Event) -> Checked<()> {
        let Mention { name, span } = self.mention(name)?;
        let current = &self.env.current;
        let is_taken = current.model.net().node(name.as_str()).is_some()
            || self.block.is_some() && current.sites.events.contains_key(&name);
        if is_taken {
            return Err(self.taken(&name, span).into());
        }
        let event = self.read_event(body, None)?;
        let depth = self.depth(&event) + 1;
        if depth > EVENT_DEPTH {
            let message = format!("named events nest more than {EVENT_DEPTH} deep");
            let error = Diagnostic::new(Code::TooDeep, message).label(span, "one too many");
            return Err(error.hint("join the parts in one definition, or in a balanced tree").into());
        }
        self.env.current.sites_mut().events.insert(name.clone(), (span, depth));
        self.env.current.model.net_mut().define_event(name, Arc::new(event));
        Ok(())
    }

    fn depth(&self, event: &Event) -> usize {
        match event {
            Event::Named(name, _) => self.env.current.sites.events.get(name).map_or(0, |(_, depth)| *depth),
            Event::Not(inner) => self.depth(inner),
            Event::And(parts) | Event::Or(parts) => {
                parts.iter().map(|part| self.depth(part)).max().unwrap_or(0)
            }
            _ => 0,
        }
    }

    fn read_events(&mut self, events: &[ast::Event], subject: Option<&Subject>) -> Checked<Vec<Event>> {
        events.iter().map(|event| self.read_event(event, subject)).collect()
    }

    /// With no `subject`, the event is part of the current model, whose nodes may be yet to come.
    fn read_event(&mut self, event: &ast::Event, subject: Option<&Subject>) -> Checked<Event> {
        Ok(match &event.kind {
            EventKind::Constant(value) => self.keyword(Event::Constant(*value), event.span, subject),
            EventKind::Ends => self.keyword(Event::Ends, event.span, subject),
            EventKind::Not(inner) => Event::Not(Box::new(self.read_event(inner, subject)?)),
            EventKind::And(parts) => joined(self.read_events(parts, subject)?, Event::And),
            EventKind::Or(parts) => joined(self.read_events(parts, subject)?, Event::Or),
            EventKind::Final(place) => {
                let place = self.mention(place)?;
                if subject.unwrap_or(&self.env.current).model.net().denies(place.name.as_str()) {
                    return Ok(Event::Constant(false));
                }
                self.expect(&place, Wanted::Place, subject)?;
                Event::Final(place.name)
            }
            EventKind::Name { name, state } => {
                let mut mention = self.mention(name)?;
                if let Some(state) = state {
                    mention.name = format!("{}={}", mention.name.as_str(), state.as_str()).into();
                    mention.span = mention.span.to(event.span);
                }
                let event = resolve(mention.name.clone(), subject.unwrap_or(&self.env.current));
                if matches!(event, Event::Holds(_)) {
                    self.expect(&mention, Wanted::Event, subject)?;
                }
                event
            }
            EventKind::Soft { .. } => {
                let error = Diagnostic::new(Code::Misplaced, "`soft` is evidence, not an event")
                    .label(event.span, "cannot stand here")
                    .hint("put it after `|` or `given`, outside any `not` and `or`");
                return Err(error.into());
            }
        })
    }

    /// Checks the name now in a finished model, or else when the current one is settled.
    pub(super) fn expect(
        &mut self,
        mention: &Mention,
        wanted: Wanted,
        subject: Option<&Subject>,
    ) -> Checked<()> {
        if let Some(subject) = subject {
            return self.require(mention, wanted, subject);
        }
        let site = self.site(mention.span);
        self.env.current.sites_mut().unsettled.mentions.push((mention.name.clone(), wanted, site));
        Ok(())
    }

    /// Warns if the model also has a node that is spelt like this keyword.
    fn keyword(&mut self, event: Event, span: Span, subject: Option<&Subject>) -> Event {
        let word = event.to_string();
        let net = subject.unwrap_or(&self.env.current).model.net();
        if !net.meaning(&word).is_empty() || net.event(&word).is_some() {
            let warning = Diagnostic::new(Code::KeywordShadowsName, format!("`{word}` is the keyword here"))
                .label(span, "not the model's name")
                .hint(format!("write the name in backticks: `{word}`"));
            self.diagnostics.push(warning);
        }
        event
    }
}

fn resolve(name: Name, subject: &Subject) -> Event {
    match subject.model.net().event(name.as_str()) {
        Some(body) => Event::Named(name, body.clone()),
        None => Event::Holds(name),
    }
}

fn joined(mut parts: Vec<Event>, operator: fn(Vec<Event>) -> Event) -> Event {
    if parts.len() == 1 { parts.remove(0) } else { operator(parts) }
}
