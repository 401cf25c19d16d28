//! `docs/engine.md` shows the engine's own values, and the true order of its modules.

use std::fmt::{Display, Write};
use std::fs;
use std::path::{Path, PathBuf};

use crate::budget::Budget;
use crate::infer::cell::{Residual, Unread};
use crate::infer::compile::{Compiled, Demand};
use crate::infer::eliminate::{Factor, FactorSet, Weighed};
use crate::infer::fragment::{Fragment, Signal};
use crate::infer::handle::Handle;
use crate::infer::network::{Var, VarTest};
use crate::infer::{ByCells, Evidence, Query};
use crate::model::Model;
use crate::net::{Distribution, Event, Net, Node};
use crate::number::Number;
use crate::term::tests::nets::example;

const PAGE: &str = include_str!("../../../docs/engine.md");

fn list(items: impl IntoIterator<Item: Display>) -> String {
    Vec::from_iter(items.into_iter().map(|item| item.to_string())).join(", ")
}

fn name(var: Var) -> String {
    format!("V{}", var.index())
}

fn fragments(model: &Model, compiled: &Compiled) -> Vec<Fragment> {
    let regions = model.analysis().regions.iter();
    let mut fragments: Vec<_> = regions
        .map(|region| Fragment::new(&compiled.cx, &region.transitions, false, &compiled.interest))
        .collect();
    fragments.sort_by_key(|fragment| fragment.moves.iter().next().map(|first| first.transition));
    fragments
}

fn show_fragments(net: &Net, fragments: &[Fragment]) -> String {
    let line = |fragment: &Fragment| {
        let sent = fragment.marks.iter().map(|signal| match signal {
            Some(Signal::Sends(place)) => net.name(Node::Place(*place)),
            other => panic!("the page does not explain {other:?}"),
        });
        let moves = list(fragment.moves.iter().map(|each| &net[each.transition].name));
        let slots = list(fragment.slots.iter().map(|slot| &net[slot.place].name));
        format!("moves {{{moves}}}, slots {{{slots}}}, sends {{{}}}\n", list(sent))
    };
    fragments.iter().map(line).collect()
}

fn show_residuals(net: &Net, fragment: &Fragment) -> String {
    let line = |empty: &[&str]| {
        let mut residual = Residual::whole(fragment);
        for slot in fragment.slots.iter().filter(|slot| empty.contains(&net[slot.place].name.as_str())) {
            residual.live.subtract(&slot.consumers.iter().copied().collect());
        }
        let live = |residual: &Residual| list(fragment.transitions(&residual.live).map(|t| &net[t].name));
        let before = live(&residual);
        residual.tidy(fragment, &Unread::default());
        format!("without {{{}}}: live {{{before}}}, kept {{{}}}\n", list(empty), live(&residual))
    };
    [&[][..], &["p4"], &["p6"], &["p4", "p6"]].map(line).concat()
}

fn show_network(compiled: &Compiled) -> String {
    let mut text = String::new();
    for (var, kernel) in compiled.network.kernels.enumerated() {
        for (position, entry) in kernel.entries.iter().enumerate() {
            let parents = kernel.parents.iter().zip(kernel.given(position));
            let given = list(parents.map(|(&parent, state)| format!("{} = {state}", name(parent))));
            let bar = if given.is_empty() { "" } else { " | " };
            writeln!(text, "{} = {}{bar}{given}: {}", name(var), entry.state, entry.mass.weight).unwrap();
        }
    }
    let VarTest::On(var, states) = &compiled.tests[0] else { panic!("p1 is not certain") };
    text + &format!("p1 tests {} in {{{}}}\n", name(*var), list(states.iter()))
}

fn show_factors(factors: &[&Factor], scales: &[Number]) -> String {
    let line = |(number, (factor, scale)): (usize, (&&Factor, &Number))| {
        let whole = list(factor.entries().map(|entry| &entry.mass.weight * scale));
        format!("T{number} over {{{}}}, times {scale}: {whole}\n", list(factor.pattern.vars().map(name)))
    };
    factors.iter().zip(scales).enumerate().map(line).collect()
}

fn show_steps(weighed: &Weighed) -> String {
    let (mut text, plan) = (String::new(), &weighed.plan);
    for step in &plan.tree.steps {
        let operands: Vec<_> = step.operands().map(|table| format!("T{}", table.index())).collect();
        let (extent, table) = (&plan.tree.extents[step.result], &weighed.tables[step.result]);
        let vars = list(extent.vars.iter().map(|&var| name(plan.names[var])));
        let entries = list((0..extent.len as usize).map(|entry| table.get(entry)));
        writeln!(text, "T{} = {} over {{{vars}}}: {entries}", step.result.index(), operands.join(" × "))
            .unwrap();
    }
    text
}

#[test]
fn the_page_shows_the_values_of_each_stage() {
    let (mut model, budget) = (example(), Budget::default());
    model.net_mut().set_prior(Distribution::single("p1".into(), Number::ratio(1, 2)).unwrap()).unwrap();
    let (asked, evidence) =
        ([Event::Holds("p1".into())], Evidence { holds: vec![Event::Holds("p7".into())], soft: Vec::new() });
    let query = ByCells(Query { model: &model, evidence: &evidence, float: false, budget: &budget });
    let compiled = query.compile(Demand { asked: &asked, ..Demand::default() }).unwrap();
    let (fragments, kept) = (fragments(&model, &compiled), [compiled.tests[0].var().unwrap()]);
    let factors =
        FactorSet::new(&compiled.network, &Vec::from_iter(compiled.network.kernels.ids()), false).unwrap();
    let bearing = factors.components(&kept).remove(0);
    // Two-way, so that the tables on the way are kept.
    let mut weighed = Weighed::new(&bearing, &kept, false, true, &budget).unwrap();
    let root = weighed.sum(&budget).unwrap();
    let shown = [
        show_fragments(model.net(), &fragments),
        show_residuals(model.net(), &fragments[2]),
        show_network(&compiled),
        show_factors(&bearing, &weighed.scales),
        show_steps(&weighed),
        format!("{} / ({} + {}) = {}\n", root[0], root[0], root[1], query.probability(&asked[0]).unwrap()),
    ];
    let blocks = PAGE.split("```text\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    assert!(blocks.eq(&shown), "the page should show:\n{}", shown.join("\n"));
}

fn sources(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| sources(entry.unwrap().path())).collect(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

#[test]
fn modules_use_only_those_listed_before_them() {
    let rows = PAGE.split("## Modules").nth(1).unwrap().lines().skip_while(|line| !line.starts_with("| `"));
    let cells = rows.map_while(|row| row.split('|').nth(1));
    let order: Vec<_> = cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect();
    assert!(order.len() > 10, "{order:?}");
    for (position, module) in order.iter().enumerate() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/infer").join(module);
        for path in sources(folder.clone()) {
            let is_top = !folder.is_dir() || path.ends_with("mod.rs");
            let text = fs::read_to_string(&path).unwrap();
            let imports = |later: &&&str| {
                text.contains(&format!("infer::{later}::"))
                    || is_top && text.contains(&format!("super::{later}::"))
            };
            assert_eq!(order[position + 1..].iter().find(imports), None, "{}", path.display());
        }
    }
}
