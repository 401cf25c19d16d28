//! Keeps names from being run as formulas: a spreadsheet takes a cell that begins with `'` for text.

use std::borrow::Cow;

/// A name that only has apostrophes before such a sign is guarded too, so that every name reads back.
fn needs_guard(text: &str) -> bool {
    text.trim_start_matches('\'').trim_start().starts_with(['=', '+', '-', '@'])
}

pub(super) fn guarded(text: &str) -> Cow<'_, str> {
    if needs_guard(text) { format!("'{text}").into() } else { text.into() }
}

pub(super) fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|text| needs_guard(text)).unwrap_or(cell)
}
