//! The REPL's completion, in the protocol's form.

use std::path::Path;

use lsp_types::request::Completion;
use lsp_types::{CompletionItem, CompletionItemKind, CompletionList, CompletionParams, TextEdit};

use super::document::Document;
use super::replay::Replay;
use super::requests::Answer;
use crate::session::{self, Candidate, CandidateKind, Mode};

/// With more, the editor asks again as the name grows.
const MOST_ITEMS: usize = 1000;

pub(super) fn complete(document: &Document, params: CompletionParams) -> Answer<Completion> {
    let offset = document.offset(params.text_document_position.position);
    let replay = Replay::completing(document, Mode::Check, document.statements_up_to(offset));
    let folder = document.path.as_deref().and_then(Path::parent).unwrap_or(Path::new("."));
    let found = session::complete(&replay.session.env, &document.text, offset, folder);
    let typed = &document.text[found.range.clone()];
    // Editors close a backtick as it is typed, and a candidate brings its own.
    let is_closed = typed.starts_with('`') && document.text[offset..].starts_with('`');
    let range = document.range(found.range.start..offset + usize::from(is_closed));
    let item = |Candidate { text, kind, detail }: Candidate| CompletionItem {
        filter_text: Some(format!(
            "{}{}",
            if typed.starts_with('`') { "`" } else { "" },
            text.trim_start_matches('`')
        )),
        text_edit: Some(TextEdit::new(range, text.clone()).into()),
        label: text,
        detail,
        kind: Some(match kind {
            CandidateKind::Keyword => CompletionItemKind::KEYWORD,
            CandidateKind::Place => CompletionItemKind::VARIABLE,
            CandidateKind::Transition => CompletionItemKind::FUNCTION,
            CandidateKind::Event => CompletionItemKind::EVENT,
            CandidateKind::Number => CompletionItemKind::CONSTANT,
            CandidateKind::Model => CompletionItemKind::CLASS,
            CandidateKind::Path => CompletionItemKind::FILE,
        }),
        ..Default::default()
    };
    let is_path = found.candidates.iter().any(|candidate| candidate.kind == CandidateKind::Path);
    let is_incomplete = is_path || found.candidates.len() > MOST_ITEMS;
    let items = found.candidates.into_iter().take(MOST_ITEMS).map(item).collect();
    Ok(Some(CompletionList { is_incomplete, items }.into()))
}
