//! The names in queries, numbers, events and terms.

use super::{Context, IMPORTED, Walk};
use crate::lsp::index::{Host, Scope};
use crate::syntax::ast::{Command, Event, EventKind, Expr, ExprKind, Model, ModelKind, Qualifier, Stage};

impl<'s> Walk<'s> {
    pub(super) fn command(&mut self, command: &'s Command, context: Context<'s>) {
        self.events(command.given(), context);
        match command {
            Command::Table { causes, effects, .. } => self.events(causes.iter().chain(effects), context),
            Command::Explain { count, .. } => count.iter().for_each(|count| self.expr(count, context)),
            Command::Sample { count, seed, .. } => {
                for it in count.iter().chain(seed) {
                    self.expr(it, context);
                }
            }
            Command::Sensitivity { events, .. } => self.events(events, context),
            Command::Show(Stage::Matrix(Some((pi, rho)))) => self.sets([pi, rho], context),
            Command::Plot { formula, parameter, .. } => {
                self.expr(formula, context);
                self.number(parameter, None);
            }
            Command::Marginals { .. }
            | Command::Runs { .. }
            | Command::Show(_)
            | Command::Draw { .. }
            | Command::Export { .. } => {}
        }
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
        match &expr.kind {
            ExprKind::Number(_) => {}
            ExprKind::Name(ident) => self.number(ident, None),
            ExprKind::Chain(first, rest) => {
                self.expr(first, context);
                for (_, operand) in rest {
                    self.expr(operand, context);
                }
            }
            ExprKind::Tower(storeys) => storeys.iter().for_each(|storey| self.expr(&storey.base, context)),
            ExprKind::Probability { events, given } => self.events(events.iter().chain(given), context),
            ExprKind::Expected { transition, given } => {
                self.nodes([transition], None, context);
                self.events(given, context);
            }
            ExprKind::Diff { formula, parameter } => {
                self.expr(formula, context);
                self.number(parameter, None);
            }
            ExprKind::Qualified(inner, qualifiers) => {
                let context = self.qualifiers(qualifiers, context);
                self.expr(inner, context);
            }
        }
    }

    pub(super) fn events(&mut self, events: impl IntoIterator<Item = &'s Event>, context: Context<'s>) {
        for event in events {
            self.event(event, context);
        }
    }

    fn event(&mut self, event: &'s Event, context: Context<'s>) {
        match &event.kind {
            EventKind::Constant(_) | EventKind::Ends => {}
            EventKind::Name { name, state: None } | EventKind::Final(name) => {
                self.nodes([name], None, context)
            }
            EventKind::Name { name, state: Some(state) } => {
                self.nodes([name], None, context);
                if let Some(noted) = self.occurrences.last_mut().filter(|_| name.indices.is_empty()) {
                    noted.symbol.stem = format!("{}={}", name.stem.as_str(), state.as_str()).into();
                    noted.range.end = event.span.range().end;
                }
            }
            EventKind::Not(inner) => self.event(inner, context),
            EventKind::And(parts) | EventKind::Or(parts) => self.events(parts, context),
            EventKind::Soft { event, if_true, if_false } => {
                self.event(event, context);
                self.expr(if_true, context);
                self.expr(if_false, context);
            }
        }
    }

    /// Returns the model's family.
    pub(super) fn model(&mut self, model: &'s Model) -> usize {
        self.models.push(model);
        let last_net = (self.last_net, Host::LastNet);
        match &model.kind {
            ModelKind::Name(name) => {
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
