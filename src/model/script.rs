//! A model as declarations that rebuild it.

use std::cmp::Ordering;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Model;
use super::derive::unused;
use crate::budget::Budget;
use crate::error::Result;
use crate::name::{Name, Names, braced, list};
use crate::net::{Event, Net, Node, PlaceId, Rule};
use crate::number::Number;

impl Model {
    /// `show net`, and the `.pnb` export. Labels and the old names of an unfolding become events.
    pub fn script(&self, budget: &Budget) -> Result<String> {
        let net = &self.net;
        let mut lines = Vec::new();
        if let Some(depth) = net.truncated_at {
            lines.push(format!("# An unfolding, truncated at depth {depth}."));
        }
        lines.extend(declaration("param", &net.numbers().flat_map(Number::parameters).collect()));
        lines.extend((net.rule() == Rule::Race).then(|| "weights race".into()));
        lines.extend(structure(net));
        if self.term.is_some() {
            lines.extend([format!("term T = {}", self.term(budget)?), "use T".into()]);
        }
        for choose in net.chooses() {
            let by_origin = |name: &Name| net.transition(name.as_str()).is_none();
            if choose.support().iter().any(by_origin) {
                let copies = self.chosen_by(choose, usize::MAX, budget)?;
                lines.extend(
                    copies.iter().map(|copy| format!("choose {}", entries(&copy.transactions, true))),
                );
            } else {
                lines.push(format!("choose {}", entries(choose.outcomes(), true)));
            }
        }
        lines.extend(net.priors().map(|prior| match (prior.support(), prior.outcomes()) {
            ([place], [(holds, chance), _]) if !holds.is_empty() => format!("prior {place} = {chance}"),
            (_, outcomes) => format!("prior {}", entries(outcomes, false)),
        }));
        lines.extend(self.event_definitions());
        Ok(lines.join("\n"))
    }

    fn event_definitions(&self) -> Vec<String> {
        let net = &self.net;
        let mut events = Events { model: self, lines: Vec::new(), names: FxHashMap::default() };
        let defined: Names = net.events().iter().map(|(name, _)| name.clone()).collect();
        for (name, nodes) in net.groups() {
            let members = nodes.iter().filter(|&&node| self.has(node));
            let members: Vec<_> = members.map(|&node| Event::Holds(net.name(node).clone())).collect();
            if net.node(name.as_str()).is_none() && !defined.contains(name) {
                events.lines.push(format!("event {name} = {}", Event::Or(members)));
            }
        }
        for (name, event) in net.events() {
            events.define(name.clone(), event);
        }
        events.lines
    }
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
                        self.define(unused(net, format!("{}_{}", old.as_str(), self.names.len())), inner)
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

fn structure(net: &Net) -> Vec<String> {
    let names = |places: &[PlaceId]| list(places.iter().map(|&place| &net[place].name));
    let marked = net.place_names(net.places().filter(|&place| net[place].is_marked()));
    let isolated = net.place_names(net.inputs().filter(|&place| net[place].consumers.is_empty()));
    let transitions = net.transitions().map(|t| {
        let t = &net[t];
        let arcs = format!("{}: {} -> {}", t.name, names(&t.pre), names(&t.post));
        let arcs = arcs.trim_end();
        if t.weight.is_one() { arcs.into() } else { format!("{arcs} @ {}", t.weight) }
    });
    declaration("marked", &marked).chain(declaration("place", &isolated)).chain(transitions).collect()
}

/// In lines of a readable length.
fn declaration(keyword: &str, names: &Names) -> impl Iterator<Item = String> + use<> {
    let names: Vec<&Name> = names.iter().collect();
    let lines = names.chunks(10).map(|chunk| format!("{keyword} {}", list(chunk.iter().copied())));
    lines.collect::<Vec<_>>().into_iter()
}

/// `bare` writes a set of one name without braces.
fn entries(outcomes: &[(Vec<Name>, Number)], bare: bool) -> String {
    // Printed floats need not sum to 1, so the largest entry takes what is left.
    let is_rounded = outcomes.iter().any(|(_, chance)| matches!(chance, Number::Float(_)));
    let order = |&a: &usize, &b: &usize| outcomes[a].1.compare(&outcomes[b].1).unwrap_or(Ordering::Equal);
    let rest = (0..outcomes.len()).filter(|_| is_rounded).max_by(order);
    let entries = outcomes.iter().enumerate().map(|(position, (names, chance))| {
        let chance = if rest == Some(position) { "_".into() } else { chance.to_string() };
        match &names[..] {
            [name] if bare => format!("{name}: {chance}"),
            _ => format!("{}: {chance}", braced(names)),
        }
    });
    format!("{{ {} }}", entries.collect::<Vec<_>>().join(", "))
}
