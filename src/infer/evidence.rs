//! Taking evidence apart.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::net::Event;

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
