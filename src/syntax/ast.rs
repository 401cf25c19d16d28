//! The syntax tree. Operators hold lists of operands, so only brackets make it deeper.

use crate::diagnostic::{Diagnostic, Span};
use crate::name::Name;

#[derive(Debug)]
pub struct Script {
    pub statements: Vec<Statement>,
    /// The text stops inside a block, a bracket or an expression: more lines could complete it.
    pub unfinished: bool,
}

#[derive(Debug)]
pub struct Spanned<T> {
    pub kind: T,
    pub span: Span,
}

pub type Statement = Spanned<StatementKind>;
pub type Expr = Spanned<ExprKind>;
pub type Event = Spanned<EventKind>;
pub type Model = Spanned<ModelKind>;
/// `{a, b}` or `∅`.
pub type Set = Spanned<Vec<Ident>>;
/// A string without its quotes.
pub type Text = Spanned<String>;

/// A name as written: `p1`, `` `Send Fine` `` or `fork[i + 1]`.
#[derive(Debug)]
pub struct Ident {
    /// Without backticks or indices, in Unicode normal form C.
    pub stem: Name,
    /// `x[i, j]` is the same as `x[i][j]`.
    pub indices: Box<[Expr]>,
    pub span: Span,
}

#[derive(Debug)]
pub enum StatementKind {
    Declare(Declaration),
    /// `net N { … }`
    NetBlock {
        name: Ident,
        body: Vec<Statement>,
    },
    /// `net N = MODEL`
    Net {
        name: Ident,
        model: Box<Model>,
    },
    /// `term T : {p} -> {q} = MODEL`
    Term {
        name: Ident,
        signature: Option<Box<(Set, Set)>>,
        model: Box<Model>,
    },
    Use(Box<Model>),
    Import {
        path: Text,
        name: Option<Ident>,
    },
    Assert {
        left: Box<Expr>,
        comparison: Comparison,
        right: Box<Expr>,
    },
    Evaluate(Box<Expr>),
    Command(Box<Command>, Vec<Qualifier>),
    /// Text that does not parse.
    Invalid(Box<Diagnostic>),
}

/// What may stand in a block.
#[derive(Debug)]
pub enum Declaration {
    Transition { name: Ident, pre: Vec<Ident>, post: Vec<Ident>, weight: Option<Box<Expr>> },
    Marked(Vec<Ident>),
    Place(Vec<Ident>),
    Prior { place: Ident, chance: Box<Expr> },
    JointPrior(Vec<Entry>),
    Choose(Vec<Entry>),
    Weights { race: bool },
    Event { name: Ident, event: Box<Event> },
    Let { name: Ident, value: Box<Expr> },
    Param(Vec<Ident>),
    For { index: Ident, from: Box<Expr>, to: Box<Expr>, body: Vec<Statement> },
}

