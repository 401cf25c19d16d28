//! Tests of the `pnbn` program, as one binary so that it is linked only once.

mod advice;
mod alike;
mod components;
mod diagnostics;
mod editors;
mod fmt;
mod formats;
mod language;
mod limits;
mod logs;
mod lsp;
mod manual;
mod messy;
mod pictures;
mod released;
mod repl;
mod rewritten;
mod scripts;
mod support;
#[cfg(unix)]
mod terminal;
mod usage;
