//! Bayesian networks, as BIF and XMLBIF.

mod bif;
mod check;
mod declared;
mod identifiers;
mod lexer;
mod net;
mod rows;
mod write;
mod xmlbif;

pub(super) use bif::is_bif;
pub(super) use write::{write_bif, write_xmlbif};

use super::problem::{Problem, Result};
use super::xml::Element;
use crate::net::Net;

pub(super) fn read_bif(text: &str, warnings: &mut Vec<Problem>) -> Result<Net> {
    to_net(&bif::parse(text)?, warnings)
}

pub(super) fn read_xmlbif(root: Element, warnings: &mut Vec<Problem>) -> Result<Net> {
    to_net(&xmlbif::parse(root)?, warnings)
}

fn to_net(declared: &declared::Declared, warnings: &mut Vec<Problem>) -> Result<Net> {
    net::build(declared, &check::families(declared, warnings)?)
}
