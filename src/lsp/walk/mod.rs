//! Visits every name in a syntax tree, and follows which model is current.

mod expression;

use rustc_hash::FxHashMap;

use super::index::{Host, Occurrence, Role, Scope, Symbol};
use crate::name::Name;
use crate::syntax::ast::{Binder, Declaration, Ident, Model, ModelKind, Set, Statement, StatementKind};
use crate::syntax::tokens;

/// The family of the models that scripts bring in under names of their own.
const IMPORTED: usize = 0;

/// A family of models, and how to get at the one that is meant.
type Context<'s> = (usize, Host<'s>);

pub(super) struct Walk<'s> {
    text: &'s str,
    occurrences: Vec<Occurrence<'s>>,
    models: Vec<&'s Model>,
    /// For each family, itself or one that it has joined.
    parents: Vec<usize>,
    /// The family of each named model, and whether it is a term.
    named: FxHashMap<Name, (usize, bool)>,
    current: usize,
    last_net: usize,
    loops: Vec<&'s Ident>,
}

impl<'s> Walk<'s> {
    pub fn through(statements: &'s [Statement], text: &'s str) -> (Vec<Occurrence<'s>>, Vec<&'s Model>) {
        let (occurrences, models, named, loops) = Default::default();
        let parents = vec![IMPORTED, 1];
        let mut walk = Walk { text, occurrences, models, parents, named, current: 1, last_net: 1, loops };
        for statement in statements {
            walk.statement(statement);
        }
        let mut occurrences = std::mem::take(&mut walk.occurrences);
        for occurrence in &mut occurrences {
            if let Scope::Nodes(family) = &mut occurrence.symbol.scope {
                *family = walk.root(*family);
            }
        }
        (occurrences, walk.models)
    }

    fn root(&mut self, mut family: usize) -> usize {
        while self.parents[family] != family {
            self.parents[family] = self.parents[self.parents[family]];
            family = self.parents[family];
        }
        family
    }

    fn join(&mut self, a: usize, b: usize) -> usize {
        let (a, b) = (self.root(a), self.root(b));
        self.parents[b] = a;
        a
    }

    /// Makes a net current. Without a `family` it starts one.
    fn enter(&mut self, name: &'s Ident, family: Option<usize>) {
        self.current = family.unwrap_or(self.parents.len());
        if family.is_none() {
            self.parents.push(self.current);
        }
        self.last_net = self.current;
        self.named.insert(name.stem.clone(), (self.current, false));
        self.note(name, Scope::Models, Some(Role::Net), Host::Current);
    }

    fn note(&mut self, ident: &'s Ident, scope: Scope, declares: Option<Role>, host: Host<'s>) {
        for index in &ident.indices {
            self.expr(index, (self.current, Host::Current));
        }
        let mut range = ident.span.range();
        if !ident.indices.is_empty() {
            range.end =
                range.start + tokens(&self.text[range.clone()]).next().map_or(0, |stem| stem.text.len());
        }
        // In backticks, `fork[1]` is one of the forks too.
        let stem = ident.stem.as_str().split_once('[').filter(|_| ident.stem.is_plain());
        let symbol = Symbol { stem: stem.map_or_else(|| ident.stem.clone(), |(stem, _)| stem.into()), scope };
        self.occurrences.push(Occurrence {
            symbol,
            declares,
            ident,
            range,
            host,
            in_loop: !self.loops.is_empty(),
        });
    }

    fn nodes(
        &mut self,
        idents: impl IntoIterator<Item = &'s Ident>,
        role: Option<Role>,
        (family, host): Context<'s>,
    ) {
        for ident in idents {
            self.note(ident, Scope::Nodes(family), role, host);
        }
    }

    fn sets(&mut self, sets: impl IntoIterator<Item = &'s Set>, context: Context<'s>) {
        self.nodes(sets.into_iter().flat_map(|set| &set.kind), None, context);
    }

    fn number(&mut self, ident: &'s Ident, role: Option<Role>) {
        let index = self.loops.iter().rfind(|index| index.stem == ident.stem && ident.indices.is_empty());
        let scope = index.map_or(Scope::Numbers, |index| Scope::Loop(index.span.range().start));
        self.note(ident, scope, role, Host::Current);
    }

