//! Stopping a session from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Stops the work of one session. It may be sent to any thread.
#[derive(Clone, Debug)]
pub struct Canceller(Arc<AtomicBool>);

impl Canceller {
    /// Makes the call that is running, or else the next one, fail with `E0703`. Later calls work as usual.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub(crate) fn reset(&self) {
        self.0.store(false, Ordering::Relaxed);
    }

    pub(crate) fn flag(&self) -> Arc<AtomicBool> {
        self.0.clone()
    }
}

/// A session's own canceller, which its copies do not share.
pub struct Cancellation(pub Canceller);

impl Default for Cancellation {
    fn default() -> Self {
        Cancellation(Canceller(Arc::default()))
    }
}

impl Clone for Cancellation {
    fn clone(&self) -> Self {
        Cancellation::default()
    }
}
