//! Getting text from the disk and onto it.

use std::io::{self, ErrorKind, Read};
use std::path::Path;

use super::detect::Format;
use super::problem::{Problem, ProblemKind, Result};
use super::text::{Decoded, decode};
use crate::files::Files;
use crate::limits;

/// The decoded text of a file.
pub fn load(files: &dyn Files, path: &Path) -> Result<Decoded> {
    decode_file(&drain(open(files, path)?, &format!("`{}`", path.display()))?, path)
}

/// The bytes of a file, as a stream.
pub fn open<'f>(files: &'f dyn Files, path: &Path) -> Result<Box<dyn Read + Send + 'f>> {
    files.open(path).map_err(|error| failed("read", &format!("`{}`", path.display()), &error))
}

/// The text of a file's bytes, wherever they came from.
pub fn decode_file(bytes: &[u8], path: &Path) -> Result<Decoded> {
    let name = format!("`{}`", path.display());
    check_size(bytes, &name)?;
    let decoded = decode(bytes)?;
    // Any other blank file is a script that does nothing.
    if decoded.text.trim().is_empty() && Format::is_foreign(path) {
        return Err(ProblemKind::Malformed.says(format!("{name} is empty")).hint("save or copy it again"));
    }
    Ok(decoded)
}

/// The decoded text of a stream, such as standard input. `name` describes it in errors.
pub fn load_from(source: impl Read, name: &str) -> Result<Decoded> {
    decode(&drain(source, name)?)
}

fn drain(source: impl Read, name: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    // The size is found by reading, because pipes and devices do not tell theirs.
    let mut source = source.take(limits::FILE_BYTES as u64 + 1);
    source.read_to_end(&mut bytes).map_err(|error| failed("read", name, &error))?;
    check_size(&bytes, name)?;
    Ok(bytes)
}

fn check_size(bytes: &[u8], name: &str) -> Result<()> {
    if bytes.len() > limits::FILE_BYTES {
        return Err(ProblemKind::TooLarge
            .says(format!("{name} is larger than the limit of {} MB", limits::FILE_BYTES >> 20))
            .hint("check that it is a model, and not a log or other data"));
    }
    Ok(())
}

pub fn save(files: &dyn Files, path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    files
        .write(path, content.as_ref())
        .map_err(|error| failed("write", &format!("`{}`", path.display()), &error))
}

fn failed(verb: &str, name: &str, error: &io::Error) -> Problem {
    let (cause, hint) = match error.kind() {
        ErrorKind::NotFound if verb == "write" => {
            ("its folder does not exist".into(), "create the folder first")
        }
        ErrorKind::NotFound => ("there is no such file".into(), "check the name and the folder"),
        ErrorKind::IsADirectory => ("it is a folder".into(), "name a file"),
        ErrorKind::PermissionDenied => {
            ("permission denied".into(), "check the permissions of the file and its folder")
        }
        ErrorKind::StorageFull => ("the disk is full".into(), "free some space; no file was changed"),
        _ => (error.to_string(), "no file was changed"),
    };
    ProblemKind::Io.says(format!("cannot {verb} {name}: {cause}")).hint(hint)
}
