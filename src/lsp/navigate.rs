//! Go to definition, references and highlights.

use lsp_types::request::{DocumentHighlightRequest, GotoDefinition, References};
use lsp_types::{
    DocumentHighlight, DocumentHighlightParams, GotoDefinitionParams, Location, Position, ReferenceParams,
};

use super::document::Document;
use super::index::{Index, Occurrence, Scope};
use super::position;
use super::replay::Replay;
use super::requests::Answer;
use crate::session::Mode;
use crate::syntax::ast::StatementKind;

pub(super) fn definition(document: &Document, params: GotoDefinitionParams) -> Answer<GotoDefinition> {
    let offset = document.offset(params.text_document_position_params.position);
    let index = Index::of(document);
    let location = match index.at(offset) {
        Some(name) => match index.declaration(name) {
            Some(declaration) => Some(document.location(declaration.range.clone())),
            None => imported(document, name),
        },
        None => imported_file(document, offset),
    };
    Ok(location.map(Into::into))
}

/// Where an import declares the name. Another tool's file has no places to point at, so there the `import`
/// itself counts.
fn imported(document: &Document, occurrence: &Occurrence) -> Option<Location> {
    let mut replay = Replay::around(document, Mode::Check, occurrence);
    let name = replay.name(occurrence)?;
    let span = match occurrence.symbol.scope {
        Scope::Models => replay.session.env.model(name.as_str())?.span,
        Scope::Numbers | Scope::Loop(_) => Some(replay.session.env.number(name.as_str())?.span),
        Scope::Nodes(_) => {
            let subject = replay.host(occurrence.host)?;
            let is_known = subject.vocabulary().any(|known| *known == name);
            subject.site(name.as_str()).or(subject.span.filter(|_| is_known))
        }
    };
    document.locate(span?, &replay.session.sources)
}

fn imported_file(document: &Document, offset: usize) -> Option<Location> {
    let statement = document.statements()[..document.statements_up_to(offset)].last()?;
    let StatementKind::Import { path, .. } = &statement.kind else { return None };
    let file = document.path.as_ref()?.parent()?.join(&path.kind);
    let uri = position::uri(&file).filter(|_| path.span.range().contains(&offset) && file.is_file())?;
    Some(Location::new(uri, Default::default()))
}

pub(super) fn references(document: &Document, params: ReferenceParams) -> Answer<References> {
    let ranges =
        same_names(document, params.text_document_position.position, params.context.include_declaration);
    Ok(Some(ranges.into_iter().map(|range| Location::new(document.uri.clone(), range)).collect()))
}

pub(super) fn highlights(
    document: &Document,
    params: DocumentHighlightParams,
) -> Answer<DocumentHighlightRequest> {
    let ranges = same_names(document, params.text_document_position_params.position, true);
    Ok(Some(ranges.into_iter().map(|range| DocumentHighlight { range, kind: None }).collect()))
}

fn same_names(document: &Document, position: Position, with_declaration: bool) -> Vec<lsp_types::Range> {
    let index = Index::of(document);
    let Some(name) = index.at(document.offset(position)) else { return vec![] };
    let left_out = index.declaration(name).filter(|_| !with_declaration).map(|it| &it.range);
    let same = index.of_symbol(&name.symbol).filter(|it| Some(&it.range) != left_out);
    let mut ranges: Vec<_> = same.map(|it| document.range(it.range.clone())).collect();
    ranges.sort_by_key(|range| range.start);
    ranges
}
