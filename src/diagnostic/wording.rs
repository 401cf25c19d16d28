//! Phrases that many messages need.

use crate::number::Number;

/// The candidate that `written` most likely stands for: the same in another case, or a near miss.
pub fn closest<T: AsRef<str>>(written: &str, candidates: impl IntoIterator<Item = T>) -> Option<T> {
    const LONGEST: usize = 100;
    let written = written.to_lowercase();
    let tolerance = (written.chars().count().min(LONGEST) + 1) / 3;
    let distance = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        if written.len() > LONGEST || candidate.len().abs_diff(written.len()) > 2 * tolerance {
            return (candidate == written).then_some(0);
        }
        Some(strsim::osa_distance(&written, &candidate)).filter(|&edits| edits <= tolerance)
    };
    candidates
        .into_iter()
        .filter_map(|candidate| Some((distance(candidate.as_ref())?, candidate)))
        .min_by(|(d, a), (e, b)| (d, a.as_ref()).cmp(&(e, b.as_ref())))
        .map(|(_, candidate)| candidate)
}

/// `a`, `a or b`, `a, b or c`.
pub fn either<T: AsRef<str>>(options: &[T]) -> String {
    let options: Vec<&str> = options.iter().map(AsRef::as_ref).collect();
    match options.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} or {last}", rest.join(", ")),
        _ => options.concat(),
    }
}

/// A number short enough to read: of a long numeral, only the ends and the length are kept.
pub fn abridged(number: &Number) -> String {
    const LONGEST: usize = 40;
    const KEPT: usize = 8;
    /// The later digits of a float are mostly rounding error.
    const FLOAT_DIGITS: usize = 12;
    let text = match number {
        Number::Exact(_) => number.to_string(),
        Number::Float(_) => return number.decimal(FLOAT_DIGITS).unwrap_or_default(),
        _ => return number.to_string(),
    };
    let numeral = |digits: &str| match digits.trim_start_matches('-').len() {
        ..=LONGEST => digits.to_owned(),
        length => format!("{}…{} ({length} digits)", &digits[..KEPT], &digits[digits.len() - KEPT..]),
    };
    let halves: Vec<_> = text.split('/').map(numeral).collect();
    halves.join(if halves.iter().any(|half| half.contains('…')) { " / " } else { "/" })
}

/// `1 place`, `2 places`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
