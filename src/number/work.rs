//! Counts the steps of one operation on formulas, so that it stops before it takes too long.

use crate::budget::Budget;
use crate::error::Result;
use crate::limits::{self, Limit};

pub(super) struct Work<'a> {
    budget: Option<&'a Budget>,
    spent: usize,
}

impl<'a> Work<'a> {
    pub(super) fn within(budget: &'a Budget) -> Self {
        Work { budget: Some(budget), spent: 0 }
    }

    /// Runs an operation to its end, however long it takes.
    pub(super) fn unlimited<T>(operation: impl FnOnce(&mut Work) -> Result<T>) -> T {
        operation(&mut Work { budget: None, spent: 0 }).expect("only a budget stops an operation")
    }

    /// Pays beforehand for the product of `factors` steps, each about one multiplication of words.
    pub(super) fn spend<const N: usize>(&mut self, factors: [usize; N]) -> Result<()> {
        self.spent = self.spent.saturating_add(factors.into_iter().fold(1, usize::saturating_mul));
        self.check(&limits::FORMULA_STEPS, self.spent)
    }

    pub(super) fn check(&self, limit: &'static Limit, size: usize) -> Result<()> {
        self.budget.map_or(Ok(()), |budget| budget.grow(limit, size, || "the result".into()))
    }
}
