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

pub use detect::Format;
pub use export::write;
pub use files::{load, load_from, save};
pub use problem::{Problem, ProblemKind};
pub use text::{Decoded, tidy};

use crate::net::Net;
use detect::Syntax;
use problem::{Result, quote};
use xml::Element;

/// A net that another tool saved.
#[derive(Debug)]
pub struct Imported {
    pub net: Net,
    pub warnings: Vec<Problem>,
}

/// Reads decoded text in whichever format it is. `None` means that it is a script.
pub fn read(text: &str) -> Result<Option<Imported>> {
    let mut warnings = Vec::new();
    let net = match detect::syntax(text)? {
        Syntax::Script => return Ok(None),
        Syntax::Xml => read_xml(text, &mut warnings)?,
        Syntax::Slpn => slpn::read(text, &mut warnings)?,
        Syntax::Bif => bayes::read_bif(text, &mut warnings)?,
    };
    Ok(Some(Imported { net, warnings }))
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
