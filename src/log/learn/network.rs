//! Learning a Bayesian network's tables. Each weight becomes the number of cases that used its entry, so a
//! table without gaps gives the plain frequencies, exactly.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::census::Census;
use super::climb::{Slope, bound, climb};
use super::{Learnt, Score, review_table, rounded};
use crate::budget::Budget;
use crate::error::{Code, Notice, Result};
use crate::limits;
use crate::log::observations::Observations;
use crate::model::Model;
use crate::name::{Names, brief};
use crate::net::{Event, Net, Provenance, Rule, TransitionId, Variable};

/// How far the start is pushed from symmetry around a variable that is never observed.
const NUDGE: f64 = 0.2;

pub(super) struct Tables<'t> {
    model: &'t Model,
    pub table: &'t Observations,
    pub variables: Vec<Variable>,
    /// For each variable, its number of states.
    pub sizes: Vec<usize>,
    /// For each variable, the position of its first entry.
    pub firsts: Vec<usize>,
    /// For each event of the table, the variable and the state that it is about.
    pub values: Vec<(usize, usize)>,
    /// For each entry, its transition unless it is 0.
    entries: Vec<Option<TransitionId>>,
    /// For each entry, its probability before learning.
    pub chances: Vec<f64>,
}

impl<'t> Tables<'t> {
    /// `None` unless the model is a Bayesian network, and the table is about its variables alone.
    pub fn of(model: &'t Model, table: &'t Observations) -> Option<Tables<'t>> {
        let net = model.net();
        let variables = net.variables().filter(|_| model.written_term().is_none())?;
        let (mut value_of, mut firsts, mut entries) = (FxHashMap::default(), Vec::new(), Vec::new());
        for (position, variable) in variables.iter().enumerate() {
            value_of.extend(
                variable.states.iter().enumerate().map(|(state, (_, place))| (*place, (position, state))),
            );
            firsts.push(entries.len());
            entries
                .extend(variable.rows().flatten().map(|entry| entry.filter(|&t| !net[t].weight.is_zero())));
        }
        let value = |event: &Event| match event {
            Event::Holds(name) => value_of.get(&net.place(name.as_str())?).copied(),
            _ => None,
        };
        let values = table.events.iter().map(value).collect::<Option<_>>()?;
        let sizes = variables.iter().map(|variable| variable.states.len()).collect();
        let network = Tables { model, table, variables, sizes, firsts, values, entries, chances: Vec::new() };
        Some(Tables { chances: network.chances_in(net), ..network })
    }

    /// Each row of each table: its variable, and the positions of its entries.
    fn rows(&self) -> impl Iterator<Item = (usize, Range<usize>)> {
        (0..self.variables.len()).flat_map(move |variable| {
            let (first, size) = (self.firsts[variable], self.sizes[variable]);
            (0..self.variables[variable].rows().len())
                .map(move |row| (variable, first + row * size..first + (row + 1) * size))
        })
    }

    /// Divides each row by its sum. An entry of 0 stays 0, and no other becomes 0.
    fn normalised(&self, weight: impl Fn(usize, TransitionId) -> f64) -> Vec<f64> {
        let weighed =
            |(at, entry): (usize, &Option<_>)| entry.map_or(0.0, |t| weight(at, t).clamp(1e-150, 1e150));
        let mut chances: Vec<_> = self.entries.iter().enumerate().map(weighed).collect();
        for (_, row) in self.rows() {
            let total: f64 = chances[row.clone()].iter().sum();
            chances[row].iter_mut().for_each(|chance| *chance /= total);
        }
        chances
    }

    fn chances_in(&self, net: &Net) -> Vec<f64> {
        self.normalised(|_, transition| net[transition].weight.to_f64().unwrap_or(f64::MAX))
    }

    pub fn learn(&self, budget: &Budget) -> Result<Learnt> {
        let census = Census::new(self, budget)?;
        let fitting = review_table(self.table, &census.misfits, budget)?;
        let (before, mut counts) = census.count(&self.chances, budget)?;
        let (mut steps, mut has_converged) = (0, true);
        if census.has_gaps() {
            let chances = |point: &[f64]| self.normalised(|at, _| point[at].exp());
            let evaluate = |point: &[f64]| self.slope(&census, &chances(point), fitting as f64, budget);
            let summit = climb(&self.start(&census, &counts), budget, evaluate)?;
            counts = census.count(&chances(&summit.point), budget)?.1;
            (steps, has_converged) = (summit.steps, summit.has_converged);
        }
        let model = self.weighted(&counts, budget)?;
        let after = census.count(&self.chances_in(model.net()), budget)?.0;
        let [before, after] =
            [before, after].map(|total| Score { log_likelihood: total / fitting as f64, uemsc: None });
        Ok(Learnt { model, cases: self.table.cases(), fitting, before, after, steps, has_converged })
    }

    /// One step of expectation and maximisation, with the largest entry of each row halfway up its range.
    fn start(&self, census: &Census, counts: &[f64]) -> Vec<f64> {
        let mut point = vec![0.0; counts.len()];
        for (variable, row) in self.rows() {
            let mut family = self.variables[variable].parents.iter().chain([&variable]);
            // If its states start out alike, no step would ever tell them apart.
            let nudge = if family.all(|&member| census.is_observed[member]) { 0.0 } else { NUDGE };
            let weight = |at: usize| counts[at] + self.chances[at];
            let largest = row.clone().map(weight).fold(0.0, f64::max);
            for at in row.filter(|&at| self.entries[at].is_some()) {
                point[at] = (weight(at) / largest).ln() + bound() / 2.0 + nudge * ((at * at) as f64).sin();
            }
        }
        point
    }

    fn slope(&self, census: &Census, chances: &[f64], cases: f64, budget: &Budget) -> Result<Slope> {
        let (total, counts) = census.count(chances, budget)?;
        let (mut gradient, mut curvature) = (Vec::new(), Vec::new());
        for (_, row) in self.rows() {
            let visits: f64 = counts[row.clone()].iter().sum();
            gradient.extend(row.clone().map(|at| (counts[at] - visits * chances[at]) / cases));
            curvature.extend(row.map(|at| counts[at].max(visits * chances[at]) / cases));
        }
        Ok(Slope { value: total / cases, gradient, curvature })
    }

    /// The model with the `counts` as its weights. A row that no case used keeps its own.
    fn weighted(&self, counts: &[f64], budget: &Budget) -> Result<Model> {
        let (mut model, mut unused, mut owners) = (self.model.clone(), 0, Names::new());
        let net = model.net_mut();
        for (variable, row) in self.rows() {
            let least =
                counts[row.clone()].iter().copied().fold(0.0, f64::max) / f64::from(limits::WEIGHT_RATIO);
            if least < f64::MIN_POSITIVE {
                unused += 1;
                owners.insert(self.variables[variable].name.clone());
                continue;
            }
            for (at, transition) in row.filter_map(|at| Some((at, self.entries[at]?))) {
                net.set_weight(transition, rounded(counts[at].max(least))?)?;
                net.set_defined(transition);
            }
        }
        if net.rule() == Rule::Rates {
            net.provenance = Provenance::Frequencies;
        }
        if unused > 0 {
            let rows = if unused == 1 { "one row".into() } else { format!("{unused} rows") };
            let message = format!("no case bears on {rows} in the tables of {}", brief(&owners));
            budget.warn(Notice::new(
                Code::DoubtfulLearning,
                message,
                "such a row keeps its probabilities; check them",
            ));
        }
        Ok(model)
    }
}
