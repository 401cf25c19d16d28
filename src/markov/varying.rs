//! Derivatives of the unknowns of large classes.
//!
//! The derivative of `x A = b` is `x' A = b' − x A'`: the same equations with another right-hand side. So each
//! quantity costs one more solution, by whatever solver suits the plain numbers.

use std::collections::{BTreeMap, BTreeSet};

use super::factors::Side;
use super::graph::OUTSIDE;
use super::system::System;
use super::weight::Weight;
use crate::budget::Budget;
use crate::error::Result;
use crate::limits;
use crate::number::Number;

pub(super) fn solve(
    system: &System,
    side: Side,
    known: &[(usize, Number)],
    budget: &Budget,
) -> Result<Vec<Number>> {
    let (duals, seats) = (&system.chain.weights, system.states().len());
    let numbers = duals.iter().chain(known.iter().map(|(_, number)| number));
    let quantities: BTreeSet<_> = numbers.flat_map(Number::slopes).map(|(quantity, _)| quantity).collect();
    let subject = || format!("a derivative for each of {} quantities in {seats} markings", quantities.len());
    budget.admit(&limits::FACTOR_ENTRIES, (quantities.len() * seats) as f64, subject)?;

    let weights: Vec<_> = duals.iter().map(|weight| weight.value().clone()).collect();
    let plain: Vec<_> = known.iter().map(|(seat, number)| (*seat, number.value().clone())).collect();
    let values = system.solve_with(&weights, side, &plain, budget)?;
    let mut slopes = vec![BTreeMap::new(); seats];
    for &quantity in &quantities {
        let slope =
            |number: &Number| number.slopes().find(|(own, _)| *own == quantity).map(|(_, it)| it.clone());
        let mut changes: Vec<_> =
            known.iter().filter_map(|(seat, number)| Some((*seat, slope(number)?))).collect();
        let rates: Vec<_> = duals.iter().map(slope).collect();
        for (seat, edges) in system.graph.iter().enumerate() {
            for (target, rate) in
                edges.iter().filter_map(|edge| Some((edge.target, rates[edge.kind.index()].as_ref()?)))
            {
                let (from, to) =
                    if side == Side::Forward { (seat, target as usize) } else { (target as usize, seat) };
                changes.push((seat, -&values.get(seat).times(rate)));
                changes.extend((target != OUTSIDE).then(|| (to, values.get(from).times(rate))));
            }
        }
        let derivatives = system.solve_with(&weights, side, &changes, budget)?;
        for (seat, slopes) in slopes.iter_mut().enumerate() {
            slopes.insert(quantity, derivatives.get(seat));
        }
    }
    Ok(slopes.into_iter().enumerate().map(|(seat, slopes)| values.get(seat).varying(slopes)).collect())
}
