//! Any text as a sequence of tokens, for colouring, formatting, completion and error recovery.

use std::ops::Range;

use pest::Parser;

use super::{Grammar, Rule};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Space,
    Newline,
    Comment,
    Number,
    /// A name or a keyword: only the statement around it can tell.
    Word,
    /// A name in backticks.
    Quoted,
    String,
    /// A string or a name in backticks that its line does not close.
    Unterminated,
    Open,
    Close,
    /// An operator or punctuation.
    Sign,
    /// A character that the language has no use for.
    Stray,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token<'t> {
    pub kind: TokenKind,
    pub text: &'t str,
    pub start: usize,
}

impl Token<'_> {
    pub fn range(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }

    /// Space, a line end or a comment.
    pub fn is_layout(&self) -> bool {
        matches!(self.kind, TokenKind::Space | TokenKind::Newline | TokenKind::Comment)
    }
}

/// The tokens of `text`. Put end to end, they are the text.
pub fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> + Clone {
    tokens_from(text, 0)
}

/// `text` without its comments and line ends, and cut short if it is very long.
pub fn one_line(text: &str) -> String {
    const LONGEST: usize = 200;
    let mut line = String::new();
    for token in tokens(text) {
        if line.len() + token.text.len() > LONGEST && !token.is_layout() {
            return line + "…";
        } else if !token.is_layout() {
            line += token.text;
        } else if !line.ends_with(' ') {
            line.push(' ');
        }
    }
    line
}

pub(super) fn tokens_from(text: &str, mut start: usize) -> impl Iterator<Item = Token<'_>> + Clone {
    std::iter::from_fn(move || {
        let pair = Grammar::parse(Rule::token, &text[start..]).ok()?.next()?;
        let kind = match pair.as_rule() {
            Rule::space => TokenKind::Space,
            Rule::newline => TokenKind::Newline,
            Rule::comment => TokenKind::Comment,
            Rule::number => TokenKind::Number,
            Rule::identifier => TokenKind::Word,
            Rule::quoted_name => TokenKind::Quoted,
            Rule::string => TokenKind::String,
            Rule::unterminated => TokenKind::Unterminated,
            Rule::opening => TokenKind::Open,
            Rule::closing => TokenKind::Close,
            Rule::sign => TokenKind::Sign,
            _ => TokenKind::Stray,
        };
        let token = Token { kind, text: pair.as_str(), start };
        start += token.text.len();
        Some(token)
    })
}
