//! `pnbn fmt`: the standard layout of a script.
//!
//! Only blanks change. The author's tokens, comments and line breaks stay, so the meaning does too.

mod align;
mod line;
mod piece;
#[cfg(test)]
mod tests;

use crate::diagnostic::Diagnostic;
use crate::syntax::ast;

/// The text in the standard layout, or else its syntax errors.
pub fn format(text: &str, script: &ast::Script) -> Result<String, Vec<Diagnostic>> {
    let errors = ast::errors(&script.statements);
    if !errors.is_empty() {
        return Err(errors.into_iter().cloned().collect());
    }
    let mut lines = line::lay_out(&piece::pieces(text, &script.statements));
    align::arrows(&mut lines);
    align::comments(&mut lines);
    Ok(lines.iter().flat_map(|line| [&line.code, line.comment, "\n"]).collect())
}
