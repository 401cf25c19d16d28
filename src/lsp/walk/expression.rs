//! The names in queries, numbers, events and terms.

use super::{Context, IMPORTED, Walk};
use crate::elaborate::forms;
use crate::lsp::index::{Host, Scope};
use crate::syntax::Sort;
use crate::syntax::ast::{Call, Expr, ExprKind, Model, ModelKind, Qualifier};

impl<'s> Walk<'s> {
    pub(super) fn call(&mut self, call: &'s Call, context: Context<'s>) {
        let form = forms().iter().find(|it| it.keyword == call.name.kind && !it.signature.sorts.is_empty());
        let depth = self.loops.len();
        call.binder.iter().for_each(|binder| self.bind(binder, context));
        for (position, argument) in call.arguments.iter().chain(call.effects.iter().flatten()).enumerate() {
            let sort = form.and_then(|form| form.signature.sort(position));
            self.visit(argument, !matches!(sort, Some(Sort::Number | Sort::Parameter)), context);
        }
        self.loops.truncate(depth);
        self.events(&call.given, context);
        call.seed.iter().for_each(|seed| self.expr(seed, context));
        call.over.iter().for_each(|over| self.number(&over.0, None));
    }

    /// Each clause applies to all that precedes it.
    pub(super) fn qualifiers(
        &mut self,
        qualifiers: &'s [Qualifier],
        mut context: Context<'s>,
    ) -> Context<'s> {
        for qualifier in qualifiers.iter().rev() {
            match qualifier {
                Qualifier::In(model) => context = (self.model(model), Host::Written(model)),
                Qualifier::At(bindings) => {
                    for (parameter, value) in bindings {
                        self.number(parameter, None);
                        self.expr(value, context);
                    }
                }
            }
        }
        context
    }

    pub(super) fn expr(&mut self, expr: &'s Expr, context: Context<'s>) {
        self.visit(expr, false, context);
    }

    pub(super) fn events(&mut self, events: impl IntoIterator<Item = &'s Expr>, context: Context<'s>) {
        events.into_iter().for_each(|event| self.visit(event, true, context));
    }

    fn visit(&mut self, expr: &'s Expr, is_event: bool, context: Context<'s>) {
        match &expr.kind {
            ExprKind::Number(_) | ExprKind::Text(_) => {}
            ExprKind::Name(name) if !is_event => self.number(name, None),
            ExprKind::Name(name) if matches!(name.word(), Some("true" | "false" | "ends")) => {}
            ExprKind::Name(name) => self.nodes([name], None, context),
            ExprKind::State(name, state) => {
                self.nodes([&**name], None, context);
                if let Some(noted) = self.occurrences.last_mut().filter(|_| name.indices.is_empty()) {
                    noted.symbol.stem = format!("{}={}", name.stem.as_str(), state.as_str()).into();
                    noted.range.end = expr.span.range().end;
                }
            }
            ExprKind::Call(call) => self.call(call, context),
            ExprKind::Chain(first, rest) => {
                self.expr(first, context);
                rest.iter().for_each(|(_, operand)| self.expr(operand, context));
            }
            ExprKind::Tower(storeys) => storeys.iter().for_each(|storey| self.expr(&storey.base, context)),
            ExprKind::Compare(left, _, right) => {
                [left, right].into_iter().for_each(|it| self.expr(it, context))
            }
            ExprKind::Not(inner) => self.visit(inner, true, context),
            ExprKind::And(parts) | ExprKind::Or(parts) => self.events(parts, context),
            ExprKind::Qualified(inner, qualifiers) => {
                let context = self.qualifiers(qualifiers, context);
                self.expr(inner, context);
            }
        }
    }

    /// Returns the model's family.
    pub(super) fn model(&mut self, model: &'s Model) -> usize {
        self.models.push(model);
        let last_net = (self.last_net, Host::LastNet);
        match &model.kind {
            ModelKind::Name(name) | ModelKind::Instance(name, _) => {
                self.note(name, Scope::Models, None, Host::Current);
                return self.named.get(&name.stem).map_or(IMPORTED, |&(family, _)| family);
            }
            ModelKind::Identity(set) | ModelKind::Dead(set) | ModelKind::Drop(set) => {
                self.sets([set], last_net)
            }
            ModelKind::Constant(transactions) => self.sets(transactions, last_net),
            ModelKind::Cell { node, within: None } => self.nodes([node], None, last_net),
            ModelKind::Sum { inputs, branches } => {
                self.sets(
                    [inputs].into_iter().chain(branches.iter().flat_map(|branch| &branch.case)),
                    last_net,
                );
                return self.family(self.last_net, branches.iter().map(|branch| &branch.body));
            }
            ModelKind::Parallel(parts) | ModelKind::Sequence(parts) => {
                let first = self.model(&parts[0]);
                return self.family(first, &parts[1..]);
            }
            ModelKind::Cell { node, within: Some(within) } => {
                let family = self.model(within);
                self.nodes([node], None, (family, Host::Written(within)));
                return family;
            }
            ModelKind::Unfold { net, depth } => {
                if let Some(depth) = depth {
                    self.expr(depth, (self.current, Host::Current));
                }
                return self.model(net);
            }
            ModelKind::Restricted(base, restrictions) => {
                let family = self.model(base);
                self.sets(restrictions.iter().map(|(_, set)| set), (family, Host::Written(base)));
                return family;
            }
        }
        self.last_net
    }

    fn family(&mut self, first: usize, others: impl IntoIterator<Item = &'s Model>) -> usize {
        others.into_iter().fold(first, |family, other| {
            let other = self.model(other);
            self.join(family, other)
        })
    }
}
