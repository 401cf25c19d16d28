//! What queries are asked of: a net, or a term over a net's transitions.

mod choices;
mod class;
mod compose;
mod derive;
mod script;
mod stages;

use std::sync::{Arc, OnceLock};

pub use choices::Choice;
pub use class::{Class, Warning};
pub use stages::Cell;

use crate::error::Result;
use crate::limits::Budget;
use crate::name::Name;
use crate::net::{Net, Node, PlaceId, Region};
use crate::number::Number;
use crate::term::Term;

/// Cheap to clone. Clones share one analysis, which is made when the first query needs it.
#[derive(Clone, Debug, Default)]
pub struct Model {
    /// For a term: the nodes that it draws on, with their weights, `choose`s, priors and events.
    net: Arc<Net>,
    term: Option<Term>,
    analysis: Arc<OnceLock<Analysis>>,
}

/// What holds of a net whatever the query.
#[derive(Debug)]
pub struct Analysis {
    /// For each transition, whether it is live when every input has a token.
    pub live: Vec<bool>,
    /// The regions of the live transitions, each after those that feed it.
    pub regions: Vec<Region>,
    /// For each live transition, the position of its region.
    pub region_of: Vec<Option<usize>>,
}

/// A conditional distribution without its zero entries: `joint`, `channel` or a matrix.
///
/// Rows and outcomes are in the paper's order, where the first column is the least significant bit.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Table {
    pub rows: Vec<Row>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    /// For each given event or input place, whether it holds.
    pub given: Vec<bool>,
    /// For each asked event or output place, whether it holds; and the probability of that.
    pub outcomes: Vec<(Vec<bool>, Number)>,
}

impl From<Net> for Model {
    fn from(net: Net) -> Model {
        Model { net: Arc::new(net), ..Model::default() }
    }
}

impl Model {
    pub fn net(&self) -> &Net {
        &self.net
    }

    /// For declarations. Copies the net only if another model shares it.
    pub fn net_mut(&mut self) -> &mut Net {
        match Arc::get_mut(&mut self.analysis) {
            Some(analysis) => drop(analysis.take()),
            None => self.analysis = Arc::default(),
        }
        Arc::make_mut(&mut self.net)
    }

    /// The term, if this model is one rather than a net.
    pub fn written_term(&self) -> Option<&Term> {
        self.term.as_ref()
    }

    pub fn analysis(&self) -> &Analysis {
        self.analysis.get_or_init(|| {
            let live = self.net.live(|place| self.net.is_input(place));
            let regions = self.net.regions(&live);
            let mut region_of = vec![None; live.len()];
            for (at, region) in regions.iter().enumerate() {
                region.transitions.iter().for_each(|t| region_of[t.index()] = Some(at));
            }
            Analysis { live, regions, region_of }
        })
    }

    /// A term has only the nodes of its type.
    pub fn has(&self, node: Node) -> bool {
        self.term.as_ref().is_none_or(|term| term.ty().s.contains(self.net.name(node)))
    }

    pub fn is_input(&self, place: PlaceId) -> bool {
        match &self.term {
            Some(term) => term.ty().i.contains(&self.net[place].name),
            None => self.net.is_input(place),
        }
    }

    /// Gives parameters values. Fails if a weight or probability becomes meaningless.
    pub fn substitute(&self, values: &[(Name, Number)], budget: &Budget) -> Result<Model> {
        let net = self.net.map_numbers(|number| number.substitute(values, budget))?;
        Ok(Model { term: self.term.clone(), ..Model::from(net) })
    }
}
