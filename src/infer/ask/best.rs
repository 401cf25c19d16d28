//! `best`: the likeliest row of a joint distribution, without listing the rows.
//!
//! A row's weight is a sum over the *hidden* variables, which its columns leave open, and the best row is a
//! maximum over the *shown* ones. Sums and maxima cannot change places. So first each connected set of hidden
//! variables is summed into one table over the shown variables around it, and then the tables are maximised
//! by the elimination that ranks runs. For `best(A, C, E)` on a chain A → B → C → D → E, summing out B and D
//! leaves a table over A and C and one over C and E, which are a chain again.

use rustc_hash::{FxHashMap, FxHashSet};

use super::check_possible;
use super::probability::truths;
use super::ranking::{Candidate, Ranked, Ranking};
use crate::error::{Error, Result};
use crate::infer::ByCells;
use crate::infer::bits::Bits;
use crate::infer::compile::Request;
use crate::infer::eliminate::{Costing, Factor, Factors, Pattern, Plan, Weighed};
use crate::infer::network::{Test, Var};
use crate::limits;
use crate::model::{Row, Table};
use crate::net::Event;
use crate::number::Number;

/// For each variable, the positions of the factors that mention it.
type Users = FxHashMap<Var, Vec<usize>>;

impl ByCells<'_> {
    /// The likeliest row of `joint(columns)`. Of several, it is the one that `joint` lists first.
    pub fn best(&self, columns: &[Event]) -> Result<Table> {
        if self.is_symbolic() {
            return Err(Error::NeedsNumbers { query: "best" });
        }
        let mut compiled = self.compile(Request { asked: columns, ..Request::default() })?;
        let tests = compiled.network.narrow(&compiled.tests);
        let asked: Vec<Var> = tests.iter().filter_map(Test::var).collect();
        let factors = compiled.factors(asked.iter().copied())?;
        let components = factors.components(&asked);
        check_possible(&components[1..], self.budget)?;
        let outcome = match &components[0][..] {
            [] => (truths(&tests, &factors, &[], 0), self.answer(Number::one())),
            bearing => {
                let total = self.total_weight(bearing)?;
                let (row, weight) = self.heaviest_row(&tests, &factors, bearing)?;
                (row, self.ratio(&weight, &total)?)
            }
        };
        Ok(Table { rows: vec![Row { given: Vec::new(), outcomes: vec![outcome] }] })
    }

    fn heaviest_row(
        &self,
        tests: &[Test],
        factors: &Factors,
        bearing: &[&Factor],
    ) -> Result<(Vec<bool>, Number)> {
        let mut users = Users::default();
        for (position, factor) in bearing.iter().enumerate() {
            factor.pattern.vars().for_each(|var| users.entry(var).or_default().push(position));
        }
        let shown = decided_by(tests.iter().filter_map(Test::var), bearing, &users);
        let ranking = Ranking::new(1, true, self.budget);
        let weighing = |weight: &Number| ranking.single(weight.clone(), None);
        let (mut plain, mut made, mut scales) = (Vec::new(), Vec::new(), Vec::new());
        for group in hidden_groups(&shown, bearing, &users) {
            match group[..] {
                [factor] if factor.pattern.vars().all(|var| shown.contains(var)) => {
                    let candidates = factor.entries().map(|entry| weighing(&entry.mass.weight));
                    plain.push((&factor.pattern, candidates.collect::<Vec<_>>()));
                }
                _ => {
                    let (pattern, weights) = self.sum_hidden(&group, &shown, factors, &mut scales)?;
                    made.push((pattern, weights.iter().map(weighing).collect()));
                }
            }
        }
        made.extend(failing_columns(tests, factors, &ranking)?);
        let made = made.iter_mut().map(|(pattern, candidates)| (&*pattern, std::mem::take(candidates)));
        let (patterns, candidates): (Vec<_>, Vec<_>) = plain.into_iter().chain(made).unzip();
        let leaf = |candidates: Vec<Candidate>| Ranked {
            ranking: &ranking,
            lists: candidates.into_iter().map(|candidate| vec![candidate]).collect(),
        };
        let plan =
            Plan::over(patterns, &[], Costing { bits: &[], overhead: 30.0, two_way: false }, self.budget)?;
        let root = plan.up(candidates.into_iter().map(leaf).collect(), self.budget)?.pop();
        let best = root.and_then(|mut root| root.lists[0].pop()).ok_or(Error::ImpossibleEvidence)?;
        let mut row = vec![true; tests.len()];
        ranking.names(&best).into_iter().for_each(|name| row[tests.len() - 1 - name as usize] = false);
        Ok((row, best.weight.checked_div(&scales.iter().product(), self.budget)?))
    }

    /// The group's weight for each case of its shown variables, times the `scales` that this adds.
    fn sum_hidden(
        &self,
        group: &[&Factor],
        shown: &Bits,
        factors: &Factors,
        scales: &mut Vec<Number>,
    ) -> Result<(Pattern, Vec<Number>)> {
        let vars = group.iter().flat_map(|factor| factor.pattern.vars());
        let kept: Vec<Var> = vars.filter(|&var| shown.contains(var)).collect();
        let mut weighed = Weighed::new(group, &kept, self.is_float(), false, self.budget)?;
        weighed.plan.admit(self.budget)?;
        self.budget.admit(&limits::ENTRIES, weighed.plan.root().len, || "this table".into())?;
        let mut weights = weighed.sum(self.budget)?;
        let scope = weighed.plan.root_vars().into_iter().map(|var| (var, factors.states[var].len()));
        let pattern =
            Pattern::of_dense(scope.collect(), (0..weights.len()).filter(|&k| !weights[k].is_zero()));
        weights.retain(|weight| !weight.is_zero());
        scales.append(&mut weighed.scales);
        Ok((pattern, weights))
    }
}

