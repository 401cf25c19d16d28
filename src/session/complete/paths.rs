//! The names of files.

use std::path::Path;

use super::candidate::{Candidate, CandidateKind};

/// The files and folders whose path starts with `partial`.
pub(super) fn starting_with(partial: &str, folder: &Path) -> Vec<Candidate> {
    let (parent, start) = partial.split_at(partial.rfind(std::path::is_separator).map_or(0, |at| at + 1));
    let entries = folder.join(".").join(parent).read_dir().into_iter().flatten().flatten();
    let mut candidates: Vec<_> = entries
        .filter_map(|entry| Some((entry.file_name().into_string().ok()?, entry.path().is_dir())))
        .filter(|(name, _)| name.starts_with(start) && (!name.starts_with('.') || start.starts_with('.')))
        .map(|(name, is_folder)| format!("{parent}{name}{}", if is_folder { "/" } else { "" }))
        .map(|text| Candidate { text, kind: CandidateKind::Path, detail: None })
        .collect();
    candidates.sort_by(|a, b| a.text.cmp(&b.text));
    candidates
}
