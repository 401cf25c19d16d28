//! Reading GeNIe's XDSL.

use rustc_hash::FxHashMap;

use super::declared::{Declared, Entries, Row, Table, Variable, Word};
use super::xmlbif::only;
use crate::formats::problem::{Problem, ProblemKind, Result, quote};
use crate::formats::xml::{self, Element};
use crate::limits;

pub(super) fn parse(root: Element, warnings: &mut Vec<Problem>) -> Result<Declared<'static>> {
    if let Some(dynamic) = root.child("dynamic") {
        return Err(ProblemKind::Unsupported
            .at(dynamic.span(), "dynamic networks are not read")
            .hint("unroll the network in GeNIe, and save the result"));
    }
    let genie = root.child("extensions").and_then(|extensions| extensions.child("genie"));
    let mut declared = Declared { has_properties: genie.is_some(), ..Declared::default() };
    for node in only(root, "nodes")?.children() {
        add_node(node, &mut declared)?;
    }
    // In GeNIe's tables the last parent varies fastest. In those that aGrUM writes, the first does.
    if let Some(genie) = genie.filter(|genie| genie.attribute("app").is_some_and(|app| app.contains("aGrUM")))
        && declared.tables.iter().any(|table| table.parents.len() > 1)
    {
        declared.tables.iter_mut().for_each(|table| table.parents.reverse());
        warnings.push(
            ProblemKind::Suspicious
                .at(
                    genie.span(),
                    "aGrUM wrote this file, so its tables are read with the first parent varying fastest",
                )
                .hint("GeNIe and pgmpy read them the other way round; XMLBIF means the same to all"),
        );
    }
    Ok(declared)
}

fn add_node(node: Element, declared: &mut Declared<'static>) -> Result<()> {
    let name = id(node)?;
    let states = node.all("state").map(id).collect::<Result<Vec<_>>>()?;
    let row = match node.tag() {
        "cpt" => {
            let list = only(node, "probabilities")?;
            let span = list.span();
            let intern = |number| declared.numbers.intern(number, &span);
            let values = list.text().split_whitespace().map(intern).collect::<Result<_>>()?;
            Row { entries: Entries::ByRow, values, span }
        }
        "deterministic" => certain_rows(only(node, "resultingstates")?, &states, declared)?,
        "noisymax" | "noisyadder" => {
            return Err(ProblemKind::Unsupported
                .at(node.span(), format!("{} is a noisy gate, given by its parameters", quote(&name.text)))
                .hint("in GeNIe, change its type to a general chance node"));
        }
        kind => return Err(name.not_a_chance_node(kind)),
    };
    let parents = node.child("parents").map(words).unwrap_or_default();
    declared.tables.push(Table { child: name.clone(), parents, rows: vec![row], is_noisy: false });
    declared.variables.push(Variable { name, states });
    Ok(())
}

/// The table of a node that lists one state for each row.
fn certain_rows(list: Element, states: &[Word], declared: &mut Declared) -> Result<Row<'static>> {
    let (span, results) = (list.span(), words(list));
    declared.certain_entries += results.len().saturating_mul(states.len());
    if declared.certain_entries > limits::CERTAIN_ENTRIES {
        return Err(ProblemKind::TooLarge
            .at(span, format!("the deterministic tables have more than {} entries", limits::CERTAIN_ENTRIES))
            .hint("give the variable fewer parents or states"));
    }
    let [zero, one] = [declared.numbers.intern("0", &span)?, declared.numbers.intern("1", &span)?];
    let positions: FxHashMap<_, _> = states.iter().enumerate().map(|(at, state)| (&state.text, at)).collect();
    let mut values = vec![zero; results.len() * states.len()];
    for (row, result) in results.iter().enumerate() {
        let state = positions.get(&result.text).ok_or_else(|| result.unexpected("a state of this node"))?;
        values[row * states.len() + state] = one;
    }
    Ok(Row { entries: Entries::ByRow, values, span })
}

fn id(element: Element) -> Result<Word<'static>> {
    Ok(Word { text: xml::name(element.required("id")?).into(), span: element.span() })
}

fn words(list: Element) -> Vec<Word<'static>> {
    let span = list.span();
    let word = |text: &str| Word { text: xml::name(text).into(), span: span.clone() };
    list.text().split_whitespace().map(word).collect()
}
