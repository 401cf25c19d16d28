//! Running a plan: up the tree for totals, and down again for each entry's share or for one assignment.

use smallvec::{SmallVec, smallvec};

use super::plan::{Plan, Step};
use crate::budget::Budget;
use crate::error::Result;
use crate::infer::network::{Indices, each_combination};

/// Entries that can be multiplied and added.
pub trait Table: Sized {
    /// The constant 1, of the same kind as this table.
    fn unit(&self) -> Self;
    fn is_zero(&self, entry: usize) -> bool;
    /// Adds `self[i] * other[j]` to entry `k` of a table of zeros, for each `[k, i, j]` of the walk.
    fn contract(&self, other: &Self, walk: &Walk) -> Result<Self>;
}

/// Positions in the three tables of a step.
type Offsets = [usize; 3];

/// A variable's number of states, and how far a change of state moves in each table.
type Axis = (usize, Offsets);

/// The triples of positions that meet in one step.
pub struct Walk<'a> {
    plan: &'a Plan<'a>,
    step: usize,
    /// Where the step's result, its dense table and its walked table stand in a triple.
    roles: Offsets,
    is_zero: &'a dyn Fn(usize) -> bool,
    pub budget: &'a Budget,
    /// The cost of the steps before, for reporting progress.
    done: f64,
}

fn add(a: Offsets, b: Offsets) -> Offsets {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

/// The offsets of all combinations of states, the first axis varying fastest.
fn spread(axes: &[Axis]) -> SmallVec<[Offsets; 8]> {
    let mut all: SmallVec<[Offsets; 8]> = smallvec![[0; 3]];
    for &(size, strides) in axes {
        let block = all.len();
        (block..block * size).for_each(|position| all.push(add(all[position - block], strides)));
    }
    all
}

/// Splits off the fastest axes, as many as keep a list of their offsets within the cache.
fn split(axes: &[Axis]) -> (&[Axis], &[Axis]) {
    let mut volume = 1;
    let fits = |(size, _): &&Axis| {
        volume *= size;
        volume <= 256 || volume == *size
    };
    axes.split_at(axes.iter().take_while(fits).count())
}

fn each_offset(axes: &[Axis], mut visit: impl FnMut(Offsets) -> Result<()>) -> Result<()> {
    each_combination(axes.iter().map(|(size, _)| *size), |states| {
        visit(
            axes.iter()
                .zip(states)
                .fold([0; 3], |sum, ((_, strides), state)| add(sum, strides.map(|s| s * state))),
        )
    })
}

impl Walk<'_> {
    fn tables(&self) -> [Option<usize>; 3] {
        let Step { dense, walked, .. } = self.plan.tree.steps[self.step];
        [Some(self.plan.factors.len() + self.step), dense, Some(walked)]
    }

    /// The number of entries in the table to be filled.
    pub fn len(&self) -> usize {
        let target = self.tables().into_iter().zip(self.roles).find(|&(_, role)| role == 0);
        target.and_then(|(table, _)| table).map_or(1, |table| self.plan.tree.shapes[table].len as usize)
    }

    /// A bound on the products that are added to one entry.
    pub fn terms(&self) -> f64 {
        self.tables().into_iter().flatten().map(|table| self.plan.tree.shapes[table].len).product::<f64>()
            / self.len() as f64
    }

    fn axis(&self, var: usize) -> Axis {
        let mut strides = [0; 3];
        for (table, role) in self.tables().into_iter().zip(self.roles) {
            let vars = table
                .filter(|&table| table >= self.plan.factors.len())
                .map(|table| &self.plan.tree.shapes[table].vars);
            if let Some((vars, position)) =
                vars.and_then(|vars| Some((vars, vars.iter().position(|&v| v == var)?)))
            {
                strides[role] = vars[..position].iter().map(|&faster| self.plan.sizes[faster]).product();
            }
        }
        (self.plan.sizes[var], strides)
    }

    #[inline]
    pub fn run(&self, mut visit: impl FnMut(Offsets) -> Result<()>) -> Result<()> {
        let Plan { factors, tree, .. } = self.plan;
        let Step { dense, walked, cost } = tree.steps[self.step];
        let own = &tree.shapes[walked].vars;
        let free = dense.iter().flat_map(|&dense| &tree.shapes[dense].vars).filter(|var| !own.contains(var));
        let free: SmallVec<[Axis; 4]> = free.map(|&var| self.axis(var)).collect();
        let own: SmallVec<[Axis; 4]> = own.iter().map(|&var| self.axis(var)).collect();
        let (inner, outer) = split(&free);
        let inner = spread(inner);
        let total = tree.shapes[walked].len * free.iter().map(|(size, _)| *size as f64).product::<f64>();
        let (mut visited, mut reported) = (0, 0);
        let mut sweep = |bases: &[Offsets]| {
            each_offset(outer, |offset| {
                for &base in bases {
                    let base = add(base, offset);
                    inner.iter().try_for_each(|&near| visit(add(base, near)))?;
                }
                visited += bases.len() * inner.len();
                if (visited - reported) as f64 * cost / total > 1e6 {
                    reported = visited;
                    self.budget
                        .report("computing", Some((self.done + cost * visited as f64 / total) / tree.cost))?;
                }
                Ok(())
            })
        };
        let mut bases = SmallVec::<[Offsets; 8]>::new();
        if let Some(factor) = factors.get(walked) {
            for entry in 0..factor.len {
                let states = own.iter().zip(factor.coordinates(entry));
                let mut base = states.fold([0; 3], |sum, ((_, strides), &state)| {
                    add(sum, strides.map(|s| s * state as usize))
                });
                base[self.roles[2]] = entry;
                bases.push(base);
            }
            return bases.chunks(256).try_for_each(sweep);
        }
        let (near, far) = split(&own);
        let near = spread(near);
        each_offset(far, |offset| {
            bases.clear();
            bases.extend(
                near.iter()
                    .map(|&near| add(near, offset))
                    .filter(|base| !(self.is_zero)(base[self.roles[2]])),
            );
            sweep(&bases)
        })
    }
}

