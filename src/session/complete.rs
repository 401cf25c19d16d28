//! What could be typed next. It speaks offsets and plain structs, so the REPL and the language
//! server share it.

use std::ops::Range;
use std::path::Path;

use super::{Env, Subject};
use crate::elaborate::forms;
use crate::name::Name;
use crate::net::Node;
use crate::syntax::{Token, TokenKind, tokens};

pub struct Completions {
    /// The text that a candidate replaces. It ends at the cursor.
    pub range: Range<usize>,
    pub candidates: Vec<Candidate>,
}

#[derive(Debug, PartialEq)]
pub struct Candidate {
    /// As a script must write it.
    pub text: String,
    pub kind: CandidateKind,
    /// A keyword's meaning, or a node's label.
    pub detail: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CandidateKind {
    Keyword,
    Place,
    Transition,
    Event,
    Number,
    Model,
    Path,
}

/// What the cursor's surroundings allow.
#[derive(Clone, Copy, Default)]
struct Context {
    starts_statement: bool,
    keywords: &'static [&'static str],
    nodes: bool,
    numbers: bool,
    models: bool,
}

/// The candidates at `offset`. File names are relative to `folder`.
pub fn complete(env: &Env, text: &str, offset: usize, folder: &Path) -> Completions {
    let line_start = text[..offset].rfind(['\n', '\r']).map_or(0, |at| at + 1);
    let mut line: Vec<_> = tokens(&text[line_start..offset]).collect();
    if line.last().is_some_and(|last| last.kind == TokenKind::Comment) {
        return Completions { range: offset..offset, candidates: vec![] };
    }
    let start = line_start + take_partial(&mut line).unwrap_or(offset - line_start);
    let partial = &text[start..offset];
    if let Some(path) = partial.strip_prefix(['"', '“']) {
        return Completions { range: offset - path.len()..offset, candidates: paths(path, folder) };
    }
    line.retain(|token| !token.is_layout());
    let prefix = partial.trim_start_matches('`');
    let candidates = candidates(env, context(&line))
        .filter(|candidate| candidate.kind != CandidateKind::Keyword || prefix == partial)
        .filter(|candidate| candidate.text.trim_start_matches('`').starts_with(prefix))
        .collect();
    Completions { range: start..offset, candidates }
}

/// Removes the name that is being typed, such as `fo` or `fork[1`, and gives its start.
fn take_partial(line: &mut Vec<Token>) -> Option<usize> {
    use TokenKind::{Number, Unterminated, Word};
    let length = match &line[..] {
        [.., stem, open, index] if (stem.kind, open.text, index.kind) == (Word, "[", Number) => 3,
        [.., stem, open] if (stem.kind, open.text) == (Word, "[") => 2,
        [.., last] if matches!(last.kind, Word | Unterminated) => 1,
        // These keywords are also signs, and so may be the start of a longer name.
        [.., last] if last.text.starts_with(char::is_alphabetic) => 1,
        _ => return None,
    };
    line.drain(line.len() - length..).next().map(|first| first.start)
}

fn context(line: &[Token]) -> Context {
    const EVENTS: &[&str] =
        &["and", "or", "not", "true", "false", "ends", "final", "soft", "given", "seed", "in", "at"];
    const MODELS: &[&str] = &["I", "bot", "drop", "C", "sum", "cell", "unfold"];
    const NUMBERS: &[&str] = &["P", "expected", "diff", "in", "at"];
    let none = Context::default();
    let words: Vec<&str> = line.iter().map(|token| token.text).collect();
    let depth = |bracket: &str| words.iter().filter(|word| **word == bracket).count();
    let only = |keywords| Context { keywords, ..none };
    match words[..] {
        [] | ["net" | "for", .., "{"] => {
            Context { starts_statement: true, nodes: true, numbers: true, ..none }
        }
        ["show"] => only(&["net", "cells", "canonical", "term", "type", "choices", "matrix"]),
        ["draw"] => only(&["net", "diagram", "bn"]),
        ["draw", _] => only(&["to"]),
        ["weights"] => only(&["product", "race"]),
        ["import", _] => only(&["as"]),
        ["for", _] | ["show", _] => only(&["in"]),
        ["net" | "term" | "let" | "event" | "param" | "for"] | ["import", ..] => none,
        [.., "at" | "over"] | ["for", .., "in" | ".."] => Context { numbers: true, ..none },
        [.., "in"] | ["use"] => Context { keywords: &["cell", "unfold"], models: true, ..none },
        ["net" | "term" | "use", ..] if depth("{") > depth("}") || words.ends_with(&["cell", "("]) => {
            Context { keywords: MODELS, nodes: true, models: true, ..none }
        }
        ["net" | "term" | "use", ..] => Context { keywords: MODELS, models: true, ..none },
        ["event", ..] => Context { keywords: EVENTS, nodes: true, ..none },
        _ if depth("(") > depth(")") || words.contains(&"given") => {
            Context { keywords: EVENTS, nodes: true, numbers: true, ..none }
        }
        ["marginals" | "runs" | "explain" | "sample" | "draw", ..] => only(&["given", "seed", "in", "at"]),
        ["plot", ..] => Context { keywords: &["P", "expected", "over", "to", "at"], numbers: true, ..none },
        ["assert" | "let" | "sensitivity" | "P", ..] | [.., "@" | "="] => {
            Context { keywords: NUMBERS, numbers: true, ..none }
        }
        _ => Context { nodes: true, numbers: true, ..none },
    }
}