/// `{e, g}: 1/8`. A lone name is a set of one, and `_` is no value.
#[derive(Debug)]
pub struct Entry {
    pub set: Set,
    pub value: Option<Expr>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

/// Each `given` is a list of conjuncts, empty if there is no evidence.
#[derive(Debug)]
pub enum Command {
    /// `channel(causes -> effects | given)`; `joint` has no causes.
    Table {
        causes: Vec<Event>,
        effects: Vec<Event>,
        given: Vec<Event>,
    },
    Marginals {
        given: Vec<Event>,
    },
    Runs {
        given: Vec<Event>,
    },
    Explain {
        count: Option<Expr>,
        given: Vec<Event>,
    },
    Sample {
        count: Option<Expr>,
        given: Vec<Event>,
        seed: Option<Expr>,
    },
    Sensitivity {
        events: Vec<Event>,
        given: Vec<Event>,
    },
    Show(Stage),
    Draw {
        picture: Picture,
        path: Text,
        given: Vec<Event>,
    },
    Plot {
        formula: Expr,
        parameter: Ident,
        path: Text,
    },
    Export {
        path: Text,
    },
}

#[derive(Debug)]
pub enum Stage {
    Net,
    Cells,
    Canonical,
    Term,
    Type,
    Choices,
    /// With the orders π and ρ, if they are given.
    Matrix(Option<(Set, Set)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Picture {
    Net,
    Diagram,
    BayesNet,
}

#[derive(Debug)]
pub enum ExprKind {
    /// A decimal literal, in ASCII.
    Number(Box<str>),
    Name(Ident),
    /// Operators of one precedence, applied from the left.
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
    /// `-a ^ b ^ -c`, applied from the right. A plain `-a` is a tower of one storey.
    Tower(Vec<Storey>),
    Probability {
        events: Vec<Event>,
        given: Vec<Event>,
    },
    Expected {
        transition: Ident,
        given: Vec<Event>,
    },
    Diff {
        formula: Box<Expr>,
        parameter: Ident,
    },
    Qualified(Box<Expr>, Vec<Qualifier>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

/// The sign applies after `base` is raised to the storeys that follow.
#[derive(Debug)]
pub struct Storey {
    pub negated: bool,
    pub base: Expr,
}

#[derive(Debug)]
pub enum Qualifier {
    In(Model),
    At(Vec<(Ident, Expr)>),
}

#[derive(Debug)]
pub enum EventKind {
    Constant(bool),
    Ends,
    /// A place, a transition or a named event. `X = x` is the name `X=x`.
    Name {
        name: Ident,
        state: Option<Name>,
    },
    Final(Ident),
    Not(Box<Event>),
    And(Vec<Event>),
    Or(Vec<Event>),
    Soft {
        event: Box<Event>,
        if_true: Box<Expr>,
        if_false: Box<Expr>,
    },
}

#[derive(Debug)]
pub enum ModelKind {
    Name(Ident),
    Identity(Set),
    Dead(Set),
    Drop(Set),
    Constant(Vec<Set>),
    Parallel(Vec<Model>),
    Sequence(Vec<Model>),
    Sum { inputs: Set, branches: Vec<Branch> },
    Cell { node: Ident, within: Option<Box<Model>> },
    Unfold { net: Box<Model>, depth: Option<Box<Expr>> },
    Restricted(Box<Model>, Vec<(Restriction, Set)>),
}

/// `{p} => T`. The case `_` is `None`.
#[derive(Debug)]
pub struct Branch {
    pub case: Option<Set>,
    pub body: Model,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Restriction {
    /// `@`: only these inputs get a token.
    Mark,
    /// `\`: these inputs are dead.
    Remove,
}

impl Command {
    /// The evidence, which is empty if the command has or takes none.
    pub fn given(&self) -> &[Event] {
        match self {
            Command::Table { given, .. }
            | Command::Marginals { given }
            | Command::Runs { given }
            | Command::Explain { given, .. }
            | Command::Sample { given, .. }
            | Command::Sensitivity { given, .. }
            | Command::Draw { given, .. } => given,
            Command::Show(_) | Command::Plot { .. } | Command::Export { .. } => &[],
        }
    }
}

impl Statement {
    /// Whether it may change the environment, rather than only ask or write.
    pub fn defines(&self) -> bool {
        !matches!(
            self.kind,
            StatementKind::Assert { .. } | StatementKind::Evaluate(_) | StatementKind::Command(..)
        )
    }

    /// The statements in its block, if it has one.
    pub fn body(&self) -> &[Statement] {
        match &self.kind {
            StatementKind::NetBlock { body, .. } | StatementKind::Declare(Declaration::For { body, .. }) => {
                body
            }
            _ => &[],
        }
    }
}

/// The syntax errors in these statements and their blocks, in order.
pub fn errors(statements: &[Statement]) -> Vec<&Diagnostic> {
    statements
        .iter()
        .flat_map(|statement| match &statement.kind {
            StatementKind::Invalid(error) => vec![&**error],
            _ => errors(statement.body()),
        })
        .collect()
}
