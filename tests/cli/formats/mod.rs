//! Other tools' files, from the bytes on disk to the answers.

mod dialects;
mod export;
mod messy;
mod real;
mod round_trip;
mod tables;

use std::path::{Path, PathBuf};

use crate::support::{Ran, pnbn, root};

/// A file in `tests/files`.
fn sample(name: &str) -> PathBuf {
    root().join("tests/files").join(name)
}

fn ask(file: &Path, statement: &str) -> Ran {
    pnbn(&["run", file.to_str().unwrap(), "--json", "-e", statement])
}

/// The value of a query that must succeed.
#[track_caller]
fn answer(file: &Path, statement: &str) -> String {
    let ran = ask(file, statement);
    ran.success();
    ran.json().last().unwrap()["value"].as_str().unwrap().to_owned()
}
