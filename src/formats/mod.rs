//! Files: their bytes as text, other tools' formats as nets, and models in those formats.
//!
//! [`load`] gives a file's text. [`read`] then gives its net, unless it is a script.
//! Nothing is dropped quietly in either direction: what cannot be kept is a [`Problem`].

mod bayes;
mod detect;
mod doubts;
mod draft;
mod export;
mod files;
mod numbers;
mod plain;
mod pnml;
mod problem;
mod slpn;
#[cfg(test)]
mod tests;
mod text;
mod xml;

pub use detect::{EXTENSIONS, Format};
pub use export::{Target, Written, write};
pub use files::{decode_file, load, load_from, open, save};
pub use problem::{Problem, ProblemKind, quote, some_of};
pub use text::{Decoded, stated_encoding, tidy};

use crate::name::Name;
use crate::net::Net;
use crate::number::Number;
use detect::Syntax;
use problem::Result;
use xml::Element;

/// What is known of a file besides its text.
#[derive(Clone, Copy, Default)]
pub struct Request<'a> {
    /// As the user wrote it, for hints that show an `import`.
    pub file: &'a str,
    /// The values in `with K = 5`.
    pub templates: &'a [(Name, Number)],
}

/// A net that another tool saved.
#[derive(Debug)]
pub struct Imported {
    /// What a project calls it. A file that can hold only one net gives none.
    pub name: Option<Name>,
    /// One of several nets is refused only when it is used. A file's only net is never an `Err`.
    pub net: Result<Net>,
    pub warnings: Vec<Problem>,
}

/// Reads decoded text in whichever format it is, giving one net or more. `None` means that it is a script.
pub fn read(text: &str, request: Request) -> Result<Option<Vec<Imported>>> {
    if let Some((name, _)) = request.templates.first() {
        return Err(ProblemKind::Unsupported
            .says(format!("the file has no template {}", quote(name.as_str())))
            .hint("only GreatSPN's projects have templates: leave out the `with`"));
    }
    let mut warnings = Vec::new();
    let net = match detect::syntax(text)? {
        Syntax::Script => return Ok(None),
        Syntax::Xml => read_xml(text, &mut warnings)?,
        Syntax::Slpn => slpn::read(text, &mut warnings)?,
        Syntax::Bif => bayes::read_bif(text, &mut warnings)?,
    };
    Ok(Some(vec![Imported { name: None, net: Ok(net), warnings }]))
}

/// Whether the text is for the parser of scripts, and not for [`read`].
pub fn is_script(text: &str) -> bool {
    detect::syntax(text) == Ok(Syntax::Script)
}

fn read_xml(text: &str, warnings: &mut Vec<Problem>) -> Result<Net> {
    let text = xml::without_misplaced_declaration(text);
    let document = xml::parse(&text)?;
    match Element::root(&document) {
        root if root.is("pnml") || root.is("net") => pnml::read(root, warnings),
        root if root.is("BIF") => bayes::read_xmlbif(root, warnings),
        root => Err(ProblemKind::UnknownFormat
            .at(root.span(), format!("the file is {}, not PNML or XMLBIF", describe(root)))
            .hint("save the model as PNML, .slpn, BIF or XMLBIF")),
    }
}

/// XML that gets mistaken for a model.
fn describe(root: Element) -> String {
    match root.tag() {
        "html" => "a web page".into(),
        "log" => "an XES event log".into(),
        "definitions" => "a BPMN diagram".into(),
        "smile" => "a GeNIe network".into(),
        "workspaceElements" => "a CPN Tools model".into(),
        tag => format!("XML with the root {}", quote(tag)),
    }
}
