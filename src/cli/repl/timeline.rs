//! What has succeeded so far, for `:undo`, `:save` and `:reload`.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use crate::diagnostic::Sources;
use crate::session::Env;
use crate::syntax::ast::{Statement, StatementKind};

const UNDO_STEPS: usize = 200;
/// Each step back may hold a copy of a net, so large nets get fewer steps.
const UNDO_NODES: usize = 2_000_000;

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
        let net = env.current().model.net();
        let steps = UNDO_STEPS.min(UNDO_NODES / (1 + net.places().len() + net.transitions().len()));
        self.past.drain(..(self.past.len() + 1).saturating_sub(steps.max(1)));
        self.past.push_back(Moment {
            env,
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
    match &statement.kind {
        StatementKind::Import { path, .. } => {
            let rest = sources.text(path.span.after().to(statement.span));
            import(Path::new(&path.kind)) + rest
        }
        _ => sources.text(statement.span).to_owned(),
    }
}

pub(super) fn import(path: &Path) -> String {
    format!("import \"{}\"", std::path::absolute(path).unwrap_or_else(|_| path.to_owned()).display())
}
