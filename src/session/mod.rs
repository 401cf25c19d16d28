//! Environment + statement → new environment + results. Knows nothing of the terminal.

mod assert;
mod command;
mod complete;
mod files;
mod notices;
mod pictures;
mod problem;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use rustc_hash::FxHashSet;

pub use complete::{Candidate, CandidateKind, complete};
pub use files::save;
pub use notices::Herald;
pub use problem::file_error;

use crate::answer::Outlet;
pub use crate::answer::{Answer, Column, Listing, Output, Reply};
use crate::diagnostic::{Code, Diagnostic, Source, Sources};
use crate::elaborate::{Checked, Elaborator, Stop, fault, warning};
pub use crate::elaborate::{Env, Mode, Options, Subject};
use crate::limits::FAILURES;
use crate::model::Warning;
use crate::syntax::ast::{Script, Statement, StatementKind};
use crate::syntax::parse;

/// Takes each output as soon as there is one.
pub type Sink<'a> = &'a mut dyn FnMut(Output, &Sources);

/// How a statement or a script went, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Done,
    AssertionFailed,
    Failed,
}

#[derive(Clone, Default)]
pub struct Session {
    /// A statement that fails may leave this half changed. To take it back, keep a copy.
    pub env: Env,
    pub sources: Sources,
    pub options: Options,
    /// Pass over queries, assertions and commands, to get only a file's models.
    pub definitions_only: bool,
    /// Takes the warnings that arise during long work, at once. Without it they go to the sink afterwards.
    pub herald: Option<Herald>,
    heard: notices::Heard,
    /// The scripts that are being read, the outermost first.
    reading: Vec<PathBuf>,
    /// How many files they have imported.
    imports: usize,
}

impl Session {
    pub fn with_options(options: Options) -> Self {
        Session { options, ..Session::default() }
    }

    pub fn parse(&mut self, source: Source) -> Script {
        let id = self.sources.add(source);
        parse(&self.sources[id].text, id)
    }

    /// In `Mode::Run`, stops at the first error.
    pub fn perform(&mut self, statements: Vec<Statement>, sink: Sink) -> Status {
        let (mut status, mut failures) = (Status::Done, 0);
        for statement in statements {
            if failures == FAILURES {
                let error = Diagnostic::new(Code::TooLarge, format!("{FAILURES} statements have failed"));
                let error = error.label(statement.span, "checking stops here");
                return self.report(error.hint("mend the first errors, and check again"), sink);
            }
            let outcome = self.step(&statement, sink);
            failures += usize::from(outcome == Status::Failed);
            status = status.max(outcome);
            if status == Status::Failed && self.options.mode == Mode::Run {
                return status;
            }
        }
        status.max(self.settle(sink))
    }

    /// Carries out one statement. Call [`Session::settle`] after the last.
    pub fn step(&mut self, statement: &Statement, sink: Sink) -> Status {
        let mut status = Status::Done;
        if !matches!(statement.kind, StatementKind::Declare(_) | StatementKind::Invalid(_)) {
            status = self.settle(sink);
            if status == Status::Failed && self.options.mode == Mode::Run {
                return status;
            }
        }
        status.max(match &statement.kind {
            StatementKind::Import { path, name } => self.import(path, name.as_ref(), sink),
            _ if self.definitions_only && !statement.defines() => Status::Done,
            _ => self.elaborate(Some(statement), sink, |elaborator, outlet| {
                let result = execute(elaborator, statement, outlet);
                if result.is_err() {
                    elaborator.doubt(statement);
                }
                result
            }),
        })
    }

    /// Ends a run of declarations, and checks the current model as a whole.
    pub fn settle(&mut self, sink: Sink) -> Status {
        self.elaborate(None, sink, |elaborator, _| elaborator.settle())
    }