/// The variables, and all whose state follows from theirs. Summing over one of those is also maximising.
fn decided_by(vars: impl Iterator<Item = Var>, factors: &[&Factor], users: &Users) -> Bits {
    let (mut shown, mut pending): (Bits, Vec<_>) = (vars.collect(), (0..factors.len()).collect());
    while let Some(position) = pending.pop() {
        let pattern = &factors[position].pattern;
        let mut hidden = pattern.vars().enumerate().filter(|&(_, var)| !shown.contains(var));
        let (Some((axis, var)), None) = (hidden.next(), hidden.next()) else { continue };
        drop(hidden);
        let mut cases = FxHashSet::default();
        let mut entries = (0..pattern.len).map(|entry| pattern.coordinates(entry));
        if entries.all(|states| cases.insert((&states[..axis], &states[axis + 1..]))) {
            shown.insert(var);
            pending.extend(&users[&var]);
        }
    }
    shown
}

/// The factors, in groups that share no hidden variable.
fn hidden_groups<'f>(shown: &Bits, factors: &[&'f Factor<'f>], users: &Users) -> Vec<Vec<&'f Factor<'f>>> {
    let (mut grouped, mut followed, mut groups) = (Bits::default(), shown.clone(), Vec::new());
    for first in 0..factors.len() {
        let (mut members, mut next) = (Vec::from_iter(grouped.insert(first).then_some(first)), 0);
        while let Some(&member) = members.get(next) {
            for var in factors[member].pattern.vars().filter(|&var| followed.insert(var)) {
                members.extend(users[&var].iter().filter(|&&user| grouped.insert(user)));
            }
            next += 1;
        }
        members.sort_unstable();
        groups.extend((next > 0).then(|| members.iter().map(|&member| factors[member]).collect()));
    }
    groups
}

/// Tables of weight 1 that name the columns that fail in each state. The last column has the first name, so
/// that the ranking breaks ties as `joint` orders its rows.
fn failing_columns(
    tests: &[Test],
    factors: &Factors,
    ranking: &Ranking,
) -> Result<Vec<(Pattern, Vec<Candidate>)>> {
    let mut columns: Vec<_> = tests.iter().rev().zip(0..).collect();
    columns.sort_by_key(|(test, _)| test.var());
    let table = |columns: &[(&Test, u32)]| {
        let var = columns[0].0.var();
        let states: Vec<_> = var.map_or(vec![0], |var| factors.states[var].iter().collect());
        let failing = |&state: &usize| {
            ranking.named(columns.iter().filter(|(test, _)| !test.holds_at(state)).map(|&(_, name)| name))
        };
        let scope = var.filter(|_| states.len() > 1).map(|var| (var, states.len()));
        Ok((
            Pattern::of_dense(scope.into_iter().collect(), 0..states.len()),
            states.iter().map(failing).collect::<Result<_>>()?,
        ))
    };
    columns.chunk_by(|(a, _), (b, _)| a.var() == b.var()).map(table).collect()
}
