//! Telling a file's format: from its content when reading, and from its name when writing.

use std::path::Path;

use super::problem::{ProblemKind, Result};
use super::{bayes, slpn};

/// What a text is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Syntax {
    Script,
    /// PNML or XMLBIF: the root element tells which.
    Xml,
    /// With or without weights.
    Slpn,
    Bif,
}

/// Text that gets mistaken for a model, by its opening: what each is, and what to do.
const NOT_A_MODEL: [(&str, &str, &str); 5] = [
    ("{\\rtf", "rich text (RTF)", "save it as plain text"),
    ("version https://git-lfs", "a Git LFS pointer", "fetch the real file with `git lfs pull`"),
    ("digraph {", "a Graphviz picture", "give the model that it was drawn from"),
    ("finite language", "a list of traces", "discover a net from it first"),
    ("finite stochastic language", "a list of traces", "discover a net from it first"),
];

pub(super) fn syntax(text: &str) -> Result<Syntax> {
    let start = text.trim_start();
    if let Some((_, what, hint)) = NOT_A_MODEL.iter().find(|(opening, ..)| start.starts_with(opening)) {
        return Err(ProblemKind::UnknownFormat.says(format!("the file is {what}")).hint(*hint));
    }
    match start.as_bytes().first() {
        Some(b'<') => Ok(Syntax::Xml),
        Some(b'{' | b'[') if is_json(start) => Err(ProblemKind::UnknownFormat
            .says("the file is JSON, which pnbn does not read")
            .hint("give a script, or a model saved as PNML, .slpn, BIF or XMLBIF")),
        _ if slpn::is_slpn(text) => Ok(Syntax::Slpn),
        // The second test finds a file whose start is damaged, so that its error speaks of BIF.
        _ if bayes::is_bif(text) || has_block(text, "probability") => Ok(Syntax::Bif),
        _ if has_block(text, "potential") => Err(ProblemKind::UnknownFormat
            .says("the file is a Hugin network, which pnbn does not read")
            .hint("save it as BIF or XMLBIF; pyAgrum and pgmpy can convert it")),
        _ => Ok(Syntax::Script),
    }
}

/// Whether a line opens with `keyword (` and is followed by a block, as no statement is.
fn has_block(text: &str, keyword: &str) -> bool {
    text.match_indices(keyword).any(|(start, _)| {
        let (before, rest) = (text[..start].trim_end_matches([' ', '\t']), &text[start + keyword.len()..]);
        let opens = before.ends_with('\n') && rest.trim_start().starts_with('(');
        opens && rest.find(['{', '\n']).is_some_and(|end| rest[end..].trim_start().starts_with('{'))
    })
}

/// No statement opens with a bracket, so one more character is proof enough.
fn is_json(text: &str) -> bool {
    text[1..].trim_start().starts_with(|c: char| c.is_ascii_digit() || "\"{}[]".contains(c))
}

/// Of all files that can be read as a model, in lower case. Others are read too, since the content decides.
pub const EXTENSIONS: [&str; 11] =
    ["pnb", "pnml", "xml", "pnpro", "slpn", "lpn", "bif", "xmlbif", "bifxml", "net", "xdsl"];

/// A format that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Script,
    Pnml,
    Slpn,
    Bif,
    XmlBif,
}

impl Format {
    /// The format that the extension of `path` stands for, in any case.
    pub fn of(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        match extension.to_lowercase().as_str() {
            "pnb" => Ok(Self::Script),
            "pnml" => Ok(Self::Pnml),
            "slpn" => Ok(Self::Slpn),
            "bif" => Ok(Self::Bif),
            "xmlbif" | "bifxml" => Ok(Self::XmlBif),
            _ => Err(ProblemKind::UnknownFormat
                .says(format!("the name `{}` does not tell which format to write", path.display()))
                .hint("end it in .pnb, .pnml, .slpn, .bif or .xmlbif")),
        }
    }

    /// Whether the name of `path` promises another tool's format.
    pub fn is_foreign(path: &Path) -> bool {
        let extension = path.extension().unwrap_or_default();
        EXTENSIONS.iter().any(|&known| known != "pnb" && extension.eq_ignore_ascii_case(known))
    }
}