    /// The warnings of `check`: what can never fire, and what limits the meaning of answers.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let mut warnings = vec![];
        for subject in self.env.nets() {
            for found in subject.model.dead_transitions().into_iter().chain(subject.model.caveats()) {
                let is_an_echo = matches!(&found, Warning::NeverFires { transition, .. }
                    if self.env.is_in_doubt(subject, transition));
                let diagnostic = warning(&found, subject, subject.span);
                if !is_an_echo && !self.env.has_warned(subject, &diagnostic) {
                    warnings.push(diagnostic);
                }
            }
        }
        // `net M = N` shares the declarations of `N`.
        let mut seen = FxHashSet::default();
        warnings.retain(|warning| seen.insert((warning.span(), warning.message.clone())));
        warnings
    }

    fn elaborate(
        &mut self,
        statement: Option<&Statement>,
        sink: Sink,
        work: impl FnOnce(&mut Elaborator, Outlet) -> Checked<()>,
    ) -> Status {
        let notices = self.listen(statement);
        let (sources, mut status, mut unknown) = (&self.sources, Status::Done, vec![]);
        let mut outlet = |output: Output| {
            notices.drain().for_each(|warning| sink(Output::Diagnostic(warning), sources));
            if let Output::Diagnostic(diagnostic) = &output {
                status = status.max(Status::after(diagnostic));
                unknown.extend((diagnostic.code == Code::UnknownName).then(|| diagnostic.clone()));
            }
            sink(output, sources);
        };
        let span = statement.map(|statement| statement.span);
        let mut elaborator = Elaborator::new(&mut self.env, &self.options, sources, span);
        if let Err(Stop::Fault(fault)) = work(&mut elaborator, &mut outlet) {
            elaborator.diagnostics.push(fault);
        }
        elaborator.diagnostics.into_iter().map(Output::Diagnostic).for_each(outlet);
        notices.drain().for_each(|warning| sink(Output::Diagnostic(warning), sources));
        self.stop_listening(&notices);
        self.env.count_unknown(&unknown);
        status
    }

    fn report(&self, diagnostic: Diagnostic, sink: Sink) -> Status {
        let status = Status::after(&diagnostic);
        sink(Output::Diagnostic(diagnostic), &self.sources);
        status
    }
}

impl Status {
    fn after(diagnostic: &Diagnostic) -> Status {
        match diagnostic.code {
            code if code.is_warning() => Status::Done,
            Code::AssertionFailed => Status::AssertionFailed,
            _ => Status::Failed,
        }
    }
}

/// The warnings about a reply come before it.
fn send(elaborator: &mut Elaborator, reply: Reply, outlet: Outlet) -> Checked<()> {
    elaborator.diagnostics.drain(..).map(Output::Diagnostic).for_each(&mut *outlet);
    outlet(Output::Reply(reply));
    Ok(())
}

fn execute(elaborator: &mut Elaborator, statement: &Statement, outlet: Outlet) -> Checked<()> {
    let span = statement.span;
    if elaborator.options.mode == Mode::Run {
        elaborator.options.budget.poll().map_err(|error| fault(&error, span))?;
    }
    match &statement.kind {
        StatementKind::Evaluate(expr) => {
            let number = elaborator.number(expr)?;
            let answer = Answer::Number(if elaborator.options.float { number.to_float() } else { number });
            let reply = Reply::new(span, answer, elaborator.env.current().model.clone());
            send(elaborator, reply, outlet)
        }
        StatementKind::Command(command, qualifiers) => {
            let reply = command::run(elaborator, command, qualifiers, span)?;
            send(elaborator, reply, outlet)
        }
        StatementKind::Assert { left, comparison, right } => {
            assert::check(elaborator, left, *comparison, right)
        }
        StatementKind::Declare(declaration) => elaborator.declare(declaration, span),
        StatementKind::NetBlock { name, body } => elaborator.net_block(name, body),
        StatementKind::Net { name, model } => elaborator.define_net(name, model),
        StatementKind::Term { name, signature, model } => {
            elaborator.define_term(name, signature.as_deref(), model)
        }
        StatementKind::Use(model) => elaborator.use_model(model),
        StatementKind::Invalid(error) => Err(Diagnostic::clone(error).into()),
        StatementKind::Import { .. } => unreachable!("the session reads files itself"),
    }
}
