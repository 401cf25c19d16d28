//! What the Python package needs of [`pnbn::Session`]. `src/pnbn/_native.pyi` has its types.

mod memory;
mod reply;
mod work;

use std::path::PathBuf;

use pnbn::{Input, Output};
use pyo3::prelude::*;

use memory::{Contents, Copies, DiskUse, Memory};

/// The session after a call, the files that it wrote to memory, and those that it read from the disk.
type Done = (Session, Contents, Copies);

/// A session that never changes: running gives a new one, so whatever fails leaves the old one whole.
#[pyclass(frozen, module = "pnbn._native")]
struct Session(pnbn::Session);

#[pymethods]
impl Session {
    #[new]
    fn new() -> Session {
        Session(pnbn::Session::new())
    }

    fn configured(&self, float: bool, limit: f64) -> Session {
        let mut session = self.0.clone();
        session.set_float(float).set_limit(limit);
        Session(session)
    }

    fn open(&self, path: PathBuf, each: &Bound<PyAny>) -> PyResult<Done> {
        self.stream(Input::file(path), Memory::new(Contents::new(), DiskUse::Recorded), each)
    }

    fn run(&self, text: &str, files: Contents, each: &Bound<PyAny>) -> PyResult<Done> {
        self.stream(text.into(), Memory::new(files, disk_use(text)), each)
    }

    /// Opens the file that `source` names, or else runs it, with no files but these.
    fn replay(&self, source: &str, is_file: bool, files: Contents, each: &Bound<PyAny>) -> PyResult<Done> {
        let input = if is_file { Input::file(source) } else { source.into() };
        self.stream(input, Memory::new(files, DiskUse::Never), each)
    }

    fn last_definitions(&self) -> &str {
        self.0.last_definitions()
    }

    fn query(&self, text: String, files: Contents, each: &Bound<PyAny>) -> PyResult<Done> {
        work::perform(self, Memory::new(files, disk_use(&text)), each, move |session, send| {
            match session.query(&text) {
                Ok((reply, warnings)) => {
                    warnings.into_iter().map(Output::Diagnostic).chain([Output::Reply(reply)]).for_each(send);
                }
                Err(error) => send(Output::Diagnostic(error)),
            }
        })
    }

    fn knows(&self, name: &str) -> bool {
        self.0.knows(name)
    }

    fn places(&self) -> Vec<String> {
        self.0.places()
    }

    fn transitions(&self) -> Vec<String> {
        self.0.weights().into_iter().map(|(name, _)| name).collect()
    }

    fn weights<'py>(&self, maker: &Bound<'py, PyAny>) -> PyResult<Vec<(String, Bound<'py, PyAny>)>> {
        self.0
            .weights()
            .into_iter()
            .map(|(name, weight)| Ok((name, reply::number(&weight, maker)?)))
            .collect()
    }

    fn variables(&self) -> Option<Vec<(String, Vec<String>)>> {
        self.0.variables()
    }
}

impl Session {
    fn stream(&self, input: Input, memory: Memory, each: &Bound<PyAny>) -> PyResult<Done> {
        work::perform(self, memory, each, |session, send| {
            session.stream(input, send);
        })
    }
}

/// Whether a definition in the text may read a file. It goes by the words, so it errs towards yes.
#[pyfunction]
fn may_read(text: &str) -> bool {
    let has =
        |words: &[&str]| text.split(|sign: char| !sign.is_alphabetic()).any(|word| words.contains(&word));
    // A block that defines something is kept whole, with its queries.
    has(&["import", "log", "learn"]) || text.contains('{') && has(&["fit", "predict"])
}

fn disk_use(text: &str) -> DiskUse {
    if may_read(text) { DiskUse::Recorded } else { DiskUse::Plain }
}

#[pyfunction]
fn quote(name: &str) -> String {
    pnbn::quote(name)
}

#[pyfunction]
fn quote_string(text: &str) -> String {
    pnbn::quote_string(text)
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::reply::{Diagnostic, Reply};
    #[pymodule_export]
    use super::{Session, may_read, quote, quote_string};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
