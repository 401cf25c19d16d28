//! The Bayesian network of cells, each node with a bar for each of its outcomes.

use super::figure::{Bar, Figure, Node, Shape};
use super::net::observed;
use super::text;
use crate::error::Result;
use crate::infer::{BayesNode, Query};

const BARS: usize = 8;
const OUTCOME_COLUMNS: usize = 32;

pub(super) fn figure(query: &Query) -> Result<Figure> {
    super::admit(query.model.cells()?.len(), query.budget)?;
    let network = query.bayes_net(false)?;
    super::admit(network.nodes.len(), query.budget)?;
    let observed = observed(query.model.net(), query.evidence);
    let caption = super::caption(query);
    let mut figure = Figure { title: "Bayesian network".into(), caption, arrows: true, ..Figure::default() };
    for node in &network.nodes {
        let evidence = node.node.is_some_and(|node| observed.contains(&node));
        let at = figure.add(Node { evidence, ..Node::new(Shape::Card { bars: bars(node)? }, &node.name) });
        figure.edges.extend(node.parents.iter().map(|&parent| (parent, at)));
    }
    Ok(figure)
}

/// Of many outcomes, the less likely share the last bar.
fn bars(node: &BayesNode) -> Result<Vec<Bar>> {
    let mut bars = Vec::new();
    for (state, probability) in node.states.iter().zip(&node.posterior) {
        let outcome = text::abridge(state, OUTCOME_COLUMNS);
        bars.push(Bar { outcome, probability: super::numeric(probability, "draw bn")? });
    }
    if bars.len() > BARS {
        bars.sort_by(|a, b| b.probability.total_cmp(&a.probability));
        let rest = bars.split_off(BARS - 1);
        let probability = rest.iter().map(|bar| bar.probability).sum();
        bars.push(Bar { outcome: format!("{} others", rest.len()), probability });
    }
    Ok(bars)
}
