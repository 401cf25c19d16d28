//! Getting text from the disk and onto it.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::Path;

use super::detect::Format;
use super::problem::{Problem, ProblemKind, Result};
use super::text::{Decoded, decode};
use crate::limits;

/// The decoded text of a file.
pub fn load(path: &Path) -> Result<Decoded> {
    let name = format!("`{}`", path.display());
    let file = File::open(path).map_err(|error| failed("read", &name, &error))?;
    let decoded = load_from(file, &name)?;
    // Any other blank file is a script that does nothing.
    if decoded.text.trim().is_empty() && Format::is_foreign(path) {
        return Err(ProblemKind::Malformed.says(format!("{name} is empty")).hint("save or copy it again"));
    }
    Ok(decoded)
}

/// The decoded text of a stream, such as standard input. `name` describes it in errors.
pub fn load_from(source: impl Read, name: &str) -> Result<Decoded> {
    let mut bytes = Vec::new();
    // The size is found by reading, because pipes and devices do not tell theirs.
    let mut source = source.take(limits::FILE_BYTES as u64 + 1);
    source.read_to_end(&mut bytes).map_err(|error| failed("read", name, &error))?;
    if bytes.len() > limits::FILE_BYTES {
        return Err(ProblemKind::TooLarge
            .says(format!("{name} is larger than the limit of {} MB", limits::FILE_BYTES >> 20))
            .hint("check that it is a model, and not a log or other data"));
    }
    decode(&bytes)
}

/// Writes a file whole or not at all, so that a failure never damages what was there.
pub fn save(path: &Path, text: &str) -> Result<()> {
    replace(path, text).map_err(|error| failed("write", &format!("`{}`", path.display()), &error))
}

fn replace(path: &Path, text: &str) -> io::Result<()> {
    // Write through a link, rather than over it.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let permissions = match fs::metadata(&path) {
        Ok(old) if !old.is_file() => return fs::write(path, text),
        Ok(old) if old.permissions().readonly() => return Err(ErrorKind::PermissionDenied.into()),
        Ok(old) => Some(old.permissions()),
        Err(_) => None,
    };
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Created by hand so that it gets the usual permissions, not those of a private file.
    let mut file = tempfile::Builder::new().prefix(".pnbn").make_in(folder, |path| File::create_new(path))?;
    if let Some(permissions) = permissions {
        file.as_file().set_permissions(permissions)?;
    }
    file.as_file_mut().write_all(text.as_bytes())?;
    file.as_file().sync_all()?;
    file.persist(&path)?;
    Ok(())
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
