//! What statements put out.

use std::fmt;
use std::sync::Arc;

use super::{Diagnostic, Location, Number, Record};
use crate::answer::style::Style;
use crate::answer::{self, Answer, html, json, people};
use crate::diagnostic::Sources;

/// One thing that a statement put out.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Output {
    /// A result.
    Reply(Reply),
    /// An error or a warning.
    Diagnostic(Diagnostic),
}

/// The result of a statement. It prints as the program shows it.
#[derive(Clone)]
pub struct Reply {
    pub(crate) inner: Arc<answer::Reply>,
    pub(crate) sources: Sources,
}

impl Output {
    pub(crate) fn new(output: answer::Output, sources: &Sources) -> Output {
        match output {
            answer::Output::Reply(reply) => {
                Output::Reply(Reply { inner: reply.into(), sources: sources.clone() })
            }
            answer::Output::Diagnostic(found) => Output::Diagnostic(Diagnostic::new(found, sources)),
        }
    }
}

impl Reply {
    /// Its `kind` in JSON, such as `number`, `table`, `runs` or `fit`, which tells its fields.
    pub fn kind(&self) -> &str {
        self.inner.kind()
    }

    /// The text of the statement that asked.
    pub fn statement(&self) -> &str {
        self.sources.text(self.inner.span)
    }

    /// Where that statement is.
    pub fn location(&self) -> Location {
        Location::of(self.inner.span, &self.sources)
    }

    /// The indices of the loops around that statement, the innermost last.
    pub fn indices(&self) -> Vec<(&str, i64)> {
        self.inner.indices.iter().map(|(name, value)| (name.as_str(), *value)).collect()
    }

    /// The value, if the statement was an expression.
    pub fn number(&self) -> Option<Number> {
        if let Answer::Number(number) = &self.inner.answer { Some(Number::of(number)) } else { None }
    }

    /// The SVG or DOT that `draw` or `plot` wrote.
    pub fn picture(&self) -> Option<&str> {
        if let Answer::Picture { text, .. } = &self.inner.answer { Some(text) } else { None }
    }

    /// All that it says, as typed values.
    pub fn fields(&self) -> Record {
        Record::of(&self.inner.record())
    }

    /// The line that `--json` writes.
    pub fn to_json(&self) -> String {
        json::reply(&self.inner, &self.sources).to_string()
    }

    /// What it prints, as a fragment of HTML in which every name stays text. Long tables are cut.
    pub fn to_html(&self) -> String {
        html::reply(&self.inner, &self.sources)
    }
}

impl fmt::Display for Reply {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(people::reply(&self.inner, &self.sources, Style::PLAIN).trim_end())
    }
}

impl fmt::Debug for Reply {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
