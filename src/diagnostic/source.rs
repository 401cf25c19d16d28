//! Source texts, and positions in them.

use std::ops::{Index, Range};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use crate::shared::Vector;

/// A handle on one text in [`Sources`]. The default is the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SourceId(u32);

impl SourceId {
    pub const FIRST: SourceId = SourceId(0);

    /// How many sources were added before it.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A range of bytes in a source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub source: SourceId,
    start: u32,
    end: u32,
}

impl Span {
    /// The limit on the size of a file keeps every offset within 32 bits.
    pub fn new(source: SourceId, range: Range<usize>) -> Self {
        let narrow = |offset| u32::try_from(offset).unwrap_or(u32::MAX);
        Span { source, start: narrow(range.start), end: narrow(range.end) }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }

    /// The empty span just before this one.
    pub fn before(self) -> Span {
        Span { end: self.start, ..self }
    }

    /// The empty span just after this one.
    pub fn after(self) -> Span {
        Span { start: self.end, ..self }
    }
}

/// A file, or one input of the REPL.
#[derive(Debug)]
pub struct Source {
    /// What reports call it.
    pub name: String,
    pub path: Option<PathBuf>,
    pub text: String,
    /// How many lines of the same stream came before the text.
    lines_before: usize,
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    /// A text that is not in a file.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Source {
            name: name.into(),
            path: None,
            text: text.into(),
            lines_before: 0,
            line_starts: OnceLock::new(),
        }
    }

    /// The text of the file at `path`.
    pub fn file(path: &Path, text: impl Into<String>) -> Self {
        Source { path: Some(path.to_owned()), ..Source::new(path.display().to_string(), text) }
    }

    /// For a text that continues a stream.
    pub fn after_lines(self, lines_before: usize) -> Self {
        Source { lines_before, ..self }
    }

    /// The line that holds `offset`, from 1.
    pub fn line(&self, offset: usize) -> usize {
        self.lines_before + self.line_starts().partition_point(|&start| start <= offset)
    }

    /// The column of `offset` in characters, from 1.
    pub fn column(&self, offset: usize) -> usize {
        self.text[self.line_start(offset)..offset].chars().count() + 1
    }

    /// Where the line that holds `offset` starts.
    pub fn line_start(&self, offset: usize) -> usize {
        self.line_starts()[self.line(offset) - self.lines_before - 1]
    }

    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            let bytes = self.text.as_bytes();
            let ends_line = |&at: &usize| match bytes[at] {
                b'\r' => bytes.get(at + 1) != Some(&b'\n'),
                byte => byte == b'\n',
            };
            std::iter::once(0).chain((0..bytes.len()).filter(ends_line).map(|at| at + 1)).collect()
        })
    }
}

/// Every text read so far. Copies share their structure. A span stays valid as long as its `Sources` lives.
#[derive(Clone, Debug, Default)]
pub struct Sources(Arc<Vector<Arc<Source>>>);

impl Sources {
    pub fn add(&mut self, source: Source) -> SourceId {
        Arc::make_mut(&mut self.0).push(Arc::new(source));
        SourceId(self.0.len() as u32 - 1)
    }

    /// In the order in which they were added.
    pub fn iter(&self) -> impl Iterator<Item = &Source> {
        self.0.iter().map(Arc::as_ref)
    }

    pub fn text(&self, span: Span) -> &str {
        &self[span.source].text[span.range()]
    }
}

impl Index<SourceId> for Sources {
    type Output = Arc<Source>;

    fn index(&self, id: SourceId) -> &Arc<Source> {
        &self.0[id.0 as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_line_end_counts_once() {
        let source = Source::new("test", "a\nb\r\nc\r⊕d");
        let at = |letter| source.text.find(letter).unwrap();
        assert_eq!(['a', 'b', 'c', 'd'].map(|letter| source.line(at(letter))), [1, 2, 3, 4]);
        assert_eq!(source.column(at('d')), 2);
    }
}
