//! `explain` and `runs`: the best runs, maximised jointly by the same elimination that sums them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::ranking::{Candidate, Ranked, Ranking};
use crate::error::{Error, Result};
use crate::infer::compile::{Compiled, Request};
use crate::infer::context::Detail;
use crate::infer::eliminate::{Costing, Factor, Plan, Weighed};
use crate::infer::trace::Trace;
use crate::infer::{ByCells, Run};
use crate::limits;
use crate::net::{Net, Node, Shape, TransitionId};
use crate::number::{Number, Wide};

pub(super) const WHOLE_RUNS: Request =
    Request { given: &[], asked: &[], detail: Detail::Runs, everything: true, varying: false };

impl ByCells<'_> {
    /// Every run, the most probable first.
    pub fn runs(&self) -> Result<Vec<Run>> {
        self.best_runs("runs", usize::MAX)
    }

    /// The most probable runs.
    pub fn explain(&self, count: usize) -> Result<Vec<Run>> {
        if self.is_symbolic() {
            return Err(Error::NeedsNumbers { query: "explain" });
        }
        self.best_runs("explain", count)
    }

    fn best_runs(&self, query: &'static str, count: usize) -> Result<Vec<Run>> {
        // Rounding must not decide ties.
        let (exact, net) = (ByCells(crate::infer::Query { float: false, ..self.0 }), self.model.net());
        let mut loops = self.model.analysis().regions.iter().filter(|region| region.shape != Shape::Acyclic);
        let looping = loops.find_map(|region| net.on_cycle(&region.transitions));
        if let (Some(transition), None) = (looping, self.model.written_term()) {
            return Err(Error::EndlessRuns { query, transition: net[transition].name.clone() });
        }
        let compiled = exact.compile(WHOLE_RUNS)?;
        let factors = compiled.all_factors()?;
        let all = factors.all();
        let total = exact.evidence_weight(&all)?;
        if count > 100 {
            let most = if count == usize::MAX { f64::INFINITY } else { count as f64 };
            let wanted = self.count(&compiled, &all)?.min(most);
            self.budget.admit(&limits::ROWS, wanted, || format!("`{query}`"))?;
            let length =
                self.ranked(query, 1, &compiled, &all, &total)?.first().map_or(0, |run| run.fired.len());
            self.budget.admit(&limits::NAMES, wanted * length as f64 / 2.0, || format!("`{query}`"))?;
        }
        self.ranked(query, count, &compiled, &all, &total)
    }

    /// The best runs of a compiled model, whose evidence has the weight `total`.
    fn ranked(
        &self,
        query: &str,
        count: usize,
        compiled: &Compiled,
        all: &[&Factor],
        total: &Number,
    ) -> Result<Vec<Run>> {
        let net = self.model.net();
        let mut nodes: Vec<_> = net.nodes().collect();
        nodes.sort_by_key(|&node| net.name(node));
        let ranks: FxHashMap<Node, u32> = nodes.iter().copied().zip(0..).collect();
        let ranking = Ranking::new(count, !self.is_symbolic(), self.budget);
        let lists = self.rank_traces(compiled, &ranking, &ranks)?;
        let mut best = vec![ranking.single(Number::one(), None)];
        if !all.is_empty() {
            let plan =
                Plan::new(all, &[], Costing { bits: &[], overhead: 30.0, two_way: false }, self.budget)?;
            let leaf = |factor: &&Factor| Ranked {
                ranking: &ranking,
                lists: factor.entries().map(|entry| lists[entry.mass.trace].clone()).collect(),
            };
            best = plan
                .up(all.iter().map(leaf).collect(), self.budget)?
                .pop()
                .map_or(Vec::new(), |mut root| root.lists.remove(0));
        }
        let mut listed = 0;
        let run = |candidate: &Candidate| {
            let nodes: Vec<_> =
                ranking.names(candidate).into_iter().map(|rank| nodes[rank as usize]).collect();
            listed += nodes.len();
            self.budget.grow(&limits::NAMES, listed, || format!("`{query}`"))?;
            Ok(self.run(nodes, self.ratio(&candidate.weight, total)?, true))
        };
        best.iter().take(count).map(run).collect()
    }

    /// The best few runs of every trace.
    fn rank_traces(
        &self,
        compiled: &Compiled,
        ranking: &Ranking,
        ranks: &FxHashMap<Node, u32>,
    ) -> Result<Vec<Vec<Candidate>>> {
        let mut lists: Vec<Vec<Candidate>> = Vec::new();
        for (trace, weight) in &compiled.cx.traces.nodes {
            let mut list = Vec::new();
            match *trace {
                Trace::Step(step) => {
                    list.push(ranking.single(weight.clone(), step.node().map(|node| ranks[&node])))
                }
                Trace::Then(first, second) => ranking.combine(&mut list, &lists[first], &lists[second])?,
                Trace::Either(one, other) => list = [&lists[one][..], &lists[other]].concat(),
            }
            ranking.keep_best(&mut list);
            lists.push(list);
        }
        Ok(lists)
    }

    /// The number of runs that fit the evidence.
    fn count(&self, compiled: &Compiled, factors: &[&Factor]) -> Result<f64> {
        let mut counts: Vec<Wide> = Vec::new();
        for (trace, _) in &compiled.cx.traces.nodes {
            counts.push(match *trace {
                Trace::Step(_) => Wide::from(1.0),
                Trace::Then(first, second) => counts[first] * counts[second],
                Trace::Either(one, other) => counts[one] + counts[other],
            });
        }
        Ok(Weighed::total_of(factors, |entry| counts[entry.mass.trace], self.budget)?.to_f64())
    }

    /// The probability of the evidence, times the likelihoods of any soft evidence.
    pub(super) fn evidence_weight(&self, factors: &[&Factor]) -> Result<Number> {
        if factors.is_empty() || self.evidence.holds.is_empty() && self.evidence.soft.is_empty() {
            return Ok(Number::one());
        }
        self.total_weight(factors)
    }

    /// The sum of all products of these factors, which is not 0.
    pub(super) fn total_weight(&self, factors: &[&Factor]) -> Result<Number> {
        let mut weighed = Weighed::new(factors, &[], self.is_float(), false, self.budget)?;
        let total = weighed.sum(self.budget)?.remove(0);
        if total.is_zero() {
            return Err(Error::ImpossibleEvidence);
        }
        total.checked_div(&weighed.scales.iter().product(), self.budget)
    }

    /// A run from its inputs and firings. Those are put in causal order if each `fires_once`.
    pub(super) fn run(&self, nodes: Vec<Node>, probability: Number, fires_once: bool) -> Run {
        let (net, mut inputs, mut fired) = (self.model.net(), Vec::new(), Vec::new());
        for node in nodes {
            match node {
                Node::Place(place) => {
                    inputs.extend(self.model.is_input(place).then(|| net[place].name.clone()))
                }
                Node::Transition(transition) => fired.push(transition),
            }
        }
        inputs.sort();
        let fired = if fires_once { causal_order(net, fired) } else { fired };
        Run {
            inputs,
            fired: fired.into_iter().map(|t| net[t].name.clone()).collect(),
            probability,
            endless: false,
            times: Vec::new(),
        }
    }
}

/// Causes first, and otherwise in natural order.
fn causal_order(net: &Net, fired: Vec<TransitionId>) -> Vec<TransitionId> {
    let mut waiting: FxHashMap<_, usize> = fired.iter().map(|&t| (t, 0)).collect();
    let effects = |t: TransitionId| net[t].post.iter().flat_map(|&place| &net[place].consumers);
    for effect in fired.iter().flat_map(|&t| effects(t)) {
        waiting.entry(*effect).and_modify(|causes| *causes += 1);
    }
    let entry = |t: TransitionId| Reverse((&net[t].name, t));
    let mut ready: BinaryHeap<_> = fired.iter().filter(|t| waiting[t] == 0).map(|&t| entry(t)).collect();
    let mut order = Vec::new();
    while let Some(Reverse((_, t))) = ready.pop() {
        order.push(t);
        for effect in effects(t) {
            if let Some(causes) = waiting.get_mut(effect) {
                *causes -= 1;
                ready.extend((*causes == 0).then(|| entry(*effect)));
            }
        }
    }
    order
}
