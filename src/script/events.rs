//! Named events and groups as `event` declarations.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::model::Model;
use crate::name::Name;
use crate::net::{Event, Net, Node};

/// A script can label only transitions, so the labels of places and the old names of an unfolding become events.
pub fn definitions(model: &Model) -> Vec<String> {
    let net = model.net();
    let mut events = Events { model, lines: Vec::new(), names: FxHashMap::default() };
    for (name, nodes) in net.groups() {
        let is_taken = net.node(name.as_str()).is_some() || net.event(name.as_str()).is_some();
        if !is_taken && !is_written_label(net, name) {
            let members = nodes.iter().filter(|&&node| model.has(node));
            let members = members.map(|&node| Event::Holds(net.name(node).clone()));
            events.lines.push(format!("event {name} = {}", Event::Or(members.collect())));
        }
    }
    for (name, event) in net.events() {
        events.define(name.clone(), event);
    }
    events.lines
}

/// Whether `label` attributes say all that this name means.
fn is_written_label(net: &Net, name: &Name) -> bool {
    let shows_it = |node: &Node| matches!(*node, Node::Transition(t) if net.trace_label(t) == Some(name));
    net.meaning(name.as_str()).iter().all(shows_it)
}

struct Events<'a> {
    model: &'a Model,
    lines: Vec<String>,
    /// The name of each definition so far; `None` if it is about nodes that the model does not have.
    names: FxHashMap<*const Event, Option<Name>>,
}

impl Events<'_> {
    fn define(&mut self, name: Name, event: &Arc<Event>) -> Option<Name> {
        let (model, net) = (self.model, self.model.net());
        let mut meaningful = true;
        let body = event.map_atoms(&mut |atom| {
            let printed = match atom {
                Event::Named(old, inner) => match self.names.get(&Arc::as_ptr(inner)) {
                    Some(known) => known.clone(),
                    // The name has been given to another event since.
                    None => {
                        self.names.insert(Arc::as_ptr(inner), None);
                        self.define(net.unused(format!("{}_{}", old.as_str(), self.names.len())), inner)
                    }
                }
                .map(Event::Holds),
                Event::Holds(group) | Event::Final(group) => {
                    let nodes = net.meaning(group.as_str()).iter().filter(|&&node| model.has(node));
                    let each = nodes.filter_map(|&node| match (atom, node) {
                        (Event::Final(_), Node::Transition(_)) => None,
                        (Event::Final(_), _) => Some(Event::Final(net.name(node).clone())),
                        _ => Some(Event::Holds(net.name(node).clone())),
                    });
                    let mut each: Vec<_> = each.collect();
                    if each.len() > 1 { Some(Event::Or(each)) } else { each.pop() }
                }
                _ => Some(atom.clone()),
            };
            meaningful &= printed.is_some();
            printed.unwrap_or(Event::Constant(false))
        });
        self.lines.extend(meaningful.then(|| format!("event {name} = {body}")));
        let name = meaningful.then_some(name);
        self.names.insert(Arc::as_ptr(event), name.clone());
        name
    }
}
