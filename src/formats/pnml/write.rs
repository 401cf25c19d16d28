//! Writing PNML, with weights where ProM and pm4py look for them.

use super::{OUR_TOOL, STOCHASTIC_TOOL};
use crate::formats::numbers::Decimals;
use crate::formats::plain::Plain;
use crate::formats::problem::{Problem, ProblemKind, Result};
use crate::formats::xml::Writer;
use crate::name::Name;
use crate::net::{Node, PlaceId, Rule, TransitionId};

pub fn write(plain: &Plain, losses: &mut Vec<Problem>) -> Result<String> {
    let net = plain.net;
    // Ids are shared by nodes, arcs and pages, and the nodes have first pick.
    let mut ids = (1..).map(|number| format!("id{number}")).filter(|id| net.node(id).is_none());
    let mut next_id = || ids.next().unwrap_or_default();
    let mut decimals = Decimals::default();
    let mut xml = Writer::new();
    xml.open("pnml", &[("xmlns", "http://www.pnml.org/version-2009/grammar/pnml")]);
    xml.open("net", &[("id", &next_id()), ("type", "http://www.pnml.org/version-2009/grammar/ptnet")]);
    if net.rule() == Rule::Product {
        settings(&mut xml, OUR_TOOL, &[("weights", "product")]);
    }
    xml.open("page", &[("id", &next_id())]);
    for id in net.places() {
        place(&mut xml, plain, id);
    }
    net.transitions().try_for_each(|id| transition(&mut xml, plain, id, &mut decimals))?;
    for transition in net.transitions().map(|id| &net[id]) {
        let inputs = transition.pre.iter().map(|&place| (&net[place].name, &transition.name));
        let outputs = transition.post.iter().map(|&place| (&transition.name, &net[place].name));
        for (source, target) in inputs.chain(outputs) {
            xml.leaf(
                "arc",
                &[("id", &next_id()), ("source", source.as_str()), ("target", target.as_str())],
                "",
            );
        }
    }
    if plain.needs_product {
        losses.push(
            ProblemKind::Lossy
                .says("other tools will race the weights, and lose `weights product`")
                .hint("their answers may differ where rivals have unequal inputs; pnbn reads the rule back"),
        );
    }
    losses.extend(decimals.losses());
    xml.finish(losses)
}

fn place(xml: &mut Writer, plain: &Plain, place: PlaceId) {
    let id = &plain.net[place].name;
    xml.open("place", &[("id", id.as_str())]);
    annotation(xml, "name", plain.net.label(Node::Place(place)).unwrap_or(id).as_str());
    if plain.marked[place.index()] {
        annotation(xml, "initialMarking", "1");
    }
    xml.close();
}

fn transition(
    xml: &mut Writer,
    plain: &Plain,
    transition: TransitionId,
    decimals: &mut Decimals,
) -> Result<()> {
    let id = plain.net[transition].name.as_str();
    let activity = plain.activity(transition).map(Name::as_str);
    let weight = &plain.weights[transition.index()];
    let (decimal, is_exact) = decimals.write(weight)?;
    let invisible = activity.is_none().to_string();
    xml.open("transition", &[("id", id)]);
    annotation(xml, "name", activity.unwrap_or(id));
    let stochastic = [
        ("distributionType", "IMMEDIATE"),
        ("priority", "1"),
        ("invisible", &invisible),
        ("weight", &decimal),
    ];
    settings(xml, STOCHASTIC_TOOL, &stochastic);
    if activity.is_none() {
        xml.leaf("toolspecific", &[("tool", "ProM"), ("version", "6.4"), ("activity", "$invisible$")], "");
    }
    if !is_exact {
        settings(xml, OUR_TOOL, &[("weight", &weight.to_string())]);
    }
    xml.close();
    Ok(())
}

fn annotation(xml: &mut Writer, tag: &'static str, text: &str) {
    xml.open(tag, &[]);
    xml.leaf("text", &[], text);
    xml.close();
}

fn settings(xml: &mut Writer, tool: &str, properties: &[(&str, &str)]) {
    xml.open("toolspecific", &[("tool", tool), ("version", "0.2")]);
    for (key, value) in properties {
        xml.leaf("property", &[("key", key)], value);
    }
    xml.close();
}
