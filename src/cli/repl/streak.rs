//! Declarations in a row, for which only the state before the first is kept.
//!
//! Keeping a state makes the next declaration copy what it changes, which takes ten times as long as the
//! declaration itself. So a state within a streak is made again, if a failure or `:undo` needs it.

use std::time::Duration;

use crate::session::{Env, Session, Sink, Status};
use crate::syntax::ast::{Statement, StatementKind};

/// Going through a streak again must not be noticed.
const LONGEST: Duration = Duration::from_millis(20);

pub(super) struct Streak {
    statements: Vec<Statement>,
    /// How long they took.
    time: Duration,
    /// A weight may be the answer of a query.
    float: bool,
}

impl Streak {
    pub fn new(float: bool) -> Streak {
        Streak { statements: Vec::new(), time: Duration::ZERO, float }
    }

    /// Whether carrying it out again has no effect but on the environment.
    pub fn admits(statement: &Statement) -> bool {
        matches!(statement.kind, StatementKind::Declare(_)) && statement.body().next().is_none()
    }

    pub fn has_room(&self, float: bool) -> bool {
        self.time < LONGEST && self.float == float
    }

    pub fn len(&self) -> usize {
        self.statements.len()
    }

    pub fn push(&mut self, statement: Statement, time: Duration) {
        self.statements.push(statement);
        self.time += time;
    }

    pub fn pop(&mut self) {
        self.statements.pop();
    }

    /// The state at its end, given that at its `start`.
    pub fn replay(&self, start: &Env, session: &Session) -> Env {
        let mut session = session.clone();
        (session.env, session.herald, session.options.float) = (start.clone(), None, self.float);
        for statement in &self.statements {
            session.venture(&mut drop, |session, sink| declare(session, statement, sink));
        }
        session.env
    }
}

/// One declaration as a whole input.
pub(super) fn declare(session: &mut Session, statement: &Statement, sink: Sink) -> Status {
    match session.step(statement, sink) {
        Status::Done => session.settle(sink),
        status => status,
    }
}
