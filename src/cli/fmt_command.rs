//! `pnbn fmt`, on files and on standard input.

use std::io;
use std::path::{Path, PathBuf};

use super::console::Console;
use crate::diagnostic::{Code, Diagnostic, Source, Sources, Span};
use crate::files::Disk;
use crate::formats::{self, Decoded};
use crate::session::{Status, file_error, save};

/// With `check`, nothing is written, and a file that would change is an error.
pub(super) fn run(console: &Console, files: &[PathBuf], check: bool) -> Status {
    let mut status = Status::Done;
    for file in files {
        let mut sources = Sources::default();
        for error in format(console, file, check, &mut sources).err().unwrap_or_default() {
            console.diagnostic(&error, &sources);
            status = Status::Failed;
        }
    }
    status
}

fn format(console: &Console, file: &Path, check: bool, sources: &mut Sources) -> Result<(), Vec<Diagnostic>> {
    let is_piped = file == Path::new("-");
    let name = if is_piped { "stdin".into() } else { file.display().to_string() };
    let read =
        if is_piped { formats::load_from(io::stdin(), "standard input") } else { formats::load(&Disk, file) };
    let Decoded { text, warning, had_crlf } = read.map_err(|found| vec![file_error(found, None, None)])?;
    let id = sources.add(Source::new(&*name, &*text));
    // Writing a guessed encoding back could garble the file.
    if let Some(guess) = warning {
        return Err(vec![file_error(guess, Some(id), None)]);
    }
    if !formats::is_script(&text) {
        let error = Diagnostic::new(Code::UnknownFormat, format!("`{name}` is not a script"));
        return Err(vec![error.hint("`pnbn convert` writes another tool's file as one")]);
    }
    let formatted = crate::formatter::format(&text, &crate::elaborate::parse(&text, id))?;
    if check && formatted != text {
        let same = text.chars().zip(formatted.chars()).take_while(|(old, new)| old == new);
        let offset: usize = same.map(|(letter, _)| letter.len_utf8()).sum();
        let at = text.floor_char_boundary(offset.min(text.len() - 1));
        let error = Diagnostic::new(Code::Unformatted, "the script is not in the standard layout")
            .label(Span::new(id, at..text.ceil_char_boundary(at + 1)), "the first difference")
            .hint("run `pnbn fmt` on it");
        return Err(vec![error]);
    }
    let written = if had_crlf { formatted.replace('\n', "\r\n") } else { formatted.clone() };
    if is_piped && !check {
        console.print(&written);
    } else if formatted != text {
        save(&Disk, file, &written, None).map_err(|error| vec![error])?;
    }
    Ok(())
}
