//! Between the protocol's places and ours: UTF-16 columns and byte offsets, URIs and paths.

use std::ops::Range;
use std::path::{Path, PathBuf};

use lsp_types::{Location, Position, Uri};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use crate::diagnostic::Source;

/// Finds positions in one text without reading it again.
pub(super) struct Lines {
    starts: Vec<usize>,
    /// For each character beyond ASCII: its end, and by how much bytes outnumber UTF-16 units up to there.
    surplus: Vec<(usize, usize)>,
}

impl Lines {
    pub fn new(text: &str) -> Lines {
        let (mut starts, mut surplus, mut total) = (vec![0], vec![], 0);
        for (at, letter) in text.char_indices() {
            if letter == '\n' || letter == '\r' && !text[at..].starts_with("\r\n") {
                starts.push(at + 1);
            } else if !letter.is_ascii() {
                total += letter.len_utf8() - letter.len_utf16();
                surplus.push((at + letter.len_utf8(), total));
            }
        }
        Lines { starts, surplus }
    }

    pub fn position(&self, offset: usize) -> Position {
        let units = |offset: usize| {
            let before = &self.surplus[..self.surplus.partition_point(|&(end, _)| end <= offset)];
            offset - before.last().map_or(0, |&(_, surplus)| surplus)
        };
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        Position::new(line as u32, (units(offset) - units(self.starts[line])) as u32)
    }

    pub fn range(&self, range: Range<usize>) -> lsp_types::Range {
        lsp_types::Range::new(self.position(range.start), self.position(range.end))
    }

    /// A position past the end of its line or of the text means that end.
    pub fn offset(&self, text: &str, position: Position) -> usize {
        let Some(&start) = self.starts.get(position.line as usize) else { return text.len() };
        let mut units = 0;
        let reaches = |letter: char| {
            units += letter.len_utf16();
            units > position.character as usize || letter == '\n' || letter == '\r'
        };
        text[start..].find(reaches).map_or(text.len(), |at| start + at)
    }
}

/// `None` for a text that is not in a file, such as a new tab.
pub(super) fn path(uri: &Uri) -> Option<PathBuf> {
    let encoded = uri.as_str().strip_prefix("file://")?;
    let path = percent_decode_str(encoded.strip_prefix("localhost").unwrap_or(encoded)).decode_utf8().ok()?;
    // A drive letter comes after a slash, as in `/c:/models`.
    Some(path.strip_prefix('/').filter(|_| cfg!(windows)).unwrap_or(&path).into())
}

pub(super) fn uri(path: &Path) -> Option<Uri> {
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');
    let path = std::path::absolute(path).ok()?.to_str()?.replace(std::path::MAIN_SEPARATOR, "/");
    format!("file:///{}", utf8_percent_encode(path.trim_start_matches('/'), ESCAPED)).parse().ok()
}

/// A place in an imported file.
pub(super) fn location(source: &Source, range: Range<usize>) -> Option<Location> {
    Some(Location::new(uri(source.path.as_deref()?)?, Lines::new(&source.text).range(range)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_utf16_units() {
        let text = "⊕😀a\r\nb\rc\né";
        let lines = Lines::new(text);
        for (letter, line, column) in [('😀', 0, 1), ('a', 0, 3), ('b', 1, 0), ('c', 2, 0), ('é', 3, 0)] {
            let (offset, position) = (text.find(letter).unwrap(), Position::new(line, column));
            assert_eq!((lines.position(offset), lines.offset(text, position)), (position, offset));
        }
        let offset = |line, column| lines.offset(text, Position::new(line, column));
        assert_eq!([offset(0, 2), offset(0, 99), offset(3, 9), offset(9, 0)], [3, 8, text.len(), text.len()]);
    }

    #[test]
    fn a_path_survives_its_uri() {
        let file = std::env::temp_dir().join("my nets #1/été.pnb");
        assert_eq!(path(&uri(&file).unwrap()), Some(file));
    }
}
