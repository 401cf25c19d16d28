//! What has succeeded so far, for `:undo`, `:save` and `:reload`.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use crate::diagnostic::{Sources, Span};
use crate::name::in_quotes;
use crate::session::Env;
use crate::syntax::ast::{ExprKind, Statement, StatementKind};

const UNDO_STEPS: usize = 200;
/// Versions of a net share their structure, except across a `remove` or a change of net. The steps back hold
/// at most so many nodes of their own, which take about 200 bytes each.
const UNDO_NODES: usize = 1_000_000;

#[derive(Default)]
pub(super) struct Timeline {
    /// Statements that rebuild the present state.
    pub script: im::Vector<String>,
    pub last_load: Option<Load>,
    past: VecDeque<Moment>,
}

/// A file, and the state into which it was loaded.
#[derive(Clone)]
pub(super) struct Load {
    pub path: PathBuf,
    pub env: Env,
    pub script: im::Vector<String>,
}

struct Moment {
    env: Env,
    script: im::Vector<String>,
    last_load: Option<Load>,
    /// The change that followed.
    change: String,
    /// Those of its net, if the next moment does not share them.
    own_nodes: usize,
}

impl Timeline {
    /// Adds statements that succeeded, with the environment before them if they changed it.
    pub fn record(&mut self, statements: Vec<String>, before: Option<Env>) {
        if let Some(env) = before {
            self.checkpoint(env, statements.join("\n"));
        }
        self.script.extend(statements);
    }

    /// Keeps the present, whose environment is `env`, so that `change` can be undone.
    pub fn checkpoint(&mut self, env: Env, change: String) {
        if let Some(last) = self.past.back_mut() {
            last.own_nodes = last.env.current().model.net().nodes_apart_from(env.current().model.net());
        }
        while self.past.len() >= UNDO_STEPS
            || self.past.iter().map(|it| it.own_nodes).sum::<usize>() > UNDO_NODES
        {
            self.past.pop_front();
        }
        self.past.push_back(Moment {
            env: env.lightened(),
            own_nodes: 0,
            script: self.script.clone(),
            last_load: self.last_load.clone(),
            change,
        });
    }

    /// Goes back one change, and gives the environment before it and its text.
    pub fn undo(&mut self) -> Option<(Env, String)> {
        let moment = self.past.pop_back()?;
        (self.script, self.last_load) = (moment.script, moment.last_load);
        Some((moment.env, moment.change))
    }
}

/// The statement's text, such that it means the same in a script saved to any folder.
pub(super) fn replayable(statement: &Statement, sources: &Sources) -> String {
    let (mut text, whole) = (sources.text(statement.span).to_owned(), statement.span.range());
    for (path, span) in files_read(statement).into_iter().rev() {
        let range = span.range();
        text.replace_range(range.start - whole.start..range.end - whole.start, &absolute(Path::new(path)));
    }
    text
}

/// In order. A script looks for them beside itself.
fn files_read(statement: &Statement) -> Vec<(&str, Span)> {
    match &statement.kind {
        StatementKind::Import { path, .. } | StatementKind::Log { path, .. } => vec![(&path.kind, path.span)],
        StatementKind::Command(call, _) => {
            let operands = call.arguments.iter().chain(call.source.as_deref());
            let files = operands.filter_map(|operand| match &operand.kind {
                ExprKind::Text(path) => Some((path.as_str(), operand.span)),
                _ => None,
            });
            files.collect()
        }
        _ => statement.body().flat_map(files_read).collect(),
    }
}

pub(super) fn import(path: &Path) -> String {
    format!("import {}", absolute(path))
}

fn absolute(path: &Path) -> String {
    in_quotes(&std::path::absolute(path).unwrap_or_else(|_| path.to_owned()).to_string_lossy())
}
