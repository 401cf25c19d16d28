//! Names that every reader of BIF accepts. pyAgrum takes no quotes, and pgmpy ignores case.

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

const KEYWORDS: [&str; 8] =
    ["default", "discrete", "network", "probability", "property", "table", "type", "variable"];

/// Distinct names, and a distinct identifier for each.
pub(super) struct Identifiers<'a> {
    old: Vec<&'a str>,
    pub new: Vec<String>,
}

impl<'a> Identifiers<'a> {
    pub fn of(names: impl Iterator<Item = &'a str>) -> Self {
        let old: Vec<_> = names.collect();
        let mut taken = FxHashSet::default();
        // Names that can stay are settled first, so that no new name takes their place.
        let stays: Vec<_> =
            old.iter().map(|name| plain(name) == *name && taken.insert(name.to_lowercase())).collect();
        let mut uses = FxHashMap::default();
        let mut invent = |name: &str| {
            let stem = plain(name);
            let uses = uses.entry(stem.to_lowercase()).or_insert(1);
            let mut candidate = stem.clone();
            while !taken.insert(candidate.to_lowercase()) {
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

fn plain(name: &str) -> String {
    let letters = name.nfd().filter(|&c| !is_combining_mark(c));
    let mut plain: String =
        letters.map(|c| if c.is_ascii_alphanumeric() || "-.".contains(c) { c } else { '_' }).collect();
    if !plain.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') || KEYWORDS.contains(&plain.as_str())
    {
        plain.insert(0, '_');
    }
    plain
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_names_that_must_change_do() {
        let names = ["a,b", "a_b", "A_B", "café", "table", "12", "p-1.x", ""];
        let new = Identifiers::of(names.into_iter()).new;
        assert_eq!(new, ["a_b_2", "a_b", "A_B_3", "cafe", "_table", "_12", "p-1.x", "_"]);
    }
}
