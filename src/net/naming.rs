//! What a query may say besides the names of nodes: labels, groups and named events.

use std::sync::Arc;

use super::{Event, Net, Node};
use crate::name::Name;

impl Net {
    /// Output shows the label, and it names the group of all nodes that have it.
    pub fn set_label(&mut self, node: Node, label: Name) {
        self.add_to_group(label.clone(), node);
        self.labels.insert(node, label);
    }

    /// In a query, a group's name means "any of its nodes", unless a node has that name.
    pub fn add_to_group(&mut self, group: Name, node: Node) {
        self.groups.entry(group).or_default().push(node);
    }

    pub fn label(&self, node: Node) -> Option<&Name> {
        self.labels.get(&node)
    }

    /// What people know a node by: its label if that singles it out, and otherwise its name.
    pub fn familiar<'a>(&'a self, name: &'a Name) -> &'a Name {
        let node = self.node(name.as_str());
        let label = node.and_then(|node| self.label(node));
        label.filter(|label| self.meaning(label.as_str()) == node.as_slice()).unwrap_or(name)
    }

    /// The node of this name, or else the group's nodes. Empty if there is neither.
    pub fn meaning(&self, name: &str) -> &[Node] {
        match self.nodes.get(name) {
            Some(node) => std::slice::from_ref(node),
            None => self.groups.get(name).map_or(&[], Vec::as_slice),
        }
    }

    /// In natural order.
    pub fn groups(&self) -> Vec<(&Name, &[Node])> {
        let mut groups: Vec<_> = self.groups.iter().map(|(name, nodes)| (name, &nodes[..])).collect();
        groups.sort();
        groups
    }

    /// Replaces any event of that name.
    pub fn define_event(&mut self, name: Name, event: Arc<Event>) {
        if self.event_of.insert(name.clone(), event.clone()).is_some() {
            self.events.retain(|(known, _)| *known != name);
        }
        self.events.push((name, event));
    }

    pub(super) fn set_events(&mut self, events: Vec<(Name, Arc<Event>)>) {
        self.event_of = events.iter().cloned().collect();
        self.events = events;
    }

    pub fn event(&self, name: &str) -> Option<&Arc<Event>> {
        self.event_of.get(name)
    }

    /// In order of definition.
    pub fn events(&self) -> &[(Name, Arc<Event>)] {
        &self.events
    }
}
