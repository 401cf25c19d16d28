//! Visits every name in a syntax tree, and follows which model is current.

mod expression;
mod model;
mod name;
mod statement;

use rustc_hash::{FxHashMap, FxHashSet};

use super::families::{Families, Family};
use super::symbol::{Host, Occurrence, Role, Scope, Symbol};
use crate::diagnostic::Span;
use crate::name::Name;
use crate::syntax::ast::{Ident, Model, Statement, Text};

/// What a walk collects. `Index` says what each field is.
#[derive(Default)]
pub(super) struct Found<'s> {
    pub occurrences: Vec<Occurrence<'s>>,
    pub models: Vec<&'s Model>,
    pub files: Vec<&'s Text>,
    pub templates: Vec<Template<'s>>,
    pub parts: Vec<(Symbol, Family)>,
}

/// A net with arguments.
pub(super) struct Template<'s> {
    pub name: &'s Ident,
    pub span: Span,
    pub family: Family,
}

/// A family of models, and how to get at the one that is meant.
type Site<'s> = (Family, Host<'s>);

/// An index, an argument, or a number of a net with arguments.
#[derive(Clone)]
struct Local {
    stem: Name,
    role: Role,
    extent: Span,
    /// How the body of a net uses an argument, which decides what a caller's name means.
    is_node: bool,
    is_number: bool,
    /// What follows it and a dot, if it is given a part.
    members: Family,
}

struct Walk<'s> {
    text: &'s str,
    found: Found<'s>,
    families: Families,
    /// That of the models that scripts bring in under names of their own.
    imported: Family,
    has_imported: bool,
    current: Family,
    last_net: Family,
    /// The family of each named model, and whether it is a term.
    named: FxHashMap<Name, (Family, bool)>,
    /// The models that nets with arguments name. An instance takes whichever has that name by then.
    awaited: FxHashMap<Name, Family>,
    arguments: FxHashMap<Name, Vec<Local>>,
    numbers: FxHashSet<Name>,
    /// The innermost last.
    locals: Vec<Local>,
    /// The text of the net with arguments that is being walked.
    template: Option<Span>,
}

pub(super) fn walk<'s>(statements: &'s [Statement], text: &'s str) -> Found<'s> {
    let mut families = Families::default();
    let (imported, current) = (families.add(), families.add());
    let (found, has_imported, named, awaited, arguments, numbers, locals, template) = Default::default();
    let mut walk = Walk {
        text,
        found,
        families,
        imported,
        has_imported,
        current,
        last_net: current,
        named,
        awaited,
        arguments,
        numbers,
        locals,
        template,
    };
    walk.statements(statements);

    let Walk { mut found, mut families, .. } = walk;
    let symbols = found.occurrences.iter_mut().map(|it| &mut it.symbol);
    for symbol in symbols.chain(found.parts.iter_mut().map(|(part, _)| part)) {
        if let Scope::Nodes(family) = &mut symbol.scope {
            *family = families.root(*family);
        }
    }
    let inner = found.parts.iter_mut().map(|(_, family)| family);
    for family in inner.chain(found.templates.iter_mut().map(|it| &mut it.family)) {
        *family = families.root(*family);
    }
    found
}
