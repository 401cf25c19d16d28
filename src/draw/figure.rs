//! What a picture shows, before anything has a position. SVG and DOT are both written from it.

use super::layout::Pin;

#[derive(Default)]
pub(super) struct Figure {
    pub title: String,
    /// Lines below the picture.
    pub caption: Vec<String>,
    pub nodes: Vec<Node>,
    pub edges: Vec<(usize, usize)>,
    /// Wires of a string diagram have no arrowheads.
    pub arrows: bool,
    /// The titles of the outlined groups.
    pub groups: Vec<String>,
}

pub(super) struct Node {
    pub shape: Shape,
    pub label: String,
    /// The name to use in queries, which a label may hide.
    pub tooltip: String,
    /// Lesser text, such as a weight.
    pub notes: Vec<String>,
    /// Shades the node and is written beside it.
    pub probability: Option<f64>,
    pub evidence: bool,
    pub group: Option<usize>,
    pub pin: Option<Pin>,
}

pub(super) enum Shape {
    Place {
        marked: bool,
    },
    Transition,
    /// A box of a string diagram, with its notes inside.
    Box,
    /// A named point on a wire.
    Wire,
    /// The bar that ends a discarded wire.
    Drop,
    /// A node of a Bayesian network.
    Card {
        bars: Vec<Bar>,
    },
}

pub(super) struct Bar {
    pub outcome: String,
    pub probability: f64,
}

impl Figure {
    pub fn add(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }
}

impl Node {
    pub fn new(shape: Shape, label: impl Into<String>) -> Self {
        let label: String = label.into();
        let (tooltip, notes) = (label.clone(), Vec::new());
        Self { shape, label, tooltip, notes, probability: None, evidence: false, group: None, pin: None }
    }
}
