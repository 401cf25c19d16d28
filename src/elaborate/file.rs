//! A problem with a file as a diagnostic. `file` is its text, and `request` its name in a statement.

use std::path::Path;

use crate::diagnostic::{Code, Diagnostic, SourceId, Span};
use crate::files::Files;
use crate::formats::{self, Problem, ProblemKind};

/// Writes a file whole or not at all.
pub fn save(files: &dyn Files, path: &Path, text: &str, request: Option<Span>) -> Result<(), Diagnostic> {
    formats::save(files, path, text).map_err(|found| file_error(found, None, request))
}

pub fn file_error(problem: Problem, file: Option<SourceId>, request: Option<Span>) -> Diagnostic {
    let code = match problem.kind {
        ProblemKind::Io => Code::FileAccess,
        ProblemKind::Encoding | ProblemKind::UnknownFormat => Code::UnknownFormat,
        ProblemKind::Malformed => Code::Malformed,
        ProblemKind::MissingTemplate => Code::MissingTemplate,
        ProblemKind::TooLarge => Code::TooLarge,
        _ => Code::Unsupported,
    };
    placed(code, problem, file, request)
}

pub fn file_warning(problem: Problem, file: Option<SourceId>, request: Option<Span>) -> Diagnostic {
    let code = if problem.kind == ProblemKind::Lossy { Code::LossyExport } else { Code::DoubtfulImport };
    placed(code, problem, file, request)
}

fn placed(code: Code, problem: Problem, file: Option<SourceId>, request: Option<Span>) -> Diagnostic {
    let diagnostic =
        Diagnostic { hints: problem.hint.into_iter().collect(), ..Diagnostic::new(code, problem.message) };
    match file.zip(problem.span) {
        Some((file, range)) => {
            diagnostic.label(Span::new(file, range), "here").label_if_any(request, "imported here")
        }
        None => diagnostic.label_if_any(request, "this file"),
    }
}
