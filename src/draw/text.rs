//! Measures and wraps labels without a font at hand.

use unicode_width::UnicodeWidthChar;

use crate::number::Number;

pub(super) const SIZE: f64 = 13.0;
pub(super) const LINE_HEIGHT: f64 = 16.0;
pub(super) const CAPTION_COLUMNS: usize = 72;
pub(super) const COLUMNS: usize = 26;

const LINES: usize = 3;

/// An upper estimate for Helvetica and its substitutes.
pub(super) fn width(text: &str) -> f64 {
    let em = |c: char| match c {
        'i' | 'j' | 'l' | 'f' | 't' | 'I' | ' ' | '.' | ',' | ':' | ';' | '\'' | '|' | '!' | '/' | '['
        | ']' => 0.3,
        'r' | '(' | ')' | '{' | '}' | '-' => 0.36,
        'm' | 'w' | 'M' | 'W' | '@' | '%' => 1.0,
        'A'..='Z' | '&' => 0.76,
        _ if c.is_ascii() => 0.59,
        _ => [0.0, 0.85, 1.3][c.width().unwrap_or(1).min(2)],
    };
    (text.chars().map(em).sum::<f64>() * SIZE).ceil()
}

pub(super) fn widest(lines: &[String]) -> f64 {
    lines.iter().map(|line| width(line)).fold(0.0, f64::max)
}

pub(super) fn wrap(label: &str) -> Vec<String> {
    wrap_at(label, COLUMNS)
}

pub(super) fn wrap_at(text: &str, columns: usize) -> Vec<String> {
    wrap_within(text, columns, LINES)
}

/// Breaks a long text into lines, between words where it can, and abridges what exceeds the `most`.
pub(super) fn wrap_within(text: &str, columns: usize, most: usize) -> Vec<String> {
    let mut lines = Vec::new();
    let mut rest = text;
    while let Some((limit, _)) = rest.char_indices().nth(columns) {
        if lines.len() + 1 == most {
            lines.push(format!("{}…", &rest[..limit]));
            return lines;
        }
        let last = |signs: &[char]| rest[..limit].rfind(signs).filter(|&at| at > limit / 3);
        let end = last(&[' ']).or(last(&['_', '-'])).map_or(limit, |at| at + 1);
        lines.push(rest[..end].trim_end().to_owned());
        rest = &rest[end..];
    }
    lines.push(rest.to_owned());
    lines
}

pub(super) fn abridge(text: &str, columns: usize) -> String {
    text.char_indices().nth(columns).map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}

/// As written if that is short, and otherwise to four digits.
pub(super) fn number(number: &Number) -> String {
    let exact = number.to_string();
    let Some(value) = number.to_f64().filter(|value| exact.len() > 7 && value.is_normal()) else {
        return abridge(&exact, COLUMNS);
    };
    format!("≈{}", rounded(value, 4))
}

/// To so many significant digits, without zeros at the end.
pub(super) fn rounded(value: f64, digits: usize) -> String {
    let scientific = format!("{value:.*e}", digits - 1);
    match scientific.parse::<f64>() {
        Ok(rounded) if !rounded.is_normal() || (1e-4..1e7).contains(&rounded.abs()) => rounded.to_string(),
        _ => scientific,
    }
}

/// `@ 3`. A weight that would show as 1 says nothing.
pub(super) fn weight(weight: &Number) -> Option<String> {
    let shown = number(weight);
    (shown.trim_start_matches('≈') != "1").then(|| format!("@ {shown}"))
}

/// Replaces the characters that neither XML nor DOT can hold in a label.
pub(super) fn printable(text: &str) -> impl Iterator<Item = char> {
    text.chars().map(|c| match c {
        _ if c.is_whitespace() => ' ',
        _ if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') => char::REPLACEMENT_CHARACTER,
        _ => c,
    })
}

/// Three decimals at most, but never 0 or 1 for what is neither impossible nor certain.
pub(super) fn probability(p: f64) -> String {
    let rounded = (p * 1000.0).round() / 1000.0;
    match format!("{rounded:.3}").trim_end_matches('0').trim_end_matches('.') {
        "0" if p > 0.0 => "< 0.001".to_owned(),
        "1" if p < 1.0 => "> 0.999".to_owned(),
        rounded => rounded.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_labels_break_between_words() {
        assert_eq!(wrap("Insert Date Appeal to Prefecture"), ["Insert Date Appeal to", "Prefecture"]);
        assert_eq!(wrap(&"é".repeat(500)).concat().chars().count(), LINES * COLUMNS + 1);
    }

    #[test]
    fn a_weight_near_one_is_not_shown() {
        let shown = [(1, 1), (999_999, 1_000_000), (1_001_000, 999_999), (3, 2)];
        let shown = shown.map(|(above, below)| weight(&Number::ratio(above, below)));
        assert_eq!(shown, [None, None, Some("@ ≈1.001".into()), Some("@ 3/2".into())]);
    }

    #[test]
    fn rounding_never_claims_certainty() {
        let printed = [0.0, 1e-9, 0.5, 0.0625, 0.99999, 1.0].map(probability);
        assert_eq!(printed, ["0", "< 0.001", "0.5", "0.063", "> 0.999", "1"]);
    }
}