impl Plan<'_> {
    /// Every table, given the factors'. Unless the plan is two-way, only the last is kept.
    pub fn up<T: Table>(&self, leaves: Vec<T>, budget: &Budget) -> Result<Vec<T>> {
        self.admit(budget)?;
        let (unit, mut tables, mut done) = (leaves[0].unit(), leaves, 0.0);
        for (step, &Step { dense, walked, cost }) in self.tree.steps.iter().enumerate() {
            let is_zero = &|entry| tables[walked].is_zero(entry);
            let walk = Walk { plan: self, step, roles: [0, 1, 2], is_zero, budget, done };
            let table = dense.map_or(&unit, |dense| &tables[dense]).contract(&tables[walked], &walk)?;
            tables.push(table);
            for operand in dense.into_iter().chain([walked]).filter(|_| !self.two_way) {
                tables[operand] = unit.unit();
            }
            done += if self.two_way { cost / 3.0 } else { cost };
            if step % 256 == 255 {
                budget.report("computing", Some(done / self.tree.cost))?;
            }
        }
        Ok(tables)
    }

    /// For each factor, the derivative in each entry of the root's entries weighted by `seed`.
    pub fn down<T: Table>(&self, tables: &[T], seed: T, budget: &Budget) -> Result<Vec<T>> {
        let (unit, mut done) = (seed.unit(), self.tree.cost / 3.0);
        let mut rests: Vec<T> = tables[1..].iter().map(|_| unit.unit()).chain([seed]).collect();
        for (step, &Step { dense, walked, cost }) in self.tree.steps.iter().enumerate().rev() {
            let Some(rest) = rests.pop() else { break };
            let is_zero = &|entry| tables[walked].is_zero(entry);
            let walk = |roles| Walk { plan: self, step, roles, is_zero, budget, done };
            rests[walked] = rest.contract(dense.map_or(&unit, |dense| &tables[dense]), &walk([1, 2, 0]))?;
            if let Some(dense) = dense {
                rests[dense] = rest.contract(&tables[walked], &walk([1, 0, 2]))?;
            }
            done += cost * 2.0 / 3.0;
            budget.report("computing", Some(done / self.tree.cost))?;
        }
        Ok(rests)
    }

    /// One entry of each factor, all consistent. `pick` chooses among pairs of entries of two tables.
    pub fn descend<T: Table>(
        &self,
        tables: &[T],
        mut pick: impl FnMut(&T, &T, &[(usize, usize)]) -> usize,
    ) -> Result<Vec<usize>> {
        let (unit, shapes) = (tables[0].unit(), &self.tree.shapes);
        let (mut states, mut entries) = (vec![0; self.sizes.len()], vec![0; self.factors.len()]);
        let (mut pairs, mut assignments) = (Vec::new(), Vec::new());
        for (step, &Step { dense, walked, .. }) in self.tree.steps.iter().enumerate().rev() {
            let (fixed, own) = (&shapes[self.factors.len() + step].vars, &shapes[walked].vars);
            let others = dense.map_or(&[][..], |dense| &shapes[dense].vars);
            let mut summed: Indices = others.iter().copied().filter(|var| !own.contains(var)).collect();
            let factor = self.factors.get(walked);
            summed.extend(own.iter().copied().filter(|_| factor.is_none()));
            summed.retain(|var| !fixed.contains(var));
            let position = |vars: &[usize], states: &[usize]| {
                vars.iter().rev().fold(0, |at, &var| at * self.sizes[var] + states[var])
            };
            pairs.clear();
            assignments.clear();
            for entry in 0..factor.map_or(1, |factor| factor.len) {
                let given = own.iter().zip(factor.map_or(&[][..], |factor| factor.coordinates(entry)));
                if given.clone().any(|(&var, &state)| fixed.contains(&var) && states[var] != state as usize) {
                    continue;
                }
                given.for_each(|(&var, &state)| states[var] = state as usize);
                each_combination(summed.iter().map(|&var| self.sizes[var]), |picks| {
                    summed.iter().zip(picks).for_each(|(&var, &state)| states[var] = state);
                    pairs.push((position(others, &states), factor.map_or(position(own, &states), |_| entry)));
                    assignments.extend(others.iter().chain(own).map(|&var| states[var]));
                    Ok(())
                })?;
            }
            let chosen = pick(dense.map_or(&unit, |dense| &tables[dense]), &tables[walked], &pairs);
            let assignment = &assignments[chosen * (others.len() + own.len())..];
            others.iter().chain(own).zip(assignment).for_each(|(&var, &state)| states[var] = state);
            if factor.is_some() {
                entries[walked] = pairs[chosen].1;
            }
        }
        Ok(entries)
    }
}
