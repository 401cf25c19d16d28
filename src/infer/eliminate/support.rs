//! Tables that tell only what is possible, and whether it involves a hazard.
//!
//! They need no numbers, so that question has the same answer for fractions, floats and formulas.

use super::factor::Factor;
use super::pairing::{Pairing, Tensor};
use super::plan::Plan;
use super::tree::{Costing, TableId};
use crate::budget::Budget;
use crate::error::Result;
use crate::infer::handle::IdVec;
use crate::infer::network::KernelEntry;

/// A sum is the greater of two, and so is a product unless one is impossible.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Support {
    Impossible,
    Possible,
    Hazardous,
}

impl Support {
    fn and(self, other: Support) -> Support {
        if self.min(other) == Support::Impossible { Support::Impossible } else { self.max(other) }
    }

    pub fn of(factors: &[&Factor], budget: &Budget) -> Result<Support> {
        if let [factor] = factors {
            return Ok(factor.entries().map(Support::of_entry).max().unwrap_or(Support::Impossible));
        }
        let (_, tables) = Support::solve(factors, false, budget)?;
        Ok(tables.last().map_or(Support::Impossible, |root| root[0]))
    }

    /// Consistent entries of all the factors, with a hazard among them if there can be one.
    pub fn example<'f>(factors: &'f [&'f Factor<'f>], budget: &Budget) -> Result<Vec<&'f KernelEntry>> {
        let (plan, tables) = Support::solve(factors, true, budget)?;
        let entries = plan.descend(&tables, |a, b, pairs| {
            (0..pairs.len()).rev().max_by_key(|&k| a[pairs[k].0].and(b[pairs[k].1])).unwrap_or(0)
        })?;
        Ok(factors.iter().zip(entries).map(|(factor, entry)| factor.entry(entry)).collect())
    }

    fn of_entry(entry: &KernelEntry) -> Support {
        if entry.hazard.is_some() { Support::Hazardous } else { Support::Possible }
    }

    fn solve<'f>(
        factors: &'f [&'f Factor<'f>],
        two_way: bool,
        budget: &Budget,
    ) -> Result<(Plan<'f>, IdVec<TableId, Vec<Support>>)> {
        let plan = Plan::new(factors, &[], Costing { two_way, ..Costing::FLAT }, budget)?;
        let leaves = factors.iter().map(|factor| factor.entries().map(Support::of_entry).collect()).collect();
        let tables = plan.up(leaves, budget)?;
        Ok((plan, tables))
    }
}

impl Tensor for Vec<Support> {
    fn unit(&self) -> Self {
        vec![Support::Possible]
    }

    fn is_zero(&self, entry: usize) -> bool {
        self[entry] == Support::Impossible
    }

    fn contract(&self, other: &Self, pairing: &Pairing) -> Result<Self> {
        let mut sums = vec![Support::Impossible; pairing.len()];
        pairing.run(|[k, i, j]| {
            sums[k] = sums[k].max(self[i].and(other[j]));
            Ok(())
        })?;
        Ok(sums)
    }
}
