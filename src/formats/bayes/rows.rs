//! One variable's table: a distribution for every combination of its parents' states.

use super::check::Index;
use super::declared::{Entries, NumberId, Numbers, Row, Table, Word};
use crate::formats::problem::{Problem, ProblemKind, Result, Span, quote, some_of};

/// A complete table. The last parent varies fastest from row to row.
pub(super) struct Rows {
    width: usize,
    entries: Vec<NumberId>,
}

impl Rows {
    pub fn new(
        table: &Table,
        child: usize,
        parents: &[usize],
        index: &Index,
        numbers: &Numbers,
        sums: &mut Sums,
    ) -> Result<Self> {
        let height = parents.iter().map(|&parent| index.state_count(parent)).product();
        let shape = Shape { table, parents, index, width: index.state_count(child), height };
        let sources = shape.sources()?;
        let mut entries = Vec::with_capacity(height * shape.width);
        for (position, source) in sources.into_iter().enumerate() {
            let Row { values, span, .. } = source;
            match source.entries {
                Entries::Given(_) | Entries::Default => entries.extend(values),
                Entries::ByValue => entries.extend(values[position..].iter().step_by(height)),
                Entries::ByRow => entries.extend(&values[position * shape.width..][..shape.width]),
            }
            let sum = entries[position * shape.width..].iter().map(|&entry| numbers.rounded(entry)).sum();
            sums.check(sum, span, || shape.describe(position))?;
        }
        Ok(Self { width: shape.width, entries })
    }

    pub fn iter(&self) -> impl Iterator<Item = &[NumberId]> {
        self.entries.chunks(self.width)
    }
}

/// What a table must look like, given its variables.
struct Shape<'a> {
    table: &'a Table<'a>,
    parents: &'a [usize],
    index: &'a Index<'a>,
    width: usize,
    height: usize,
}

impl<'a> Shape<'a> {
    /// For each row of the table, the line of the file that gives it.
    fn sources(&self) -> Result<Vec<&'a Row<'a>>> {
        let mut sources = vec![None; self.height];
        let mut default = None;
        for row in &self.table.rows {
            let slots = match &row.entries {
                Entries::Given(states) => {
                    std::slice::from_mut(&mut sources[self.position(states, &row.span)?])
                }
                Entries::Default => std::slice::from_mut(&mut default),
                Entries::ByValue | Entries::ByRow => &mut sources[..],
            };
            self.check_length(row, slots.len() * self.width)?;
            if slots.iter().any(Option::is_some) {
                return Err(ProblemKind::Malformed
                    .at(row.span.clone(), format!("the table of {} already has this row", self.child()))
                    .hint("remove one of the two"));
            }
            slots.fill(Some(row));
        }
        let found =
            |(position, source): (usize, Option<_>)| source.or(default).ok_or_else(|| self.missing(position));
        sources.into_iter().enumerate().map(found).collect()
    }

    fn position(&self, states: &[Word], span: &Span) -> Result<usize> {
        if states.len() != self.parents.len() {
            let (child, wanted, found) = (self.child(), self.parents.len(), states.len());
            return Err(ProblemKind::Malformed
                .at(
                    span.clone(),
                    format!("this row names {found} state(s), but {child} has {wanted} parent(s)"),
                )
                .hint("name one state of each parent, in the order of the table's heading"));
        }
        self.parents.iter().zip(states).try_fold(0, |position, (&parent, state)| {
            Ok(position * self.index.state_count(parent) + self.index.state(parent, state)?)
        })
    }

    fn check_length(&self, row: &Row, wanted: usize) -> Result<()> {
        let found = row.values.len();
        if found == wanted {
            return Ok(());
        }
        let hint = if found > wanted && found <= 2 * wanted {
            "a comma separates numbers: if these have decimal commas, write 0.5 for 0,5"
        } else {
            "each row needs one number for each state"
        };
        Err(ProblemKind::Malformed
            .at(
                row.span.clone(),
                format!("expected {wanted} probabilities for {}, found {found}", self.child()),
            )
            .hint(hint))
    }

    fn missing(&self, position: usize) -> Problem {
        let hint = if self.table.is_noisy {
            "the rows are the parameters of a noisy gate (`property function`): save the network with full tables"
        } else {
            "add the row, or a `default` for all that are not listed"
        };
        ProblemKind::Malformed
            .at(self.table.child.span.clone(), format!("the row for {} is missing", self.describe(position)))
            .hint(hint)
    }

    fn child(&self) -> String {
        quote(&self.table.child.text)
    }

    /// "`Wet` given `Rain=yes`"
    fn describe(&self, mut position: usize) -> String {
        let mut given = Vec::new();
        for parent in self.parents.iter().rev().map(|&parent| &self.index.variables[parent]) {
            given.push(quote(&format!(
                "{}={}",
                parent.name.text,
                parent.states[position % parent.states.len()].text
            )));
            position /= parent.states.len();
        }
        given.reverse();
        if given.is_empty() { self.child() } else { format!("{} given {}", self.child(), some_of(given)) }
    }
}

/// Watches that rows sum to 1. They become weights, which divides each by its sum.
#[derive(Default)]
pub(super) struct Sums {
    first_inexact: Option<(Span, String)>,
    inexact: usize,
}

impl Sums {
    /// What rounding to a few digits explains.
    const TOLERANCE: f64 = 1e-3;
    /// What floating point explains, in the tool that wrote the row or in our sum.
    const NOISE: f64 = 1e-13;

    fn check(&mut self, sum: f64, span: &Span, row: impl Fn() -> String) -> Result<()> {
        let error = (sum - 1.0).abs();
        let message = || format!("the row for {} sums to {}", row(), (sum * 1e13).round() / 1e13);
        if error > Self::TOLERANCE + Self::NOISE {
            return Err(ProblemKind::Malformed.at(span.clone(), format!("{}, not 1", message())).hint(
                format!("correct it: only a sum within {} of 1 is taken for rounding", Self::TOLERANCE),
            ));
        }
        if error > Self::NOISE {
            self.inexact += 1;
            self.first_inexact.get_or_insert_with(|| (span.clone(), message()));
        }
        Ok(())
    }

    pub fn warning(self) -> Option<Problem> {
        let (span, message) = self.first_inexact?;
        let hint = match self.inexact {
            1 => "it is the only such row".to_owned(),
            rows => format!("the file has {rows} such rows, all treated alike"),
        };
        Some(ProblemKind::Suspicious.at(span, format!("{message}, so it was divided by its sum")).hint(hint))
    }
}
