//! Writing a model in the format that a file's name asks for.

use std::path::Path;

use super::detect::Format;
use super::files::save;
use super::plain::Plain;
use super::problem::{Problem, ProblemKind, Result, quote, some_of};
use super::{bayes, pnml, slpn};
use crate::infer::{Evidence, Query};
use crate::limits::Budget;
use crate::model::Model;
use crate::net::Net;

/// Writes `model` to `path`, whole or not at all. Returns a warning for each thing that the file loses.
pub(crate) fn write(model: &Model, path: &Path, budget: &Budget) -> Result<Vec<Problem>> {
    let mut losses = Vec::new();
    let net = model.net();
    let network = || Query { model, evidence: &Evidence::default(), float: false, budget }.bayes_net(true);
    let format = Format::of(path)?;
    let text = match format {
        Format::Script => model.script(budget)?,
        Format::Pnml => pnml::write(&Plain::of(model, &mut losses)?, &mut losses)?,
        Format::Slpn => slpn::write(&Plain::of(model, &mut losses)?, &mut losses)?,
        Format::Bif => bayes::write_bif(&network()?, net, &mut losses)?,
        Format::XmlBif => bayes::write_xmlbif(&network()?, net, &mut losses)?,
    };
    if format != Format::Script {
        losses.extend(lost_events(net));
    }
    save(path, &text)?;
    Ok(losses)
}

fn lost_events(net: &Net) -> Option<Problem> {
    let events = some_of(net.events().iter().map(|(name, _)| quote(name.as_str())));
    let loss =
        ProblemKind::Lossy.says(format!("the format has no named events, so these are lost: {events}"));
    (!events.is_empty()).then(|| loss.hint("a .pnb script keeps them"))
}
