//! The progress line, and Ctrl-C.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, Once, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use crate::budget::{Budget, Progress};

/// Work that is quicker than this shows no progress.
const PATIENCE: Duration = Duration::from_secs(1);
/// If work ignores Ctrl-C for this long, another Ctrl-C ends the program.
const GRACE: Duration = Duration::from_secs(3);
const TICK: Duration = Duration::from_millis(100);
const ERASE_LINE: &str = "\r\x1b[K";

pub(super) struct Monitor {
    on_terminal: bool,
    threads: Once,
    stop: Arc<AtomicBool>,
    line: Arc<Mutex<Line>>,
}

#[derive(Default)]
pub(super) struct Line {
    /// When the last output was written, while there is work.
    busy_since: Option<Instant>,
    progress: Option<Progress>,
    is_shown: bool,
}

impl Monitor {
    pub fn new(on_terminal: bool) -> Self {
        Monitor { on_terminal, threads: Once::new(), stop: Arc::default(), line: Arc::default() }
    }

    pub fn start(&self, budget: &mut Budget) {
        self.threads.call_once(|| self.spawn());
        self.stop.store(false, Ordering::Relaxed);
        budget.stop = self.stop.clone();
        *lock(&self.line) = Line { busy_since: Some(Instant::now()), ..Line::default() };
        if self.on_terminal {
            let line = self.line.clone();
            budget.watcher = Some(Arc::new(move |progress| {
                // A report that finds the line busy is not worth waiting for.
                if let Ok(mut line) = line.try_lock() {
                    line.progress = Some(progress);
                }
            }));
        }
    }

    pub fn finish(&self) {
        self.hide().busy_since = None;
    }

    /// Erases the line, and keeps it away while the guard lives.
    pub fn hide(&self) -> MutexGuard<'_, Line> {
        let mut line = lock(&self.line);
        if line.is_shown {
            let _ = io::stderr().write_all(ERASE_LINE.as_bytes());
        }
        *line = Line { busy_since: line.busy_since.map(|_| Instant::now()), ..Line::default() };
        line
    }

    /// Neither thread is needed for an answer, so failing to start one is no error.
    fn spawn(&self) {
        let (stop, mut first_press) = (self.stop.clone(), Instant::now());
        let _ = ctrlc::set_handler(move || match stop.swap(true, Ordering::Relaxed) {
            true if first_press.elapsed() > GRACE => std::process::exit(130),
            true => {}
            false => first_press = Instant::now(),
        });
        if self.on_terminal {
            let line = self.line.clone();
            let _ = thread::Builder::new().spawn(move || {
                loop {
                    thread::sleep(TICK);
                    lock(&line).draw();
                }
            });
        }
    }
}

impl Line {
    fn draw(&mut self) {
        let Some(elapsed) = self.busy_since.map(|start| start.elapsed()).filter(|&time| time > PATIENCE)
        else {
            return;
        };
        let task = self.progress.map_or("working", |progress| progress.task);
        let done = self.progress.and_then(|progress| progress.fraction);
        let done = done.map_or(String::new(), |fraction| format!(" {:.0}%", 100.0 * fraction));
        let text = format!("{ERASE_LINE}{task}…{done} ({} s; Ctrl-C stops)", elapsed.as_secs());
        self.is_shown = io::stderr().write_all(text.as_bytes()).is_ok();
    }
}

pub(super) fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}
