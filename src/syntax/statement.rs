//! Parse tree to statements.

use super::Rule;
use super::ast::{Command, Comparison, Declaration, Entry, Picture, Spanned, Stage, StatementKind};
use super::node::Node;

impl Node<'_> {
    /// A block comes back with an empty body.
    pub(super) fn statement(&self) -> StatementKind {
        let model = || Box::new(self.first(Rule::model).model());
        match self.rule() {
            Rule::net_head => StatementKind::NetBlock { name: self.name(), body: vec![] },
            Rule::define_net => StatementKind::Net { name: self.name(), model: model() },
            Rule::define_term => StatementKind::Term {
                name: self.name(),
                signature: self.find(Rule::signature).map(|signature| {
                    Box::new((signature.first(Rule::set).set(), signature.last(Rule::set).set()))
                }),
                model: model(),
            },
            Rule::use_model => StatementKind::Use(model()),
            Rule::import => StatementKind::Import { path: self.string(), name: self.names().pop() },
            Rule::assert => StatementKind::Assert {
                left: Box::new(self.first(Rule::expr).expr()),
                comparison: self.first(Rule::comparison).comparison(),
                right: Box::new(self.last(Rule::expr).expr()),
            },
            Rule::expr => StatementKind::Evaluate(Box::new(self.expr())),
            Rule::command => StatementKind::Command(Box::new(self.nth(0).command()), self.qualifiers()),
            _ => StatementKind::Declare(self.declaration()),
        }
    }

    fn declaration(&self) -> Declaration {
        let names = || self.first(Rule::names).names();
        let value = || self.find(Rule::expr).map(|expr| Box::new(expr.expr()));
        let required = || Box::new(self.first(Rule::expr).expr());
        match self.rule() {
            Rule::transition => Declaration::Transition {
                name: self.name(),
                pre: names(),
                post: self.find(Rule::outputs).map(|outputs| outputs.names()).unwrap_or_default(),
                weight: value(),
            },
            Rule::marked => Declaration::Marked(names()),
            Rule::place => Declaration::Place(names()),
            Rule::param => Declaration::Param(names()),
            Rule::prior => match value() {
                Some(chance) => Declaration::Prior { place: self.name(), chance },
                None => Declaration::JointPrior(self.entries()),
            },
            Rule::choose => Declaration::Choose(self.entries()),
            Rule::weights => Declaration::Weights { race: self.find(Rule::kw_race).is_some() },
            Rule::define_event => {
                Declaration::Event { name: self.name(), event: Box::new(self.first(Rule::event).event()) }
            }
            Rule::define_number => Declaration::Let { name: self.name(), value: required() },
            Rule::for_head => Declaration::For {
                index: self.name(),
                from: Box::new(self.first(Rule::arithmetic).expr()),
                to: Box::new(self.last(Rule::arithmetic).expr()),
                body: vec![],
            },
            rule => unreachable!("{rule:?} is not a declaration"),
        }
    }

    fn entries(&self) -> Vec<Entry> {
        let entry = |entry: Node| Entry {
            set: match entry.find(Rule::name) {
                Some(name) => name.spanned(vec![name.ident()]),
                None => entry.first(Rule::set).set(),
            },
            value: entry.find(Rule::expr).map(|expr| expr.expr()),
            span: entry.span(),
        };
        self.first(Rule::distribution).all(Rule::entry).map(entry).collect()
    }

    fn comparison(&self) -> Comparison {
        match self.nth(0).rule() {
            Rule::same => Comparison::Equal,
            Rule::differs => Comparison::Unequal,
            Rule::less => Comparison::Less,
            Rule::at_most => Comparison::AtMost,
            Rule::greater => Comparison::Greater,
            _ => Comparison::AtLeast,
        }
    }

    fn command(&self) -> Command {
        let number = |rule| self.find(rule).map(|node| node.first(Rule::arithmetic).expr());
        let given = self.given();
        match self.rule() {
            Rule::joint | Rule::channel => Command::Table {
                causes: self.find(Rule::causes).map(|causes| causes.events()).unwrap_or_default(),
                effects: self.events(),
                given,
            },
            Rule::marginals => Command::Marginals { given },
            Rule::runs => Command::Runs { given },
            Rule::explain => Command::Explain { count: number(Rule::count), given },
            Rule::sample => Command::Sample { count: number(Rule::count), given, seed: number(Rule::seed) },
            Rule::sensitivity => {
                let query = self.first(Rule::probability);
                Command::Sensitivity { events: query.events(), given: query.given() }
            }
            Rule::show => Command::Show(self.stage()),
            Rule::draw => {
                let picture = match self.nth(1).rule() {
                    Rule::kw_net => Picture::Net,
                    Rule::kw_diagram => Picture::Diagram,
                    _ => Picture::BayesNet,
                };
                Command::Draw { picture, path: self.string(), given }
            }
            Rule::plot => Command::Plot {
                formula: self.first(Rule::expr).expr(),
                parameter: self.name(),
                path: self.string(),
            },
            Rule::export => Command::Export { path: self.string() },
            rule => unreachable!("{rule:?} is not a command"),
        }
    }

    fn stage(&self) -> Stage {
        match self.nth(1).rule() {
            Rule::kw_net => Stage::Net,
            Rule::kw_cells => Stage::Cells,
            Rule::kw_canonical => Stage::Canonical,
            Rule::kw_term => Stage::Term,
            Rule::kw_type => Stage::Type,
            Rule::kw_choices => Stage::Choices,
            _ => Stage::Matrix(self.find(Rule::orders).map(|orders| {
                let empty = || Spanned { kind: vec![], span: orders.span() };
                let order = |rule| orders.find(rule).map_or_else(empty, |names| names.set());
                (order(Rule::names), order(Rule::outputs))
            })),
        }
    }
}
