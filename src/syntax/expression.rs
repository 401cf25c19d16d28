//! Parse tree to numbers, events and models. The grammar lists operators flat, and precedence is
//! applied here by splitting the list at the loosest operator first.

use super::Rule;
use super::ast::{
    Branch, Event, EventKind, Expr, ExprKind, Model, ModelKind, Operator, Qualifier, Restriction, Spanned,
    Storey,
};
use super::node::{Node, unquote};

impl Node<'_> {
    pub(super) fn expr(&self) -> Expr {
        let kind = match self.rule() {
            Rule::arithmetic | Rule::integer => return sum(&self.children().collect::<Vec<_>>()),
            Rule::number => ExprKind::Number(self.text().replace('−', "-").into()),
            Rule::name => ExprKind::Name(self.ident()),
            Rule::probability => ExprKind::Probability { events: self.events(), given: self.given() },
            Rule::expected => ExprKind::Expected { transition: self.name(), given: self.given() },
            Rule::diff => {
                ExprKind::Diff { formula: Box::new(self.first(Rule::expr).expr()), parameter: self.name() }
            }
            _ => {
                let subject = self.nth(0).expr();
                let qualifiers = self.qualifiers();
                if qualifiers.is_empty() {
                    return subject;
                }
                ExprKind::Qualified(Box::new(subject), qualifiers)
            }
        };
        self.spanned(kind)
    }

    /// The `in` and `at` clauses that follow the first child.
    pub(super) fn qualifiers(&self) -> Vec<Qualifier> {
        self.children().skip(1).map(|clause| clause.qualifier()).collect()
    }

    fn qualifier(&self) -> Qualifier {
        let binding = |binding: Node| (binding.name(), binding.first(Rule::arithmetic).expr());
        match self.find(Rule::model) {
            Some(model) => Qualifier::In(model.model()),
            None => Qualifier::At(self.all(Rule::binding).map(binding).collect()),
        }
    }

    /// The comma-separated events among the children.
    pub(super) fn events(&self) -> Vec<Event> {
        self.first(Rule::events).all(Rule::event).map(|event| event.event()).collect()
    }

    pub(super) fn given(&self) -> Vec<Event> {
        self.find(Rule::evidence).map(|evidence| evidence.events()).unwrap_or_default()
    }

    pub(super) fn event(&self) -> Event {
        self.two_levels(Rule::kw_or, EventKind::Or, EventKind::And, Node::literal)
    }

    fn literal(&self) -> Event {
        let negations = self.all(Rule::kw_not).count();
        let fact = self.nth(negations);
        let kind = match fact.rule() {
            Rule::kw_true => EventKind::Constant(true),
            Rule::kw_false => EventKind::Constant(false),
            Rule::kw_ends => EventKind::Ends,
            Rule::name => EventKind::Name { name: fact.ident(), state: None },
            Rule::has_state => {
                EventKind::Name { name: fact.name(), state: Some(unquote(fact.first(Rule::state).text())) }
            }
            Rule::is_final => EventKind::Final(fact.name()),
            Rule::soft => EventKind::Soft {
                event: Box::new(fact.first(Rule::event).event()),
                if_true: Box::new(fact.first(Rule::expr).expr()),
                if_false: Box::new(fact.last(Rule::expr).expr()),
            },
            _ => EventKind::And(self.events()),
        };
        if negations.is_multiple_of(2) {
            return self.spanned(kind);
        }
        let span = fact.span().to(self.span());
        self.spanned(EventKind::Not(Box::new(Spanned { kind, span })))
    }

    /// The model after `in`, if there is one among the children.
    fn within(&self) -> Option<Box<Model>> {
        self.find(Rule::in_model).map(|clause| Box::new(clause.first(Rule::model).model()))
    }

    pub(super) fn model(&self) -> Model {
        self.two_levels(Rule::semicolon, ModelKind::Sequence, ModelKind::Parallel, Node::operand)
    }

    fn operand(&self) -> Model {
        let model = match self.find(Rule::model) {
            Some(inner) => {
                Spanned { kind: inner.model().kind, span: self.span().to(self.first(Rule::close).span()) }
            }
            None => self.nth(0).primary(),
        };
        let signs = self.children().filter_map(|child| match child.rule() {
            Rule::at_sign => Some(Restriction::Mark),
            Rule::backslash => Some(Restriction::Remove),
            _ => None,
        });
        let restrictions: Vec<_> = signs.zip(self.all(Rule::set).map(|set| set.set())).collect();
        if restrictions.is_empty() {
            return model;
        }
        self.spanned(ModelKind::Restricted(Box::new(model), restrictions))
    }

    fn primary(&self) -> Model {
        let set = || self.first(Rule::set).set();
        let branch = |branch: Node| Branch {
            case: branch.find(Rule::set).map(|case| case.set()),
            body: branch.first(Rule::model).model(),
            span: branch.span(),
        };
        self.spanned(match self.rule() {
            Rule::identity => ModelKind::Identity(set()),
            Rule::dead => ModelKind::Dead(set()),
            Rule::discard => ModelKind::Drop(set()),
            Rule::constant => ModelKind::Constant(self.all(Rule::set).map(|s| s.set()).collect()),
            Rule::sum => {
                ModelKind::Sum { inputs: set(), branches: self.all(Rule::branch).map(branch).collect() }
            }
            Rule::cell => ModelKind::Cell { node: self.name(), within: self.within() },
            Rule::unfold => ModelKind::Unfold {
                net: Box::new(self.first(Rule::model).model()),
                depth: self.find(Rule::expr).map(|depth| Box::new(depth.expr())),
            },
            _ => ModelKind::Name(self.ident()),
        })
    }

    /// Operands that alternate with two operators, of which `loose` binds less tightly.
    fn two_levels<T>(
        &self,
        loose: Rule,
        outer: fn(Vec<Spanned<T>>) -> T,
        inner: fn(Vec<Spanned<T>>) -> T,
        operand: fn(&Self) -> Spanned<T>,
    ) -> Spanned<T> {
        let children: Vec<_> = self.children().collect();
        let group = |nodes: &[Self]| join(nodes.iter().step_by(2).map(operand).collect(), inner);
        join(children.split(|child| child.rule() == loose).map(group).collect(), outer)
    }
}

