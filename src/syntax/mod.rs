//! Text to a tree with spans. This module knows nothing of what the tree means.
//!
//! Parsing never fails: a statement that does not parse becomes [`ast::StatementKind::Invalid`],
//! and the next one is read as usual.

pub(crate) mod ast;
mod expression;
mod mistake;
mod node;
mod plain;
mod script;
mod statement;
#[cfg(test)]
mod tests;
mod token;
mod vocabulary;
mod word;

pub(crate) use script::parse;
pub(crate) use token::{Token, TokenKind, one_line, tokens};
pub(crate) use vocabulary::{FORMS, keywords};
pub(crate) use word::{Word, words};

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/pnbn.pest"]
struct Grammar;
