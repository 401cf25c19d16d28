//! can(M): an occurrence net as a sequence of layers, each a parallel composition of s-cells.
//!
//! - Composing the layers gives the net back.
//! - A cell stands in the first layer that comes after all its predecessors.

use super::{Net, PlaceId};
use crate::budget::Budget;
use crate::error::Result;
use crate::limits;
use crate::name::Names;

/// `cells ⊕ I{passing}`
#[derive(Default)]
pub struct Layer {
    pub cells: Vec<Net>,
    pub passing: Names,
}

impl Net {
    /// For an occurrence net. There is always a layer, if only of identities.
    pub fn canonical(&self, budget: &Budget) -> Result<Vec<Layer>> {
        let cells = self.regions(&vec![true; self.transitions().len()]);
        let mut layer_of = vec![None; self.transitions().len()];
        let born = |layer_of: &[Option<usize>], place: PlaceId| {
            self[place].producers.first().and_then(|t| layer_of[t.index()]).map_or(0, |layer| layer + 1)
        };
        let mut layers = vec![Layer::default()];
        for cell in &cells {
            let consumed = cell.transitions.iter().flat_map(|&t| &self[t].pre);
            let layer = consumed.map(|&place| born(&layer_of, place)).max().unwrap_or(0);
            for t in &cell.transitions {
                layer_of[t.index()] = Some(layer);
            }
            layers.resize_with(layers.len().max(layer + 1), Layer::default);
            layers[layer].cells.push(self.subnet(cell.transitions.iter().copied()));
        }

        let last = layers.len();
        let wires = self.places().filter(|&place| !self[place].is_marked()).map(|place| {
            let consumed = self[place].consumers.first().and_then(|t| layer_of[t.index()]);
            (place, born(&layer_of, place)..consumed.unwrap_or(last))
        });
        let size: usize = wires.clone().map(|(_, span)| span.len()).sum();
        budget.admit(&limits::NAMES, size as f64, || "the canonical form".into())?;
        for (place, span) in wires {
            for layer in span {
                layers[layer].passing.insert(self[place].name.clone());
            }
        }
        Ok(layers)
    }

    /// How a script names the cell that this net is.
    pub fn cell_title(&self) -> String {
        let first = self.transitions.iter().map(|t| &t.name).min();
        first.map_or_else(|| "I{}".into(), |name| format!("cell({name})"))
    }
}
