//! Tokens, sorted by how they are spaced.

use std::ops::Range;

use crate::syntax::ast::{Declaration, Statement, StatementKind};
use crate::syntax::{self, TokenKind, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Newline,
    Comment,
    /// A name, a number or a string.
    Value,
    Open(Bracket),
    Close(Bracket),
    /// Touches what follows: a leading `-`, or the `P` of `P(…)`.
    Prefix,
    /// Touches what precedes: `,` and `:`.
    Separator,
    /// Touches both sides: `*`, `/`, `^` and `..`.
    Tight,
    /// The `=>` of a branch.
    Arrow,
    /// Any other sign or keyword.
    Spaced,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bracket {
    /// `(…)`, or the braces of a set.
    Plain,
    /// Touches the name before it, as do a net's arguments.
    Index,
    /// The braces of a distribution or of a sum's branches.
    Table,
    Block,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Piece<'t> {
    pub kind: Kind,
    pub text: &'t str,
    pub starts_statement: bool,
}

/// The keywords that are written against their bracket.
const CALLS: [&str; 14] =
    ["cell", "unfold", "matrix", "I", "I_", "C", "bot", "bot_", "drop", "sum", "⊥", "⊥_", "Σ", "∑"];

/// Whether a space parts two neighbours on a line.
pub(super) fn is_spaced(left: Kind, right: Kind) -> bool {
    use Bracket::*;
    !matches!(
        (left, right),
        (Kind::Prefix | Kind::Tight | Kind::Open(Plain | Index), _)
            | (_, Kind::Separator | Kind::Tight | Kind::Close(Plain | Index) | Kind::Open(Index))
            | (Kind::Open(_), Kind::Close(_))
    )
}

/// For a text without syntax errors.
pub(super) fn pieces<'t>(text: &'t str, statements: &[Statement]) -> Vec<Piece<'t>> {
    let mut words = syntax::words(text, statements).into_iter().peekable();
    let mut statements = flatten(statements).into_iter().peekable();
    let (mut pieces, mut open) = (Vec::new(), Vec::new());
    let mut last = Piece { kind: Kind::Newline, text: "", starts_statement: false };
    let (mut in_term, mut counts, mut read) = (false, vec![], 0);
    for token in syntax::tokens(text) {
        if token.start < read || token.kind == TokenKind::Space {
            continue;
        }
        let (range, word) = words.next_if(|(range, _)| range.start == token.start).unzip();
        let range = range.unwrap_or(token.range());
        let statement = statements.next_if(|statement| statement.span.range().start == token.start);
        if let Some(statement) = statement {
            in_term = matches!(statement.kind, StatementKind::Term { .. });
            counts = gaps_after_counts(statement);
        }
        let follows_value = statement.is_none() && matches!(last.kind, Kind::Value | Kind::Close(_));
        let kind = match (token.kind, token.text) {
            _ if word == Some(Word::State) => Kind::Value,
            _ if word == Some(Word::Function) => Kind::Prefix,
            (_, "!" | "¬") => Kind::Prefix,
            (_, call) if word.is_some() && CALLS.contains(&call) => Kind::Prefix,
            _ if word.is_some() => Kind::Spaced,
            (TokenKind::Newline, _) => Kind::Newline,
            (TokenKind::Comment, _) => Kind::Comment,
            (TokenKind::Open, sign) => Kind::Open(*open.push_mut(bracket(sign, last))),
            (TokenKind::Close, _) => Kind::Close(open.pop().unwrap_or(Bracket::Plain)),
            (TokenKind::Sign, "-" | "−" | "–") if !follows_value => Kind::Prefix,
            (TokenKind::Sign, ":") if in_term => Kind::Spaced,
            (TokenKind::Sign, "," | ":") => Kind::Separator,
            (TokenKind::Sign, "*") if counts.iter().any(|gap| gap.contains(&token.start)) => Kind::Spaced,
            // Not `·`, which can be part of a name.
            (TokenKind::Sign, "*" | "/" | "^" | ".." | ".") => Kind::Tight,
            (TokenKind::Sign, "=>" | "▷" | "⇒") => Kind::Arrow,
            (TokenKind::Sign, sign) if sign != "_" && sign != "∅" => Kind::Spaced,
            _ => Kind::Value,
        };
        read = range.end;
        let piece = Piece { kind, text: &text[range], starts_statement: statement.is_some() };
        if !token.is_layout() {
            last = piece;
        }
        pieces.push(piece);
    }
    // `show matrix` may go without brackets.
    for at in 1..pieces.len() {
        if pieces[at - 1].text == "matrix" && pieces[at - 1].kind == Kind::Prefix && pieces[at].text != "(" {
            pieces[at - 1].kind = Kind::Spaced;
        }
    }
    pieces
}

/// Where the `*` of each `2 * p` stands.
fn gaps_after_counts(statement: &Statement) -> Vec<Range<usize>> {
    let arcs: &[&[_]] = match &statement.kind {
        StatementKind::Declare(Declaration::Transition { pre, post, .. }) => &[pre, post],
        StatementKind::Declare(Declaration::Marked(places)) => &[places],
        _ => &[],
    };
    let gaps =
        arcs.iter().copied().flatten().filter_map(|arc| Some((arc.count.as_ref()?.span, arc.place.span)));
    gaps.map(|(count, place)| count.range().end..place.range().start).collect()
}

fn bracket(sign: &str, before: Piece) -> Bracket {
    match (sign, before.kind, before.text) {
        ("[", ..) => Bracket::Index,
        ("(", Kind::Value | Kind::Close(Bracket::Index), _) => Bracket::Index,
        ("{", Kind::Spaced, "else" | "true" | "false" | "inf") => Bracket::Block,
        ("{", _, "}" | "∅") | ("{", Kind::Spaced, "choose" | "prior") => Bracket::Table,
        ("{", Kind::Value | Kind::Close(_), _) => Bracket::Block,
        _ => Bracket::Plain,
    }
}

fn flatten<'s>(statements: impl IntoIterator<Item = &'s Statement>) -> Vec<&'s Statement> {
    statements
        .into_iter()
        .flat_map(|statement| [statement].into_iter().chain(flatten(statement.body())))
        .collect()
}
