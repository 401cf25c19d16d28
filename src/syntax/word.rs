//! The words whose part in a statement only the parser knows.

use std::ops::Range;

use pest::Parser;
use pest::error::InputLocation;

use super::ast::{Statement, StatementKind};
use super::{Grammar, Rule, vocabulary};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Word {
    /// Also a sign that stands for one, such as `¬`.
    Keyword,
    /// The name of a function, before its bracket.
    Function,
    /// What follows `X =` in an event. It may span several tokens, as `2nd` does.
    State,
}

/// The keywords, functions and states in `statements`, which were parsed from `text`, in order.
pub fn words<'s>(
    text: &str,
    statements: impl IntoIterator<Item = &'s Statement>,
) -> Vec<(Range<usize>, Word)> {
    let mut found = Vec::new();
    for statement in statements.into_iter().filter(|it| !matches!(it.kind, StatementKind::Invalid(_))) {
        let start = statement.span.range().start;
        let pairs = Grammar::parse(Rule::item, &text[start..]).into_iter().flat_map(|pairs| pairs.flatten());
        found.extend(pairs.filter_map(|pair| {
            let word = match pair.as_rule() {
                Rule::state => Word::State,
                Rule::function => Word::Function,
                rule => vocabulary::keyword(rule).map(|_| Word::Keyword)?,
            };
            Some((start + pair.as_span().start()..start + pair.as_span().end(), word))
        }));
        found.extend(words(text, statement.body()));
    }
    found
}

/// Whether some statement begins with the whole words of `text`.
pub fn begins_a_statement(text: &str) -> bool {
    // Nothing takes a `?`, so parsing fails there, unless it fails earlier.
    match Grammar::parse(Rule::item, &format!("{text} ?")).map_err(|error| error.location) {
        Err(InputLocation::Pos(at) | InputLocation::Span((at, _))) => at >= text.len(),
        Ok(_) => false,
    }
}
