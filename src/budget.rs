//! What a computation may spend: the limits, a way to stop it, and a way to hear from it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use crate::error::{Error, Notice, Result};
use crate::limits::Limit;

/// How far a long computation has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, in a few words.
    pub task: &'static str,
    /// Between 0 and 1, where the total is known.
    pub fraction: Option<f64>,
}

/// What a computation may spend, and how to stop or watch it.
#[derive(Clone)]
pub struct Budget {
    /// Multiplies every limit.
    pub scale: f64,
    /// Set from outside, as by Ctrl-C.
    pub stop: Arc<AtomicBool>,
    pub deadline: Option<Instant>,
    /// Called often and from any thread, so it must throttle itself.
    pub watcher: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    /// Hears of warnings while the work goes on.
    pub listener: Option<Arc<dyn Fn(Notice) + Send + Sync>>,
    /// Tables will only be shown to people, who see a long fraction as a decimal. A close fraction may then
    /// stand in for it, which saves reducing it.
    pub rounds_tables: bool,
}

impl Default for Budget {
    fn default() -> Self {
        Budget {
            scale: 1.0,
            stop: Arc::default(),
            deadline: None,
            watcher: None,
            listener: None,
            rounds_tables: false,
        }
    }
}

impl Budget {
    pub fn allowance(&self, limit: &Limit) -> f64 {
        limit.default as f64 * self.scale
    }

    /// A share of this budget, for a try that has an alternative. It gives no warnings.
    pub fn trial(&self, share: f64) -> Budget {
        Budget { scale: self.scale * share, listener: None, ..self.clone() }
    }

    /// Refuses work that is known beforehand to need `size`. `subject` names what needs it.
    pub fn admit(&self, limit: &'static Limit, size: f64, subject: impl FnOnce() -> String) -> Result<()> {
        let allowed = self.allowance(limit);
        if size > allowed {
            return Err(Error::TooLarge { subject: subject(), estimate: Some(size), allowed, limit });
        }
        Ok(())
    }

    /// Stops work that has grown to `size` with no end in sight, or that was interrupted.
    pub fn grow(&self, limit: &'static Limit, size: usize, subject: impl FnOnce() -> String) -> Result<()> {
        let allowed = self.allowance(limit);
        if size as f64 > allowed {
            return Err(Error::TooLarge { subject: subject(), estimate: None, allowed, limit });
        }
        self.poll()
    }

    /// Fails once the work is interrupted or past its deadline.
    pub fn poll(&self) -> Result<()> {
        if self.stop.load(Ordering::Relaxed) || self.deadline.is_some_and(|end| Instant::now() > end) {
            return Err(Error::Interrupted);
        }
        Ok(())
    }

    /// Says what limits the meaning of an answer, or what makes it slow.
    pub fn warn(&self, notice: Notice) {
        if let Some(listener) = &self.listener {
            listener(notice);
        }
    }

    /// Like [`Budget::poll`], and tells the watcher.
    pub fn report(&self, task: &'static str, fraction: Option<f64>) -> Result<()> {
        if let Some(watcher) = &self.watcher {
            watcher(Progress { task, fraction });
        }
        self.poll()
    }
}

/// Runs one level of a recursion whose depth the user controls.
pub fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 * 1024, 4 * 1024 * 1024, level)
}
