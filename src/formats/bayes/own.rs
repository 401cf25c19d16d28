//! The Bayesian network that a net was made from, with its own variables.

use crate::formats::problem::{Problem, ProblemKind, Result, quote, some_of};
use crate::infer::{BayesNet, BayesNode};
use crate::model::Model;
use crate::net::{Net, TransitionId, Variable};
use crate::number::Number;

/// In the order of the file that it came from.
pub fn own_network(model: &Model, losses: &mut Vec<Problem>) -> Result<BayesNet> {
    let net = model.net();
    let Some(variables) = net.variables().filter(|_| model.written_term().is_none()) else {
        return Err(ProblemKind::Unsupported
            .says("the model has no variables of its own: it is not a Bayesian network that was imported")
            .hint("leave out `variables` to get one for each of its choices, places and transitions"));
    };
    let has_gap = |variable: &&Variable| variable.rows().flatten().flatten().any(|&t| net[t].undefined);
    let with_gaps = some_of(variables.iter().filter(has_gap).map(|variable| quote(variable.name.as_str())));
    if !with_gaps.is_empty() {
        losses.push(
            ProblemKind::Lossy
                .says(format!("undefined rows are written as even ones, in the tables of {with_gaps}"))
                .hint("a query that reaches such a row will then get an answer, and no error"),
        );
    }
    let node = |variable: &Variable| {
        Ok(BayesNode {
            name: variable.name.as_str().into(),
            node: None,
            states: variable.states.iter().map(|(state, _)| state.as_str().into()).collect(),
            parents: variable.parents.clone(),
            table: variable.rows().map(|row| shares(net, row)).collect::<Result<_>>()?,
        })
    };
    Ok(BayesNet { nodes: variables.iter().map(node).collect::<Result<_>>()? })
}

fn shares(net: &Net, row: &[Option<TransitionId>]) -> Result<Vec<Number>> {
    let scale = row.iter().flatten().map(|&t| &net[t].weight).sum::<Number>().inverse()?;
    Ok(row.iter().map(|entry| entry.map_or_else(Number::zero, |t| &net[t].weight * &scale)).collect())
}
