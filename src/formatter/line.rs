//! Pieces to lines: indentation, spaces and blank lines.

use super::piece::{Bracket, Kind, Piece, is_spaced};

const INDENT: &str = "  ";

#[derive(Default)]
pub(super) struct Line<'t> {
    /// With its indentation.
    pub code: String,
    pub comment: &'t str,
    /// Where in `code` the `=>` stands, if the line starts a branch.
    pub arrow: Option<usize>,
}

impl Line<'_> {
    pub fn is_blank(&self) -> bool {
        self.code.is_empty() && self.comment.is_empty()
    }
}

/// A bracket that is open, and the depth of the line that opened it.
type Open = (Bracket, usize);

pub(super) fn lay_out<'t>(pieces: &[Piece<'t>]) -> Vec<Line<'t>> {
    let rows: Vec<&[Piece]> = pieces.split(|piece| piece.kind == Kind::Newline).collect();
    let (mut lines, mut open) = (Vec::new(), Vec::new());
    let (mut wants_blank, mut just_opened) = (false, true);
    for (row, next_code) in rows.iter().zip(next_code(&rows)) {
        let Some(first) = row.first() else {
            wants_blank = true;
            continue;
        };
        let closes = matches!(first.kind, Kind::Close(_));
        if std::mem::take(&mut wants_blank) && !just_opened && !closes {
            lines.push(Line::default());
        }
        let goes_on =
            next_code.is_some_and(|next| !next.starts_statement && !matches!(next.kind, Kind::Close(_)));
        let depth = match open.last() {
            Some(&(_, depth)) if closes => depth,
            Some(&(Bracket::Block, depth)) => depth + 1 + usize::from(goes_on),
            Some(&(_, depth)) => depth + 1,
            None => usize::from(goes_on),
        };
        lines.push(write(row, depth, &mut open));
        let last = row.iter().rfind(|piece| piece.kind != Kind::Comment);
        just_opened = last.is_some_and(|last| matches!(last.kind, Kind::Open(_)));
    }
    lines
}

/// For each row, the first piece from there on that is not a comment.
fn next_code<'t>(rows: &[&[Piece<'t>]]) -> Vec<Option<Piece<'t>>> {
    let backwards = rows.iter().rev().scan(None, |next, row| {
        *next = row.first().filter(|first| first.kind != Kind::Comment).copied().or(*next);
        Some(*next)
    });
    let mut found: Vec<_> = backwards.collect();
    found.reverse();
    found
}

fn write<'t>(row: &[Piece<'t>], depth: usize, open: &mut Vec<Open>) -> Line<'t> {
    let mut line = Line { code: INDENT.repeat(depth), ..Line::default() };
    let brackets = open.len();
    for (at, piece) in row.iter().enumerate() {
        if piece.kind == Kind::Comment {
            line.comment = piece.text.trim_end();
            break;
        }
        // In `0.. .5*n`, the dots must not run together.
        let would_fuse = line.code.ends_with('.') && piece.text.starts_with('.');
        if at > 0 && (would_fuse || is_spaced(row[at - 1].kind, piece.kind)) {
            line.code.push(' ');
        }
        match piece.kind {
            Kind::Open(bracket) => open.push((bracket, depth)),
            Kind::Close(_) => {
                open.pop();
            }
            Kind::Arrow if at > 0 && open.len() == brackets => {
                line.arrow.get_or_insert(line.code.len());
            }
            _ => {}
        }
        line.code.push_str(piece.text);
    }
    line
}
