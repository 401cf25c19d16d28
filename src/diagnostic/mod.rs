//! Errors and warnings as data: a code, a message, labelled spans, hints and fixes.
//!
//! A message says what was wanted and what was found. The remedy is a hint.

mod report;
mod source;
mod wording;

pub use source::{Source, SourceId, Sources, Span};
pub use wording::{abridged, closest, counted, either};

pub use crate::error::Code;
use crate::error::Notice;

#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    pub code: Code,
    pub message: String,
    /// The first label is the place of the fault. There is none if no text is to blame.
    pub labels: Vec<Label>,
    /// Facts that explain the fault, such as the index of a loop.
    pub notes: Vec<String>,
    pub hints: Vec<String>,
    pub fix: Option<Box<Fix>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Label {
    pub span: Span,
    pub text: String,
}

/// An edit that carries out a hint.
#[derive(Clone, Debug, PartialEq)]
pub struct Fix {
    pub title: String,
    pub span: Span,
    pub replacement: String,
}

impl Diagnostic {
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        let message = message.into();
        Diagnostic { code, message, labels: vec![], notes: vec![], hints: vec![], fix: None }
    }

    pub fn label(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push(Label { span, text: text.into() });
        self
    }

    pub fn label_if_any(self, span: Option<Span>, text: &str) -> Self {
        match span {
            Some(span) => self.label(span, text),
            None => self,
        }
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hints.push(hint.into());
        self
    }

    pub fn fix(mut self, title: impl Into<String>, span: Span, text: impl Into<String>) -> Self {
        self.fix = Some(Box::new(Fix { title: title.into(), span, replacement: text.into() }));
        self
    }

    /// Offers `text` in the place of `span`.
    pub fn replace(self, span: Span, text: &str) -> Self {
        self.fix(format!("Write `{text}`"), span, text)
    }

    /// The place of the fault.
    pub fn span(&self) -> Option<Span> {
        self.labels.first().map(|label| label.span)
    }

    pub fn is_warning(&self) -> bool {
        self.code.is_warning()
    }
}

impl From<Notice> for Diagnostic {
    fn from(Notice { code, message, notes, hint, .. }: Notice) -> Self {
        Diagnostic { notes, ..Diagnostic::new(code, message).hint(hint) }
    }
}
