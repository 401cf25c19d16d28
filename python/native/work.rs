//! Statements run on a thread of their own, while the caller waits without the interpreter's lock.
//!
//! Python notices Ctrl-C only on the caller's thread, which is thus free to look for it. A panic ends just the
//! worker, which has only a copy of the session.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use pnbn::{Disk, Output};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::memory::Memory;
use crate::reply::{Diagnostic, Reply};
use crate::{Done, Session};

/// How long Ctrl-C may go unnoticed.
const TICK: Duration = Duration::from_millis(50);
/// As much as the caller's own thread usually has. The session finds more where it needs it.
const STACK_BYTES: usize = 8 << 20;

enum Message {
    Output(Output),
    Finished(Box<pnbn::Session>),
}

/// Calls `each` with every output of `work`.
pub fn perform(
    start: &Session,
    memory: Memory,
    each: &Bound<PyAny>,
    work: impl FnOnce(&mut pnbn::Session, &dyn Fn(Output)) + Send + 'static,
) -> PyResult<Done> {
    let (sender, receiver) = mpsc::channel();
    let (mut session, memory, herald) = (start.0.clone(), Arc::new(memory), sender.clone());
    // Sending fails only when the caller has stopped listening.
    session.on_notice(move |warning| drop(herald.send(Message::Output(Output::Diagnostic(warning)))));
    let canceller = session.set_files(memory.clone()).canceller();
    thread::Builder::new().name("pnbn".into()).stack_size(STACK_BYTES).spawn(move || {
        work(&mut session, &|output| drop(sender.send(Message::Output(output))));
        session.set_files(Arc::new(Disk));
        drop(sender.send(Message::Finished(session.into())));
    })?;
    let session = relay(receiver, each).inspect_err(|_| canceller.cancel())?;
    Ok((Session(session), memory.take_written(), memory.take_copies()))
}

fn relay(mut receiver: Receiver<Message>, each: &Bound<PyAny>) -> PyResult<pnbn::Session> {
    let py = each.py();
    loop {
        // Only an exclusive borrow of it may cross into the closure.
        let receiver = &mut receiver;
        match py.detach(move || receiver.recv_timeout(TICK)) {
            Ok(Message::Output(Output::Reply(reply))) => drop(each.call1((Reply(reply),))?),
            Ok(Message::Output(Output::Diagnostic(found))) => drop(each.call1((Diagnostic::of(&found),))?),
            Ok(Message::Finished(session)) => return Ok(*session),
            Ok(Message::Output(_)) | Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                let message =
                    "pnbn has met a fault of its own, described on standard error; the model is as it was";
                return Err(PyRuntimeError::new_err(message));
            }
        }
        py.check_signals()?;
    }
}
