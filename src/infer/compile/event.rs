//! Events: first what they need to have watched, and afterwards their tests.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Compiled;
use crate::error::{Error, Result};
use crate::infer::cell::Signal;
use crate::infer::network::Test;
use crate::limits::deeper;
use crate::name::Name;
use crate::net::{Event, Node, PlaceId};

/// The parts that must all have a given truth for the events to hold. Apart, they need no gates.
pub fn conjuncts(events: &[Event]) -> Vec<(&Event, bool)> {
    let mut pending: Vec<_> = events.iter().rev().map(|event| (event, true)).collect();
    let (mut parts, mut opened) = (Vec::new(), FxHashSet::default());
    while let Some((event, holds)) = pending.pop() {
        match (event, holds) {
            (Event::Not(inner), _) => pending.push((inner, !holds)),
            (Event::And(all), true) | (Event::Or(all), false) => {
                pending.extend(all.iter().rev().map(|part| (part, holds)))
            }
            (Event::Named(_, inner), _) => {
                pending.extend(opened.insert((Arc::as_ptr(inner), holds)).then_some((&**inner, holds)))
            }
            _ => parts.push((event, holds)),
        }
    }
    parts
}

impl Compiled<'_> {
    /// The nodes of the model that a name stands for.
    pub fn nodes(&self, name: &Name) -> Result<Vec<Node>> {
        let nodes = self.cx.net.meaning(name.as_str());
        if nodes.is_empty() {
            return Err(Error::UnknownName { name: name.clone(), wanted: "a place or transition" });
        }
        Ok(nodes.iter().copied().filter(|&node| self.model.has(node)).collect())
    }

    fn places(&self, name: &Name) -> Result<Vec<PlaceId>> {
        let nodes = self.nodes(name)?;
        let places: Vec<_> = nodes
            .iter()
            .filter_map(|node| if let Node::Place(place) = *node { Some(place) } else { None })
            .collect();
        if places.is_empty() && !nodes.is_empty() {
            return Err(Error::UnknownName { name: name.clone(), wanted: "a place" });
        }
        Ok(places)
    }

    pub(super) fn watch_events<'e>(&mut self, events: impl Iterator<Item = &'e Event>) -> Result<()> {
        let (mut pending, mut opened): (Vec<_>, _) = (events.collect(), FxHashSet::default());
        while let Some(event) = pending.pop() {
            match event {
                Event::Constant(_) => {}
                Event::Holds(name) => self.nodes(name)?.into_iter().for_each(|node| self.watch.ask(node)),
                Event::Final(name) => {
                    for place in self.places(name)? {
                        self.watch.ask(Node::Place(place));
                        self.watch.drains.insert(place.index());
                    }
                }
                Event::Ends => self.watch.diverges = true,
                Event::Not(inner) => pending.push(inner),
                Event::And(parts) | Event::Or(parts) => pending.extend(parts),
                Event::Named(_, inner) => {
                    pending.extend(opened.insert(Arc::as_ptr(inner)).then_some(&**inner))
                }
            }
        }
        Ok(())
    }

    pub(super) fn test(&mut self, event: &Event) -> Result<Test> {
        deeper(|| match event {
            Event::Constant(value) => Ok(Test::Constant(*value)),
            Event::Holds(name) => self.any_of(self.nodes(name)?, Compiled::holds),
            Event::Final(name) => self.any_of(self.places(name)?, |this, place| {
                let parts = vec![
                    this.holds(Node::Place(place))?,
                    this.network.not(&this.signal(Signal::Drains(place))),
                ];
                this.network.all(&mut this.cx, parts)
            }),
            Event::Ends => Ok(self.network.not(&self.signal(Signal::Diverges))),
            Event::Not(inner) => self.test(inner).map(|inner| self.network.not(&inner)),
            Event::Or(parts) => self.any_of(parts, Compiled::test),
            Event::And(parts) => {
                let parts = parts.iter().map(|part| self.test(part)).collect::<Result<_>>()?;
                self.network.all(&mut self.cx, parts)
            }
            Event::Named(_, inner) => {
                if let Some(known) = self.named.get(&Arc::as_ptr(inner)) {
                    return Ok(known.clone());
                }
                let test = self.test(inner)?;
                self.named.insert(Arc::as_ptr(inner), test.clone());
                Ok(test)
            }
        })
    }

    fn any_of<T>(
        &mut self,
        parts: impl IntoIterator<Item = T>,
        test: impl Fn(&mut Self, T) -> Result<Test>,
    ) -> Result<Test> {
        let tests = parts.into_iter().map(|part| test(self, part)).collect::<Result<_>>()?;
        self.network.any(&mut self.cx, tests)
    }

    fn holds(&mut self, node: Node) -> Result<Test> {
        match node {
            Node::Transition(transition) => Ok(self.signal(Signal::Fires(transition))),
            Node::Place(place) => {
                let ways = vec![self.supply(place)?, self.signal(Signal::Fills(place))];
                self.network.any(&mut self.cx, ways)
            }
        }
    }

    fn signal(&self, signal: Signal) -> Test {
        self.signals.get(&signal).cloned().unwrap_or(Test::Constant(false))
    }
}
