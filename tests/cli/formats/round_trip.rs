//! Every model of the project's own, in every format: it reads back with the same marginals, or the export
//! says why not.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::Value;

use crate::support::{files, folder_with, pnbn_in, root};

/// The warnings that allow another answer. Those about what only other tools lose do not.
const EXCUSES: [&str; 3] = ["has no priors", "the `choose` is lost", "has no undefined rows"];

/// `None` if they are refused.
fn marginals(folder: &Path, file: &str) -> Option<BTreeMap<String, Value>> {
    let result = pnbn_in(folder, &["run", file, "--json", "-e", "marginals"], "").json().pop()?;
    serde_json::from_value(result["values"].clone()).ok()
}

#[test]
fn a_model_reads_back_with_its_marginals_or_the_export_says_why_not() {
    let folder = folder_with(&[]);
    let convert = |from: &str, to: &str| pnbn_in(folder.path(), &["convert", from, to], "");
    let scripts = ["examples", "tests/cases", "tests/interop/models"].map(|folder| files(folder, "pnb"));
    let samples = ["pnml", "xml", "PNPRO", "slpn", "bif"].map(|extension| files("tests/files", extension));
    let mut compared = 0;
    for source in scripts.into_iter().chain(samples).flatten() {
        // This leaves the model without the queries, which need not run again for each format.
        convert(root().join(&source).to_str().unwrap(), "model.pnb").success();
        let Some(expected) = marginals(folder.path(), "model.pnb") else { continue };
        for name in ["copy.pnb", "copy.pnml", "copy.PNPRO", "copy.slpn", "copy.xmlbif"] {
            let ran = convert("model.pnb", name);
            let context = format!("{source:?} as {name}: {}", ran.stderr);
            if ran.status != Some(0) {
                assert!(name != "copy.pnb" && ran.failure().contains("Error[E0605]"), "{context}");
            } else if !EXCUSES.iter().any(|excuse| ran.stderr.contains(excuse)) {
                let found = marginals(folder.path(), name).unwrap_or_else(|| panic!("{context}"));
                assert_same(&expected, &found, name, &context);
                compared += 1;
            }
        }
    }
    assert!(compared > 80, "only {compared} exports were compared");
}

#[track_caller]
fn assert_same(
    expected: &BTreeMap<String, Value>,
    found: &BTreeMap<String, Value>,
    name: &str,
    context: &str,
) {
    match name {
        // Nodes go by position there.
        "copy.slpn" => {
            let mut chances = found.values().collect::<Vec<_>>();
            for chance in expected.values() {
                let position = chances.iter().position(|other| *other == chance);
                chances.swap_remove(position.unwrap_or_else(|| panic!("{chance} is missing in {context}")));
            }
        }
        "copy.xmlbif" => expected.iter().for_each(|(node, chance)| {
            let rounded = &found[&format!("{node}=yes")];
            assert!((decimal(chance) - decimal(rounded)).abs() < 1e-12, "{node} in {context}");
        }),
        _ => {
            expected.iter().for_each(|(node, chance)| assert_eq!(&found[node], chance, "{node} in {context}"))
        }
    }
}

/// Of a fraction whose parts may be too long for a float.
fn decimal(fraction: &Value) -> f64 {
    let text = fraction.as_str().unwrap();
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let scaled = |digits: &str| format!("{digits}e-{}", below.len()).parse::<f64>().unwrap();
    scaled(above) / scaled(below)
}