fn join<T>(mut operands: Vec<Spanned<T>>, operator: fn(Vec<Spanned<T>>) -> T) -> Spanned<T> {
    if operands.len() == 1 {
        return operands.remove(0);
    }
    let span = operands[0].span.to(operands[operands.len() - 1].span);
    Spanned { kind: operator(operands), span }
}

fn sum(nodes: &[Node]) -> Expr {
    chain(nodes, &[(Rule::plus, Operator::Add), (Rule::minus, Operator::Subtract)], product)
}

fn product(nodes: &[Node]) -> Expr {
    let operators = [
        (Rule::times, Operator::Multiply),
        (Rule::slash, Operator::Divide),
        (Rule::percent, Operator::Remainder),
    ];
    chain(nodes, &operators, tower)
}

fn chain(nodes: &[Node], operators: &[(Rule, Operator)], operand: fn(&[Node]) -> Expr) -> Expr {
    use Rule::{caret, minus, percent, plus, slash, times};
    // A minus that follows another operator is a sign.
    let infix = |at: usize| {
        let (_, operator) = operators.iter().find(|(rule, _)| *rule == nodes[at].rule())?;
        let is_sign = matches!(nodes[at - 1].rule(), plus | minus | times | slash | percent | caret);
        (!is_sign).then_some((at, *operator))
    };
    let cuts: Vec<_> = (1..nodes.len()).filter_map(infix).collect();
    let end = |cut: usize| cuts.get(cut).map_or(nodes.len(), |(at, _)| *at);
    let first = operand(&nodes[..end(0)]);
    let rest: Vec<_> = (cuts.iter().enumerate())
        .map(|(cut, &(at, operator))| (operator, operand(&nodes[at + 1..end(cut + 1)])))
        .collect();
    match rest.last() {
        Some((_, last)) => {
            Spanned { span: first.span.to(last.span), kind: ExprKind::Chain(Box::new(first), rest) }
        }
        None => first,
    }
}

fn tower(nodes: &[Node]) -> Expr {
    if let [atom] = nodes {
        return atom.expr();
    }
    let storey = |nodes: &[Node]| {
        let signs = nodes.iter().take_while(|node| node.rule() == Rule::minus).count();
        let atom = signs + usize::from(nodes[signs].rule() == Rule::open);
        Storey { negated: signs % 2 == 1, base: nodes[atom].expr() }
    };
    Spanned {
        kind: ExprKind::Tower(nodes.split(|node| node.rule() == Rule::caret).map(storey).collect()),
        span: nodes[0].span().to(nodes[nodes.len() - 1].span()),
    }
}
