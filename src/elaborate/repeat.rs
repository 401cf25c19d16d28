//! `for` loops, and how much they repeat.

use std::ops::Range;

use super::{Checked, Elaborator, Stop, fault};
use crate::diagnostic::Diagnostic;
use crate::limits::REPETITIONS;
use crate::name::Name;
use crate::syntax::ast::{self, Declaration, Expr, ExprKind, Ident, Statement, StatementKind};

impl Elaborator<'_> {
    pub(super) fn repeat(
        &mut self,
        index: &Ident,
        from: &Expr,
        to: &Expr,
        body: &[Statement],
    ) -> Checked<()> {
        let (name, range) = (self.mention(index)?.name, self.integer(from)?..self.integer(to)?);
        let (span, budget) = (from.span.to(to.span), &self.options.budget);
        let (mut foreseen, subject) = (self.env.spent.repetitions, || "this loop".into());
        self.env.spent.repetitions += cost(&range, body);
        budget
            .admit(&REPETITIONS, self.env.spent.repetitions, subject)
            .map_err(|error| fault(&error, span))?;
        if self.indices.is_empty() && is_foreseeable(body) {
            // A faulty bound is reported when the loop gets there.
            let _ = self.foresee(&name, range.clone(), body, &mut foreseen);
            budget.grow(&REPETITIONS, foreseen as usize, subject).map_err(|error| fault(&error, span))?;
        }
        // A mistake in the text is the same in every round, and a mistake even if there is none.
        if range.is_empty()
            && let Some(&error) = ast::errors(body).first()
        {
            return Err(error.clone().into());
        }
        for value in range {
            budget.poll().map_err(|error| fault(&error, span))?;
            let known = self.diagnostics.len();
            self.indices.push((name.clone(), value));
            let result = self.declare_all(body);
            self.indices.pop();
            result?;
            if !self.diagnostics[known..].iter().all(Diagnostic::is_warning) {
                return Err(Stop::Undecided);
            }
        }
        Ok(())
    }

    /// Adds what a loop and those inside it will repeat to `total`, until that passes the limit.
    fn foresee(
        &mut self,
        index: &Name,
        range: Range<i64>,
        body: &[Statement],
        total: &mut f64,
    ) -> Checked<()> {
        *total += cost(&range, body);
        for statement in body {
            let StatementKind::Declare(Declaration::For { index: inner, from, to, body }) = &statement.kind
            else {
                continue;
            };
            for value in range.clone() {
                if *total > self.options.budget.allowance(&REPETITIONS) {
                    return Ok(());
                }
                self.indices.push((index.clone(), value));
                let result = (self.integer(from).and_then(|from| Ok(from..self.integer(to)?)))
                    .and_then(|range| self.foresee(&inner.stem, range, body, total));
                self.indices.pop();
                result?;
            }
        }
        Ok(())
    }
}

/// Whether the bounds of the inner loops can be worked out before anything is declared.
fn is_foreseeable(body: &[Statement]) -> bool {
    body.iter().all(|statement| match &statement.kind {
        StatementKind::Declare(Declaration::Let { .. }) => false,
        StatementKind::Declare(Declaration::For { index, from, to, body }) => {
            index.indices.is_empty() && is_arithmetic(from) && is_arithmetic(to) && is_foreseeable(body)
        }
        _ => true,
    })
}

/// Whether the expression asks no model.
fn is_arithmetic(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Number(_) | ExprKind::Name(_) => true,
        ExprKind::Chain(first, rest) => is_arithmetic(first) && rest.iter().all(|(_, it)| is_arithmetic(it)),
        ExprKind::Tower(storeys) => storeys.iter().all(|storey| is_arithmetic(&storey.base)),
        _ => false,
    }
}

/// How many ordinary declarations the rounds count as. An inner loop counts its own body.
fn cost(range: &Range<i64>, body: &[Statement]) -> f64 {
    const ORDINARY_BYTES: usize = 100;
    let size = |statement: &Statement| match statement.body() {
        [] => statement.span.range().len().div_ceil(ORDINARY_BYTES),
        _ => 1,
    };
    let rounds = (i128::from(range.end) - i128::from(range.start)).max(0);
    rounds as f64 * body.iter().map(size).sum::<usize>().max(1) as f64
}

/// Says in which round of the loops a fault arose, unless an inner loop has said so.
pub(super) fn with_indices(stop: Stop, indices: &[(Name, i64)]) -> Stop {
    const OPENING: &str = "in the round where ";
    match stop {
        Stop::Fault(fault)
            if !indices.is_empty() && !fault.notes.iter().any(|note| note.starts_with(OPENING)) =>
        {
            let values: Vec<_> = indices.iter().map(|(name, value)| format!("{name} = {value}")).collect();
            fault.note(format!("{OPENING}{}", values.join(", "))).into()
        }
        stop => stop,
    }
}
