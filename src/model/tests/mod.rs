//! Operations on models against brute force, on the engine's random nets.

mod equality;
mod events;
mod interventions;
mod parts;
mod recheck;
mod rules;
mod warnings;

use std::collections::BTreeMap;
use std::fmt;

use proptest::prelude::*;

use super::Model;
use crate::budget::Budget;
use crate::infer::tests::nets::{Cycles, nets};
use crate::infer::tests::oracle;
use crate::name::Names;
use crate::net::Net;
use crate::number::Number;

/// A failure shows it as a script.
#[derive(Clone)]
struct Shown(Model);

impl fmt::Debug for Shown {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "\n{}", script(&self.0))
    }
}

fn script(model: &Model) -> String {
    crate::script::write(model, &Budget::default()).unwrap()
}

fn any_nets() -> impl Strategy<Value = Shown> {
    prop_oneof![nets(Cycles::Never), nets(Cycles::Often)].prop_map(Shown)
}

fn safe_nets() -> impl Strategy<Value = Shown> {
    any_nets().prop_filter("it is unsafe", |Shown(model)| oracle::unsafe_places(model.net()).is_empty())
}

fn without_chooses(Shown(mut model): Shown) -> Shown {
    for choose in model.net().chooses().cloned().collect::<Vec<_>>() {
        model.net_mut().remove_choose(&choose);
    }
    Shown(model)
}

/// By brute force, the chance of each set of nodes that happen together with the tokens that stay.
fn runs(net: &Net) -> BTreeMap<(Names, Names), Number> {
    let mut runs = BTreeMap::new();
    for (world, chance) in oracle::worlds(net, []) {
        let happened = world.happened.iter().map(|&node| net.name(node).clone()).collect();
        *runs.entry((happened, net.place_names(world.tokens))).or_insert_with(Number::zero) += &chance;
    }
    runs
}
