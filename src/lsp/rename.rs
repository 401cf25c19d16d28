//! Renaming, which is refused wherever it could change what the script means.

use lsp_types::request::{PrepareRenameRequest, Rename};
use lsp_types::{PrepareRenameResponse, RenameParams, TextDocumentPositionParams, TextEdit};
use unicode_normalization::UnicodeNormalization;

use super::document::Document;
use super::findings::edits;
use super::index::{Index, Occurrence, Scope};
use super::requests::{Answer, Refusal};
use crate::name::Name;
use crate::syntax::{ast, keywords};

pub(super) fn prepare(
    document: &Document,
    params: TextDocumentPositionParams,
) -> Answer<PrepareRenameRequest> {
    let index = Index::of(document);
    let Some(name) = index.at(document.offset(params.position)) else { return Ok(None) };
    check_old(document, &index, name)?;
    let (range, placeholder) = (document.range(name.range.clone()), name.symbol.stem.as_str().to_owned());
    Ok(Some(PrepareRenameResponse::RangeWithPlaceholder { range, placeholder }))
}

pub(super) fn rename(document: &Document, params: RenameParams) -> Answer<Rename> {
    let index = Index::of(document);
    let Some(name) = index.at(document.offset(params.text_document_position.position)) else {
        return Ok(None);
    };
    check_old(document, &index, name)?;
    let typed = params.new_name.trim();
    let bare = typed.strip_prefix('`').and_then(|rest| rest.strip_suffix('`')).unwrap_or(typed);
    let new = Name::from(bare.nfc().collect::<String>());
    if new == name.symbol.stem {
        return Ok(None);
    }
    check_new(document, &index, name, &new)?;
    let edit = |it: &Occurrence| {
        // What follows the stem inside backticks, as in `fork[1]`.
        let indices = it.ident.stem.as_str().strip_prefix(it.symbol.stem.as_str()).unwrap_or_default();
        let written = Name::from(format!("{}{indices}", new.as_str())).to_string();
        // At the start of a statement, a number called `runs` would be read as the query.
        let is_keyword = !matches!(it.symbol.scope, Scope::Nodes(_)) && keywords().contains(&written);
        TextEdit::new(
            document.range(it.range.clone()),
            if is_keyword { format!("`{written}`") } else { written },
        )
    };
    Ok(Some(edits(document, index.of_symbol(&name.symbol).map(edit).collect())))
}

fn check_old(document: &Document, index: &Index, name: &Occurrence) -> Result<(), Refusal> {
    let old = &name.symbol.stem;
    if let Some(span) = ast::errors(document.statements()).first().and_then(|error| error.span()) {
        let line = document.range(span.range()).start.line + 1;
        return Err(format!("line {line} has a syntax error and may mention {old}; mend it first"));
    }
    if index.first_declaration(&name.symbol).is_none() {
        return Err(format!("{old} is not declared in this file"));
    }
    check_imports(document, name.symbol.scope, old)
}

fn check_new(document: &Document, index: &Index, name: &Occurrence, new: &Name) -> Result<(), Refusal> {
    if new.as_str().is_empty() || new.as_str().contains(['\n', '\r', '[']) {
        return Err("a name cannot be empty, or hold a line break or `[`".into());
    }
    let is_number = |scope| matches!(scope, Scope::Numbers | Scope::Loop(_));
    let meets = |scope| scope == name.symbol.scope || is_number(scope) && is_number(name.symbol.scope);
    if let Some(taken) = index.occurrences.iter().find(|it| it.symbol.stem == *new && meets(it.symbol.scope))
    {
        let line = document.range(taken.range.clone()).start.line + 1;
        return Err(format!("{new} is already in use, on line {line}"));
    }
    check_imports(document, name.symbol.scope, new)
}

/// An imported file shares its names with this one, but is not edited.
fn check_imports(document: &Document, scope: Scope, name: &Name) -> Result<(), Refusal> {
    let is_letter = |letter: char| unicode_ident::is_xid_continue(letter);
    let mentions = |text: &str| {
        let mut matches = text.match_indices(name.as_str());
        matches.any(|(at, found)| {
            !text[..at].ends_with(is_letter) && !text[at + found.len()..].starts_with(is_letter)
        })
    };
    let mut imported = document.checked().sources.iter().skip(1).filter(|_| !matches!(scope, Scope::Loop(_)));
    match imported.find(|source| mentions(&source.text)) {
        Some(source) => Err(format!("{name} also occurs in {}, which this file imports", source.name)),
        None => Ok(()),
    }
}
