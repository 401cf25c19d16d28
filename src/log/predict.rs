//! `predict`: the chance of an event for each case that is still running.

use super::fit::{traced_net, under_rates};
use super::replay::{Goal, Replay};
use super::{Log, Replayed, Strangers};
use crate::budget::Budget;
use crate::error::{Code, Notice, Result};
use crate::infer::{Evidence, Query};
use crate::model::Model;
use crate::net::{Event, Ordered};

/// For each variant, `P(event | starts(…))`.
pub fn predict(model: &Model, event: &Event, log: &Log, budget: &Budget) -> Result<Vec<Replayed>> {
    let model = &Model::from(under_rates(traced_net(model, "predict", budget)?));
    if let Some(notice) = Strangers::of(model.net(), log).nothing_shared(log) {
        budget.warn(Notice { code: Code::DoubtfulLog, ..notice });
    }
    let query = Query { model, evidence: &Evidence::default(), float: true, budget };
    one_by_one(event, query, log)
}

fn one_by_one(event: &Event, query: Query, log: &Log) -> Result<Vec<Replayed>> {
    let plan = Replay::of_markings(query.model.net(), log, Goal::Prefixes, query.budget)?;
    let (variants, mut budget) = (log.variants(), Budget { watcher: None, ..query.budget.clone() });
    let mut outcomes = Vec::new();
    for (variant, &followed) in variants.iter().zip(&plan.followed) {
        query.budget.report("predicting", Some(outcomes.len() as f64 / variants.len() as f64))?;
        if followed < variant.trace.len() {
            outcomes.push(Err(followed));
            continue;
        }
        let starts = Event::Ordered(Ordered::Starts(log.names(&variant.trace)).into());
        let evidence = &Evidence { holds: vec![starts], soft: Vec::new() };
        let chance = Query { evidence, budget: &budget, ..query }.probability(event)?;
        outcomes.push(Ok(chance.to_wide().unwrap_or_default()));
        // The next variants would repeat each warning.
        budget.listener = None;
    }
    Ok(outcomes)
}
