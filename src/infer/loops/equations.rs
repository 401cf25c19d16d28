//! The linear equations of a chain, solved on fractions while that is cheap, and otherwise by lifting.

use super::lifting::{Lifting, Side};
use super::linear::{Row, System};
use crate::error::{Error, Result};
use crate::infer::context::Meter;
use crate::number::Number;

pub struct Equations {
    pub rows: Vec<Row>,
    /// States and absorbing nodes.
    pub nodes: usize,
    /// How many times the estimated cost of lifting to spend on fractions first.
    pub patience: f64,
}

impl Equations {
    /// The probability of ending in each absorbing node.
    pub fn arrivals(&self, start: usize, meter: &mut Meter) -> Result<Vec<Number>> {
        let mut masses = vec![Number::zero(); self.nodes];
        masses[start] = Number::one();
        self.solve(masses, Side::Forward, Vec::from_iter(self.rows.len()..self.nodes), meter, System::flow)
    }

    /// For each node, the mean value of the absorbing node that it ends in.
    pub fn values(&self, absorbing: Vec<Number>, meter: &mut Meter) -> Result<Vec<Number>> {
        let gains = [vec![Number::zero(); self.rows.len()], absorbing].concat();
        self.solve(gains, Side::Backward, Vec::from_iter(0..self.nodes), meter, System::accumulate)
    }

    /// The mean total gain from state 0, where a visit gains the state's rate divided by its weights' sum.
    pub fn total_gain(&self, mut rates: Vec<Number>, meter: &mut Meter) -> Result<Number> {
        rates.resize(self.nodes, Number::zero());
        let gains = self.solve(rates, Side::Backward, vec![0], meter, |system, rates| {
            system.gather(rates);
            system.accumulate(rates);
        })?;
        Ok(gains.iter().sum())
    }

    /// The unknowns of the `wanted` nodes. `directly` turns what is `known` into all of them.
    fn solve(
        &self,
        mut known: Vec<Number>,
        side: Side,
        wanted: Vec<usize>,
        meter: &mut Meter,
        directly: impl Fn(&System<Number>, &mut [Number]),
    ) -> Result<Vec<Number>> {
        let mut lifting = Lifting::new(&self.rows, &known, side);
        loop {
            let allowed = lifting.as_ref().map_or(f64::INFINITY, |lifting| self.patience * lifting.cost());
            if let Some(system) = System::eliminate(self.rows.clone(), allowed, meter)? {
                directly(&system, &mut known);
                return Ok(wanted.iter().map(|&node| known[node].clone()).collect());
            }
            match lifting.take().map(|lifting| lifting.solve(&wanted, meter)) {
                // The prime divides a pivot, which is no reason to refuse.
                None | Some(Err(Error::DivisionByZero)) => {}
                Some(solved) => return solved,
            }
        }
    }
}
