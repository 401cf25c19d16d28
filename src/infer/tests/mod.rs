//! The engine against brute force, on random nets, with each of its shortcuts forced on and off.

pub mod cases;
mod corners;
mod diagnosis;
pub mod nets;
mod numbers;
pub mod oracle;
mod queries;
mod safety;
mod tables;
pub mod world;

use std::cell::Cell;

use super::tuning::Tuning;
use super::{ByCells, Evidence, Query};
use crate::budget::Budget;
use crate::model::Model;

thread_local! {
    pub(super) static TUNING: Cell<Tuning> = const { Cell::new(Tuning::USUAL) };
}

const TUNINGS: [Tuning; 3] = [
    Tuning {
        shortcuts: false,
        rows_per_move: 999,
        outcomes_at_once: 1e9,
        states_per_class: 999,
        easy_order: 1e30,
        easy_pass: 1e30,
        patience: 1e30,
    },
    Tuning {
        shortcuts: true,
        rows_per_move: 0,
        outcomes_at_once: 0.0,
        states_per_class: 1,
        easy_order: 0.0,
        easy_pass: 0.0,
        patience: -1.0,
    },
    Tuning::USUAL,
];

/// Runs a check under each tuning.
fn ask(model: &Model, evidence: &Evidence, mut check: impl FnMut(ByCells)) {
    for tuning in TUNINGS {
        TUNING.set(tuning);
        check(ByCells(Query { model, evidence, float: false, budget: &Budget::default() }));
    }
}
