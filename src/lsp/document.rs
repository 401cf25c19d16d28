//! One version of an open file, and what has been worked out about it so far.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use lsp_types::{Location, Position, Uri};

use super::answers::Answers;
use super::findings::{Checked, Finding};
use super::position::{self, Lines};
use super::settings::Settings;
use crate::diagnostic::{SourceId, Sources, Span};
use crate::elaborate::parse;
use crate::syntax::ast::{Script, Statement, StatementKind};

/// A document is the first source of each session that runs it.
pub(super) const OWN: SourceId = SourceId::FIRST;

pub(super) struct Document {
    pub uri: Uri,
    pub path: Option<PathBuf>,
    pub version: i32,
    pub text: String,
    pub settings: Settings,
    /// Set once there is a newer version. It interrupts the work on this one.
    pub stale: Arc<AtomicBool>,
    lines: Lines,
    script: OnceLock<Script>,
    checked: OnceLock<Checked>,
    answers: OnceLock<Answers>,
}

impl Document {
    pub fn new(uri: Uri, version: i32, text: String, settings: Settings) -> Document {
        let (path, lines) = (position::path(&uri), Lines::new(&text));
        let (stale, script, checked, answers) = Default::default();
        Document { uri, path, version, text, settings, stale, lines, script, checked, answers }
    }

    pub fn retire(&self) {
        self.stale.store(true, Ordering::Relaxed);
    }

    pub fn is_stale(&self) -> bool {
        self.stale.load(Ordering::Relaxed)
    }

    pub fn statements(&self) -> &[Statement] {
        &self.script.get_or_init(|| parse(&self.text, OWN)).statements
    }

    /// The number of top-level statements that start at or before `offset`.
    pub fn statements_up_to(&self, offset: usize) -> usize {
        self.statements().partition_point(|statement| statement.span.range().start <= offset)
    }

    pub fn has_imports(&self) -> bool {
        self.statements().iter().any(|statement| matches!(statement.kind, StatementKind::Import { .. }))
    }

    pub fn checked(&self) -> &Checked {
        self.checked.get_or_init(|| Checked::of(self))
    }

    pub fn answers(&self) -> &Answers {
        self.answers.get_or_init(|| Answers::of(self))
    }

    /// What `pnbn check` finds, and what the queries found if they have run.
    pub fn findings(&self) -> Vec<Finding> {
        let mut findings = self.checked().findings.clone();
        findings.extend(self.answers.get().into_iter().flat_map(|answers| answers.findings.clone()));
        // Both passes find many of the same faults.
        findings.sort_by(|a, b| a.identity().cmp(&b.identity()));
        findings.dedup_by(|a, b| a.identity() == b.identity());
        findings
    }

    pub fn offset(&self, position: Position) -> usize {
        self.lines.offset(&self.text, position)
    }

    pub fn range(&self, range: Range<usize>) -> lsp_types::Range {
        self.lines.range(range)
    }

    pub fn location(&self, range: Range<usize>) -> Location {
        Location::new(self.uri.clone(), self.range(range))
    }

    /// Where a span is, here or in an imported file.
    pub fn locate(&self, span: Span, sources: &Sources) -> Option<Location> {
        match span.source {
            OWN => Some(self.location(span.range())),
            other => position::location(&sources[other], span.range()),
        }
    }
}
