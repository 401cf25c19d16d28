//! The worked examples of the paper, and its laws on random nets.

mod appendix;
mod choices;
mod laws;
pub mod nets;
mod paper;
mod refusals;
mod unfolding;

use crate::budget::Budget;
use crate::model::Model;
use crate::name::{Name, list};

/// One line for each row, as in `{p1}: {p4} 1/3, {p5} 2/3`.
fn matrix_in(model: &Model, pi: &[Name], rho: &[Name]) -> Vec<String> {
    let set = |order: &[Name], bits: &[bool]| {
        list(order.iter().zip(bits).filter(|pair| *pair.1).map(|pair| pair.0))
    };
    let rows = model.matrix(pi, rho, &Budget::default()).unwrap().rows.into_iter().map(|row| {
        let outcomes: Vec<_> =
            row.outcomes.iter().map(|(bits, p)| format!("{{{}}} {p}", set(rho, bits))).collect();
        format!("{{{}}}: {}", set(pi, &row.given), outcomes.join(", "))
    });
    rows.collect()
}

/// In natural order.
fn matrix(model: &Model) -> Vec<String> {
    let ty = model.ty().unwrap();
    matrix_in(model, &Vec::from_iter(ty.i), &Vec::from_iter(ty.o))
}

fn term(model: &Model) -> String {
    model.term(&Budget::default()).unwrap().to_string()
}

fn parallel<const N: usize>(parts: [&Model; N]) -> Model {
    Model::parallel(parts.map(Model::clone).into(), &Budget::default()).unwrap()
}

fn sequence<const N: usize>(parts: [&Model; N]) -> Model {
    Model::sequence(parts.map(Model::clone).into(), &Budget::default()).unwrap()
}
