//! Syntax to checked models, numbers and queries. Knows nothing of files or the terminal.
//!
//! The mathematics fails without positions. This module holds the syntax, and attaches them.

mod declare;
mod define;
mod distribution;
mod env;
mod event;
mod fault;
mod inquiry;
mod lookup;
mod model;
mod number;
mod repair;
mod repeat;
mod settle;
mod subject;
mod value;
mod variable;

pub use env::Env;
pub use fault::{fault, unplaced, warning};
pub use inquiry::{Inquiry, Scope};
pub use lookup::Mention;
pub use subject::Subject;

use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, Sources, Span};
use crate::files::SharedFiles;
use crate::name::Name;

#[derive(Clone, Default)]
pub struct Options {
    pub mode: Mode,
    /// Answer queries in floating point.
    pub float: bool,
    pub budget: Budget,
    pub files: SharedFiles,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    /// Do everything, and stop at the first error.
    #[default]
    Run,
    /// Answer queries, but write no file, and go on after an error.
    Preview,
    /// Like `Preview`, but answer no query either.
    Check,
}

/// Why a statement was not carried out.
#[derive(Debug)]
pub enum Stop {
    Fault(Diagnostic),
    /// It needs something that failed earlier, or an answer that `Mode::Check` does not compute.
    Undecided,
}

impl From<Diagnostic> for Stop {
    fn from(diagnostic: Diagnostic) -> Self {
        Stop::Fault(diagnostic)
    }
}

pub type Checked<T> = Result<T, Stop>;

/// Gives one top-level statement its meaning.
pub struct Elaborator<'a> {
    pub env: &'a mut Env,
    pub options: &'a Options,
    pub sources: &'a Sources,
    /// The warnings so far, and the errors that did not stop the statement.
    pub diagnostics: Vec<Diagnostic>,
    /// The statement, before which a fix may insert a line.
    statement: Option<Span>,
    /// The start of the `net` block that is being read.
    block: Option<Span>,
    /// The indices of the enclosing loops, the innermost last.
    indices: Vec<(Name, i64)>,
    /// How many queries have been read, so that an `in` with nothing to ask is noticed.
    queries: usize,
}

impl<'a> Elaborator<'a> {
    pub fn new(
        env: &'a mut Env,
        options: &'a Options,
        sources: &'a Sources,
        statement: Option<Span>,
    ) -> Self {
        let (diagnostics, indices) = Default::default();
        Self { env, options, sources, diagnostics, statement, block: None, indices, queries: 0 }
    }

    /// In `Mode::Run` a fault stops everything. Otherwise it is noted, and work goes on.
    fn survive(&mut self, result: Checked<()>) -> Checked<()> {
        match result {
            Err(Stop::Fault(fault)) if self.options.mode == Mode::Run => return Err(fault.into()),
            Err(Stop::Fault(fault)) => self.diagnostics.push(fault),
            _ => {}
        }
        Ok(())
    }
}
