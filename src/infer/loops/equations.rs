//! The linear equations of a chain, solved on fractions while that is cheap, and otherwise by lifting.

use super::lifting::Lifting;
use super::linear::{Row, Side, System};
use crate::error::{Error, Result};
use crate::number::{Meter, Number, Wide};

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
        self.solve(masses, Side::Forward, Vec::from_iter(self.rows.len()..self.nodes), meter)
    }

    /// For each node, the mean value of the absorbing node that it ends in.
    pub fn values(&self, absorbing: Vec<Number>, meter: &mut Meter) -> Result<Vec<Number>> {
        let gains = [vec![Number::zero(); self.rows.len()], absorbing].concat();
        self.solve(gains, Side::Backward, Vec::from_iter(0..self.nodes), meter)
    }

    /// The mean total gain from state 0, where a visit gains the state's rate divided by its weights' sum.
    pub fn total_gain(&self, mut rates: Vec<Number>, meter: &mut Meter) -> Result<Number> {
        rates.resize(self.nodes, Number::zero());
        Ok(self.solve(rates, Side::Backward, vec![0], meter)?.remove(0))
    }

    /// The unknowns of the `wanted` nodes.
    fn solve(
        &self,
        known: Vec<Number>,
        side: Side,
        wanted: Vec<usize>,
        meter: &mut Meter,
    ) -> Result<Vec<Number>> {
        if let Some(rows) = self.float_rows() {
            let mut known: Vec<_> = known.iter().map(|value| value.to_wide().unwrap_or_default()).collect();
            System::complete(rows, meter)?.solve(side, &mut known);
            return Ok(wanted.iter().map(|&node| Number::Float(known[node])).collect());
        }
        let directly = |system: System<Number>, mut known: Vec<Number>| {
            system.solve(side, &mut known);
            wanted.iter().map(|&node| known[node].clone()).collect()
        };
        if let Some(lifting) = Lifting::new(&self.rows, &known, side) {
            if let Some(system) = System::eliminate(self.rows.clone(), self.patience * lifting.cost(), meter)?
            {
                return Ok(directly(system, known));
            }
            match lifting.solve(&wanted, meter) {
                // The prime divides a pivot, which is no reason to refuse.
                Err(Error::DivisionByZero) => {}
                solved => return solved,
            }
        }
        Ok(directly(System::complete(self.rows.clone(), meter)?, known))
    }

    /// The rows as bare floats, which are smaller and quicker, if that is what they hold.
    fn float_rows(&self) -> Option<Vec<Row<Wide>>> {
        let float = |(target, weight): &(usize, Number)| match weight {
            Number::Float(weight) => Some((*target, *weight)),
            _ => None,
        };
        self.rows.iter().flatten().next()?;
        self.rows.iter().map(|row| row.iter().map(float).collect()).collect()
    }
}
