//! What each name is: the document's outline, and semantic tokens.

use lsp_types::request::{DocumentSymbolRequest, SemanticTokensFullRequest};
use lsp_types::{
    DocumentSymbol, DocumentSymbolParams, Position, SemanticToken, SemanticTokens, SemanticTokensParams,
    SymbolKind,
};
use serde_json::json;

use super::document::Document;
use super::index::{Index, Occurrence, Role, Scope};
use super::requests::Answer;
use crate::syntax::{Word, words};

pub(super) const TOKEN_TYPES: [&str; 7] =
    ["keyword", "class", "type", "variable", "function", "event", "parameter"];
pub(super) const TOKEN_MODIFIERS: [&str; 1] = ["declaration"];

impl Role {
    /// Its name, its icon and its token type.
    fn looks(self) -> (&'static str, SymbolKind, &'static str) {
        match self {
            Role::Net => ("net", SymbolKind::CLASS, "class"),
            Role::Term => ("term", SymbolKind::INTERFACE, "type"),
            Role::Place => ("place", SymbolKind::VARIABLE, "variable"),
            Role::Transition => ("transition", SymbolKind::FUNCTION, "function"),
            Role::Event => ("event", SymbolKind::EVENT, "event"),
            Role::Number => ("number", SymbolKind::CONSTANT, "parameter"),
            Role::Parameter => ("parameter", SymbolKind::TYPE_PARAMETER, "parameter"),
            Role::Index => ("index", SymbolKind::NUMBER, "parameter"),
        }
    }
}

/// What `occurrence` introduces. Every arc declares its places, but only the first counts.
fn introduces(index: &Index, occurrence: &Occurrence) -> Option<Role> {
    let is_first =
        || index.first_declaration(&occurrence.symbol).is_some_and(|it| it.range == occurrence.range);
    occurrence.declares.filter(|role| *role != Role::Place || is_first())
}

pub(super) fn symbols(document: &Document, _: DocumentSymbolParams) -> Answer<DocumentSymbolRequest> {
    let index = Index::of(document);
    let mut outline: Vec<DocumentSymbol> = vec![];
    for name in &index.occurrences {
        let Some(role) = introduces(&index, name).filter(|role| *role != Role::Index) else { continue };
        let selection = document.range(name.ident.span.range());
        let range = match role {
            Role::Net | Role::Term => document
                .range(document.statements()[document.statements_up_to(name.range.start) - 1].span.range()),
            _ => selection,
        };
        let (detail, kind, _) = role.looks();
        // The struct has a deprecated field, which only its reader may fill in silently.
        let symbol = serde_json::from_value(json!({
            "name": document.text[name.ident.span.range()], "detail": detail, "kind": kind,
            "range": range, "selectionRange": selection,
        }));
        match outline.last_mut().filter(|net| net.kind == SymbolKind::CLASS && range.end <= net.range.end) {
            Some(net) => net.children.get_or_insert_default().extend(symbol),
            None => outline.extend(symbol),
        }
    }
    Ok(Some(outline.into()))
}

pub(super) fn tokens(document: &Document, _: SemanticTokensParams) -> Answer<SemanticTokensFullRequest> {
    let index = Index::of(document);
    let keywords =
        words(&document.text, document.statements()).into_iter().filter(|(_, word)| *word == Word::Keyword);
    let names = index.occurrences.iter().map(|name| {
        let unknown = match name.symbol.scope {
            Scope::Models => Role::Net,
            Scope::Numbers | Scope::Loop(_) => Role::Number,
            Scope::Nodes(_) => Role::Place,
        };
        let role =
            name.declares.or_else(|| index.first_declaration(&name.symbol)?.declares).unwrap_or(unknown);
        (name.range.clone(), role.looks().2, introduces(&index, name).is_some())
    });
    let mut found: Vec<_> = keywords.map(|(range, _)| (range, "keyword", false)).chain(names).collect();
    found.sort_by_key(|(range, ..)| range.start);
    let mut before = Position::default();
    let data = found.into_iter().filter_map(|(range, kind, is_declaration)| {
        // A token cannot span lines, as `X = x` may.
        let range = Some(document.range(range)).filter(|range| range.start.line == range.end.line)?;
        let before = std::mem::replace(&mut before, range.start);
        let delta_line = range.start.line - before.line;
        Some(SemanticToken {
            delta_line,
            delta_start: range.start.character - if delta_line == 0 { before.character } else { 0 },
            length: range.end.character - range.start.character,
            token_type: TOKEN_TYPES.iter().position(|known| *known == kind)? as u32,
            token_modifiers_bitset: is_declaration.into(),
        })
    });
    Ok(Some(SemanticTokens { result_id: None, data: data.collect() }.into()))
}
