//! Runs a document's statements one at a time, each under a deadline.

use std::time::Instant;

use super::document::{Document, OWN};
use super::index::{Host, Occurrence};
use crate::diagnostic::Source;
use crate::elaborate::Elaborator;
use crate::name::Name;
use crate::session::{Answer, Mode, Options, Output, Reply, Session, Status, Subject};
use crate::syntax::ast::{Declaration, Ident, Statement, StatementKind};
use crate::syntax::tokens;

/// A query gets this share of the usual limits, which bounds its memory.
const QUERY_SCALE: f64 = 0.1;

pub(super) struct Replay<'d> {
    pub session: Session,
    /// No definition has failed. Otherwise the models are incomplete, and their answers would be wrong.
    pub is_sound: bool,
    document: &'d Document,
}

impl<'d> Replay<'d> {
    /// `mode` is `Check` or `Preview`, which write no file.
    pub fn new(document: &'d Document, mode: Mode) -> Self {
        let mut session = Session::with_options(Options { mode, ..Options::default() });
        session.options.budget.stop = document.stale.clone();
        session.sources.add(match &document.path {
            Some(path) => Source::file(path, &*document.text),
            None => Source::new(document.uri.as_str(), &*document.text),
        });
        Replay { session, is_sound: true, document }
    }

    /// After the definitions among the first `count` statements.
    pub fn after(document: &'d Document, mode: Mode, count: usize) -> Self {
        let mut replay = Replay::new(document, mode);
        for statement in document.statements()[..count].iter().filter(|it| may_define(it, &document.text)) {
            replay.step(statement);
        }
        replay.settle();
        replay
    }

    /// Like [`Replay::after`], and on through the declarations that later extend the same model.
    pub fn completing(document: &'d Document, mode: Mode, count: usize) -> Self {
        use StatementKind::{Import, Net, NetBlock, Use};
        let keeps_model =
            |it: &&Statement| !matches!(it.kind, NetBlock { .. } | Net { .. } | Use(_) | Import { .. });
        Replay::after(
            document,
            mode,
            count + document.statements()[count..].iter().take_while(keeps_model).count(),
        )
    }

    /// Far enough to know what the name means where it stands.
    pub fn around(document: &'d Document, mode: Mode, occurrence: &Occurrence) -> Self {
        let through = document.statements_up_to(occurrence.range.start);
        let in_block = document.statements()[through - 1].body().next().is_some();
        match occurrence.host {
            Host::Growing => Replay::completing(document, mode, through),
            _ if occurrence.declares.is_some() || in_block => Replay::after(document, mode, through),
            _ => Replay::after(document, mode, through - 1),
        }
    }

    /// The name with its indices worked out. In a loop it has no one value.
    pub fn name(&mut self, occurrence: &Occurrence) -> Option<Name> {
        if occurrence.range.end > occurrence.ident.span.range().end {
            return Some(occurrence.symbol.stem.clone());
        }
        let is_fixed = !occurrence.in_loop || occurrence.ident.indices.is_empty();
        self.elaborator().mention(occurrence.ident).ok().filter(|_| is_fixed).map(|mention| mention.name)
    }

    pub fn host(&mut self, host: Host) -> Option<Subject> {
        match host {
            Host::Growing | Host::Current => Some(self.session.env.current().clone()),
            Host::LastNet => Some(self.session.env.last_net().clone()),
            Host::Written(model) => self.elaborator().subject(model).ok(),
        }
    }

    pub fn elaborator(&mut self) -> Elaborator<'_> {
        self.allow(false);
        Elaborator::new(&mut self.session.env, &self.session.options, &self.session.sources, None)
    }

    /// The outputs of a statement, after those of the declarations that it ends.
    pub fn step(&mut self, statement: &Statement) -> Vec<Output> {
        if self.document.is_stale() {
            self.is_sound = false;
            return vec![];
        }
        let continues = matches!(statement.kind, StatementKind::Declare(_) | StatementKind::Invalid(_));
        let mut outputs = if continues { vec![] } else { self.settle() };
        let text = &self.document.text;
        let defines = statement.span.source == OWN && may_define(statement, text);
        self.allow(defines);
        if named_answer(statement, text).is_some() {
            self.session.options.budget.scale = QUERY_SCALE;
        }
        // The answers of an imported script have no place to be shown.
        self.session.options.definitions_only = self.session.options.mode == Mode::Preview
            && matches!(statement.kind, StatementKind::Import { .. });
        let status = self.session.step(statement, &mut |output, _| outputs.push(output));
        self.is_sound &= !defines || status != Status::Failed;
        outputs
    }

    /// The value that `let x = P(…)` has just given its name.
    pub fn answer_named_by(&mut self, statement: &Statement) -> Option<Reply> {
        let name = named_answer(statement, &self.document.text).filter(|_| self.is_sound)?;
        let name = self.elaborator().mention(name).ok()?.name;
        let answer = Answer::Number(self.session.env.number(name.as_str())?.number()?.clone());
        Some(Reply::new(statement.span, answer, self.session.env.current().model.clone()))
    }

    pub fn settle(&mut self) -> Vec<Output> {
        let mut outputs = vec![];
        self.allow(true);
        self.is_sound &= self.session.settle(&mut |output, _| outputs.push(output)) != Status::Failed;
        outputs
    }

    /// Starts the clock for one statement.
    fn allow(&mut self, defines: bool) {
        let is_query = !defines && self.session.options.mode == Mode::Preview;
        let settings = self.document.settings;
        let (time, scale) =
            if is_query { (settings.query_time, QUERY_SCALE) } else { (settings.long_time(), 1.0) };
        let budget = &mut self.session.options.budget;
        (budget.deadline, budget.scale) = (Some(Instant::now() + time), scale);
    }
}

/// The name in a `let` whose value holds a query.
pub(super) fn named_answer<'s>(statement: &'s Statement, text: &str) -> Option<&'s Ident> {
    let StatementKind::Declare(Declaration::Let { name, value }) = &statement.kind else { return None };
    let words: Vec<_> = words(&text[value.span.range()]).collect();
    words.windows(2).any(|pair| matches!(pair, ["P" | "expected", "("])).then_some(name)
}

/// A statement that does not parse may be meant to define something, unless each of its lines is a query.
fn may_define(statement: &Statement, text: &str) -> bool {
    let StatementKind::Invalid(_) = statement.kind else { return statement.defines() };
    !text[statement.span.range()].split(['\n', '\r']).all(defines_nothing)
}

fn defines_nothing(line: &str) -> bool {
    const QUERIES: &str = "P expected diff joint channel marginals runs explain sample sensitivity assert show draw plot export";
    match words(line).collect::<Vec<_>>()[..] {
        [] => true,
        // A transition may be called `sample`, and may have lost its colon.
        [_, ":" | "[", ..] => false,
        [first, ref rest @ ..] if rest.iter().any(|word| matches!(*word, "->" | "→" | "⟶" | "−>")) => {
            matches!(first, "channel" | "show")
        }
        [first, ..] => QUERIES.split(' ').any(|query| query == first),
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    tokens(text).filter(|token| !token.is_layout()).map(|token| token.text)
}