fn candidates(env: &Env, context: Context) -> impl Iterator<Item = Candidate> {
    let keyword = |word: &str, meaning: Option<&str>| Candidate {
        text: word.into(),
        kind: CandidateKind::Keyword,
        detail: meaning.map(str::to_owned),
    };
    let named = |name: &Name, kind| Candidate { text: name.to_string(), kind, detail: None };
    let mut all: Vec<_> = context.keywords.iter().map(|word| keyword(word, None)).collect();
    if context.starts_statement {
        all.extend(
            forms()
                .iter()
                .filter(|form| form.starts_a_statement() && !form.keyword.contains(' '))
                .map(|form| keyword(form.keyword, Some(form.meaning))),
        );
    }
    if context.nodes {
        all.extend(nodes(if context.models { env.last_net() } else { env.current() }));
    }
    if context.numbers {
        all.extend(env.numbers().into_iter().map(|(name, _)| named(name, CandidateKind::Number)));
    }
    if context.models {
        all.extend(
            env.models()
                .iter()
                .flat_map(|subject| &subject.name)
                .map(|name| named(name, CandidateKind::Model)),
        );
    }
    all.into_iter()
}

fn nodes(subject: &Subject) -> Vec<Candidate> {
    let net = subject.model.net();
    let mut names: Vec<_> = subject.vocabulary().collect();
    names.sort();
    names.dedup();
    let candidate = |name: &Name| {
        let node = net.node(name.as_str());
        let kind = match node {
            Some(Node::Place(_)) => CandidateKind::Place,
            Some(Node::Transition(_)) => CandidateKind::Transition,
            None => CandidateKind::Event,
        };
        let detail = node.and_then(|node| net.label(node)).map(|label| label.as_str().to_owned());
        Candidate { text: name.to_string(), kind, detail }
    };
    names.into_iter().map(candidate).collect()
}

/// The files and folders whose path starts with `partial`.
fn paths(partial: &str, folder: &Path) -> Vec<Candidate> {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostic::Source;
    use crate::session::Session;

    fn completed(line: &str) -> Vec<String> {
        let mut session = Session::default();
        let text = "let rate = 2\nnet Plant { marked fork[10]\n `Send Fine`: fork[10] -> ready }\nevent fault = ready";
        let script = session.parse(Source::new("test", text));
        session.perform(script.statements, &mut |_, _| panic!("the script is silent"));
        let found = complete(&session.env, line, line.len(), Path::new(env!("CARGO_MANIFEST_DIR")));
        found
            .candidates
            .iter()
            .map(|candidate| format!("{}{}", &line[..found.range.start], candidate.text))
            .collect()
    }

    #[test]
    fn candidates_suit_their_place() {
        assert_eq!(completed("marg"), ["marginals"]);
        assert_eq!(completed("show c"), ["show cells", "show canonical", "show choices"]);
        assert_eq!(completed("P(fau"), ["P(fault"]);
        assert_eq!(completed("P(ready | fork[1"), ["P(ready | fork[10]"]);
        assert_eq!(completed("P(ready) in P"), ["P(ready) in Plant"]);
        assert_eq!(completed("t: a -> b @ r"), ["t: a -> b @ rate"]);
        assert_eq!(completed("P(ready) # fau"), [""; 0]);
    }

    #[test]
    fn odd_names_get_their_backticks() {
        assert_eq!(completed("P(Se"), ["P(`Send Fine`"]);
        assert_eq!(completed("P(`Send F"), ["P(`Send Fine`"]);
    }

    #[test]
    fn a_string_completes_to_a_path() {
        assert_eq!(completed("import \"gram"), ["import \"grammar/"]);
        assert_eq!(completed("import \"grammar/p"), ["import \"grammar/pnbn.pest"]);
    }
}
