//! Every name in a document, and which of them are the same thing. It needs only the syntax, so it works
//! whatever errors the document has.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::document::Document;
use super::walk::Walk;
use crate::name::Name;
use crate::syntax::ast::{Ident, Model};

/// Names are the same thing if their spelling and their scope agree. `fork[1]` and `fork[i]` are one symbol.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Symbol {
    pub stem: Name,
    pub scope: Scope,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Scope {
    Models,
    Numbers,
    /// The index of the loop that starts at this offset.
    Loop(usize),
    /// The places, transitions and events of a family of models. Composition joins nodes by name, so
    /// models that are built from one another are one family.
    Nodes(usize),
}

/// What a declaration makes of a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Net,
    Term,
    Place,
    Transition,
    Event,
    Number,
    Parameter,
    Index,
}

/// The model in which a node's name is looked up.
#[derive(Clone, Copy)]
pub(super) enum Host<'s> {
    /// The one that is being declared.
    Growing,
    Current,
    /// The net whose transitions a term names.
    LastNet,
    /// The one after `in`, or before `@`.
    Written(&'s Model),
}

pub(super) struct Occurrence<'s> {
    pub symbol: Symbol,
    pub declares: Option<Role>,
    pub ident: &'s Ident,
    /// Without indices. For `X = x`, all of that.
    pub range: Range<usize>,
    pub host: Host<'s>,
    pub in_loop: bool,
}

pub(super) struct Index<'s> {
    /// In the order of evaluation: a definition comes after its body.
    pub occurrences: Vec<Occurrence<'s>>,
    /// Every model expression, each before its parts.
    pub models: Vec<&'s Model>,
    /// For each symbol that the document declares, where in `occurrences` it first does.
    declarations: FxHashMap<Symbol, usize>,
}

impl<'s> Index<'s> {
    pub fn of(document: &'s Document) -> Self {
        let (occurrences, models) = Walk::through(document.statements(), &document.text);
        let declaring = occurrences.iter().enumerate().rev().filter(|(_, it)| it.declares.is_some());
        let declarations = declaring.map(|(at, it)| (it.symbol.clone(), at)).collect();
        Index { occurrences, models, declarations }
    }

    /// The name under the cursor, or else the one that ends there.
    pub fn at(&self, offset: usize) -> Option<&Occurrence<'s>> {
        let touching =
            self.occurrences.iter().filter(|it| it.range.start <= offset && offset <= it.range.end);
        touching.max_by_key(|it| it.range.start)
    }

    pub fn of_symbol<'i>(&'i self, symbol: &'i Symbol) -> impl Iterator<Item = &'i Occurrence<'s>> {
        self.occurrences.iter().filter(move |it| it.symbol == *symbol)
    }

    pub fn first_declaration(&self, symbol: &Symbol) -> Option<&Occurrence<'s>> {
        self.declarations.get(symbol).map(|&at| &self.occurrences[at])
    }

    /// Models and numbers can be defined again, and then the latest definition counts.
    pub fn declaration(&self, wanted: &Occurrence) -> Option<&Occurrence<'s>> {
        let position = self.occurrences.iter().position(|it| it.range == wanted.range)?;
        let can_change = matches!(wanted.symbol.scope, Scope::Models | Scope::Numbers);
        let mut earlier = self.occurrences[..=position].iter().filter(|_| can_change);
        let latest = earlier.rfind(|it| it.symbol == wanted.symbol && it.declares.is_some());
        latest.or_else(|| self.first_declaration(&wanted.symbol))
    }
}
