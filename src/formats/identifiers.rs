//! Names for formats that take only identifiers.

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// What a format allows besides ASCII letters, digits and `_`.
pub(super) struct Spelling {
    pub signs: &'static str,
    pub keywords: &'static [&'static str],
    /// Two names must differ in more than case.
    pub ignores_case: bool,
    /// A whole number will do as a name.
    pub allows_numbers: bool,
}

/// Distinct names, and a distinct identifier for each.
pub(super) struct Identifiers<'a> {
    old: Vec<&'a str>,
    pub new: Vec<String>,
}

impl<'a> Identifiers<'a> {
    pub fn of(names: impl Iterator<Item = &'a str>, spelling: &Spelling) -> Self {
        let plain = |name| spelling.plain(name);
        let key = |name: &str| if spelling.ignores_case { name.to_lowercase() } else { name.to_owned() };
        let old: Vec<_> = names.collect();
        let mut taken = FxHashSet::default();
        // Names that can stay are settled first, so that no new name takes their place.
        let stays: Vec<_> = old.iter().map(|name| plain(name) == *name && taken.insert(key(name))).collect();
        let mut uses = FxHashMap::default();
        let mut invent = |name: &'a str| {
            let stem = plain(name);
            let uses = uses.entry(key(&stem)).or_insert(1);
            let mut candidate = stem.clone();
            while !taken.insert(key(&candidate)) {
                *uses += 1;
                candidate = format!("{stem}_{uses}");
            }
            candidate
        };
        let new =
            old.iter().zip(stays).map(|(&name, stays)| if stays { name.to_owned() } else { invent(name) });
        Self { new: new.collect(), old }
    }

    /// The old name and the new, if they differ.
    pub fn change(&self, index: usize) -> Option<(&str, &str)> {
        Some((self.old[index], self.new[index].as_str())).filter(|(old, new)| old != new)
    }

    pub fn changes(&self) -> impl Iterator<Item = (&str, &str)> {
        (0..self.old.len()).filter_map(|index| self.change(index))
    }
}

impl Spelling {
    fn plain(&self, name: &str) -> String {
        if self.allows_numbers && name.parse::<u32>().is_ok_and(|number| number.to_string() == name) {
            return name.into();
        }
        let letters = name.nfd().filter(|&c| !is_combining_mark(c));
        let mut plain: String = letters
            .map(|c| if c.is_ascii_alphanumeric() || self.signs.contains(c) { c } else { '_' })
            .collect();
        if !plain.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
            || self.keywords.contains(&plain.as_str())
        {
            plain.insert(0, '_');
        }
        plain
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_names_that_must_change_do() {
        let names = ["a,b", "a_b", "A_B", "café", "table", "12", "p-1.x", ""];
        let spelling =
            Spelling { signs: "-.", keywords: &["table"], ignores_case: true, allows_numbers: false };
        let new = Identifiers::of(names.into_iter(), &spelling).new;
        assert_eq!(new, ["a_b_2", "a_b", "A_B_3", "cafe", "_table", "_12", "p-1.x", "_"]);
    }
}