    fn bind(&mut self, Binder { index, from, to }: &'s Binder, context: Context<'s>) {
        self.expr(from, context);
        self.expr(to, context);
        self.loops.push(index);
        self.number(index, Some(Role::Index));
    }

    fn statement(&mut self, statement: &'s Statement) {
        let current = (self.current, Host::Current);
        match &statement.kind {
            StatementKind::Declare(declaration) => self.declaration(declaration),
            StatementKind::NetBlock { name, body, .. } => {
                self.enter(name, None);
                for statement in body.iter() {
                    self.statement(statement);
                }
            }
            StatementKind::Net { name, model } => {
                let family = self.model(model);
                self.enter(name, Some(family));
            }
            StatementKind::Term { name, signature, model } => {
                let family = self.model(model);
                self.sets(
                    signature.iter().flat_map(|sets| [&sets.0, &sets.1]),
                    (family, Host::Written(model)),
                );
                self.named.insert(name.stem.clone(), (family, true));
                self.note(name, Scope::Models, Some(Role::Term), Host::Current);
            }
            StatementKind::Use(model) => {
                self.current = self.model(model);
                match &model.kind {
                    ModelKind::Name(name)
                        if self.named.get(&name.stem).is_some_and(|&(_, is_term)| is_term) => {}
                    ModelKind::Name(_) => self.last_net = self.current,
                    // Only its meaning tells whether this is a net.
                    _ => self.last_net = self.join(self.last_net, self.current),
                }
            }
            StatementKind::Import { name: Some(name), .. } => self.enter(name, None),
            StatementKind::Import { name: None, .. } => self.last_net = self.join(IMPORTED, self.current),
            StatementKind::Assert(assertion) => {
                assertion.numbers.iter().flatten().for_each(|side| self.expr(side, current));
            }
            StatementKind::Evaluate(expr) => self.expr(expr, current),
            StatementKind::Command(command, qualifiers) => {
                let context = self.qualifiers(qualifiers, current);
                self.call(command, context);
            }
            StatementKind::Invalid(_) | StatementKind::Log { .. } => {}
        }
    }

    fn declaration(&mut self, declaration: &'s Declaration) {
        let (growing, current) = ((self.current, Host::Growing), (self.current, Host::Current));
        match declaration {
            Declaration::Transition { name, pre, post, attributes } => {
                self.nodes([name], Some(Role::Transition), growing);
                self.nodes(pre.iter().chain(post).map(|arc| &arc.place), Some(Role::Place), growing);
                if let Some(weight) = attributes.as_ref().and_then(|it| it.weight.as_ref()) {
                    self.expr(weight, current);
                }
            }
            Declaration::Marked(places) => {
                self.nodes(places.iter().map(|it| &it.place), Some(Role::Place), growing)
            }
            Declaration::Place(places) => self.nodes(places, Some(Role::Place), growing),
            Declaration::Prior { place, chance } => {
                self.nodes([place], None, growing);
                self.expr(chance, current);
            }
            Declaration::JointPrior(entries) | Declaration::Choose(entries) => {
                self.sets(entries.iter().map(|entry| &entry.set), growing);
                for value in entries.iter().flat_map(|entry| &entry.value) {
                    self.expr(value, current);
                }
            }
            Declaration::Weights(..)
            | Declaration::Part { .. }
            | Declaration::Weight { .. }
            | Declaration::Remove(_)
            | Declaration::If { .. } => {}
            Declaration::Event { name, event } => {
                self.events([&**event], growing);
                self.nodes([name], Some(Role::Event), growing);
            }
            Declaration::Let { name, value } => {
                self.expr(value, current);
                self.number(name, Some(Role::Number));
            }
            Declaration::Param(names) => {
                for name in names {
                    self.number(name, Some(Role::Parameter));
                }
            }
            Declaration::For { binder, body } => {
                self.bind(binder, current);
                for statement in body {
                    self.statement(statement);
                }
                self.loops.pop();
            }
        }
    }
}
