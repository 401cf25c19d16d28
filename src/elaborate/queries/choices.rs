//! `show choices`, without the rows of a Bayesian network whose parents never take those values together.

use rustc_hash::FxHashSet;

use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::infer::Query;
use crate::model::Choice;
use crate::name::Name;
use crate::net::Node;

pub(super) fn that_can_arise(query: Query) -> Result<Vec<Choice>> {
    let mut choices = query.model.choices(query.budget)?;
    match impossible_entries(query) {
        Ok(never) => {
            let can_fire = |fired: &[Name]| !fired.iter().any(|entry| never.contains(entry));
            choices.retain(|choice| choice.transactions.iter().any(|(fired, _)| can_fire(fired)));
        }
        Err(Error::Interrupted) => return Err(Error::Interrupted),
        // The network is too hard to tell, and every row is listed.
        Err(_) => {}
    }
    Ok(choices)
}

fn impossible_entries(query: Query) -> Result<FxHashSet<Name>> {
    let net = query.model.net();
    let entries = net.transitions().filter(|&t| net.is_behind_a_state(net[t].name.as_str()));
    let entries: Vec<_> = entries.map(Node::Transition).collect();
    if entries.is_empty() || query.model.analysis().symbolic || query.model.written_term().is_some() {
        return Ok(FxHashSet::default());
    }
    let mut model = query.model.clone();
    model.net_mut().featured = Some(entries);
    // A float is 0 only where the fraction is, since its exponent is wide and nothing is subtracted.
    let budget = &Budget { listener: None, ..query.budget.clone() };
    let marginals = Query { model: &model, float: true, budget, ..query }.marginals()?;
    Ok(marginals
        .into_iter()
        .filter(|(_, chance)| chance.is_zero())
        .map(|(t, _)| net.name(t).clone())
        .collect())
}
