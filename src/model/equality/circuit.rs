//! A net or a term as cells that are joined by wires. A wire is a place: at most one cell fills it, and at
//! most one reads it. Cells that lead to no output are left out, since each of their rows sums to 1.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::is_same_net;
use crate::budget::Budget;
use crate::error::{Code, Notice, Result};
use crate::model::Model;
use crate::name::{Name, Names};
use crate::net::Net;
use crate::number::Number;
use crate::term::{Kind, Term, Type, subsets};

/// Two cells with more inputs are left to the sweep, which looks only at the rows that occur.
const COMPARED_INPUTS: usize = 10;

/// A distribution over sets of wires.
pub type Row = BTreeMap<Names, Number>;

pub struct Circuit<'a> {
    net: &'a Net,
    /// Each after those that feed it.
    pub gates: Vec<Gate>,
    pub filler: FxHashMap<Name, usize>,
    pub reader: FxHashMap<Name, usize>,
}

/// A cell of a net, or a box of a term.
pub struct Gate {
    pub inputs: Names,
    /// Those that lead to an output of the whole.
    pub outputs: Names,
    body: Body,
    rows: FxHashMap<Names, Rc<Row>>,
}

enum Body {
    Cell(Box<Net>),
    Term(Term),
}

impl<'a> Circuit<'a> {
    pub fn of(model: &'a Model, interface: &Type) -> Result<Circuit<'a>> {
        model.check_has_matrix()?;
        let net = model.net();
        if let Some(t) = net.transitions().find(|&t| net[t].undefined) {
            let message = format!("{} belongs to a row that is undefined", net[t].name);
            return Err(Notice::new(Code::UndefinedRow, message, "give that row its numbers").into());
        }
        let bodies: Vec<_> = match model.written_term() {
            Some(term) => {
                let boxes =
                    term.boxes().into_iter().filter(|it| !matches!(it.kind(), Kind::Identity | Kind::Bottom));
                boxes.map(|term| (term.ty().clone(), Body::Term(term.clone()))).collect()
            }
            None => {
                let cells =
                    model.analysis().regions.iter().map(|it| net.subnet(it.transitions.iter().copied()));
                cells.map(|cell| (Type::of_net(&cell), Body::Cell(cell.into()))).collect()
            }
        };
        let (mut needed, mut gates) = (interface.o.clone(), Vec::new());
        for (Type { i, o, .. }, body) in bodies.into_iter().rev() {
            let outputs: Names = o.into_iter().filter(|wire| needed.contains(wire)).collect();
            if !outputs.is_empty() {
                needed.extend(i.iter().cloned());
                gates.push(Gate { inputs: i, outputs, body, rows: FxHashMap::default() });
            }
        }
        gates.reverse();
        let index = |side: fn(&Gate) -> &Names| {
            let gates = gates.iter().enumerate();
            gates.flat_map(|(at, gate)| side(gate).iter().map(move |wire| (wire.clone(), at))).collect()
        };
        Ok(Circuit { net, filler: index(|gate| &gate.outputs), reader: index(|gate| &gate.inputs), gates })
    }

    /// What the gate gives if exactly the inputs `m` have a token.
    pub fn row(&mut self, gate: usize, m: Names, budget: &Budget) -> Result<Rc<Row>> {
        let Gate { outputs, body, rows, .. } = &mut self.gates[gate];
        if let Some(row) = rows.get(&m) {
            return Ok(row.clone());
        }
        let outcomes = match body {
            Body::Term(term) => term.row(&m, self.net, budget)?,
            Body::Cell(cell) => Term::of_net(&cell.at(&m), budget)?.row(&Names::new(), self.net, budget)?,
        };
        let mut row = Row::new();
        for (filled, chance) in outcomes {
            let sum = row.entry(&filled & &*outputs).or_insert_with(Number::zero);
            *sum = sum.checked_add(&chance, budget)?;
        }
        Ok(rows.entry(m).or_insert(row.into()).clone())
    }

    /// Whether each gate has a twin on the other side, with the same wires and the same rows.
    pub fn cells_match([left, right]: &mut [Circuit; 2], budget: &Budget) -> Result<bool> {
        let twin = |gate: &Gate| {
            let twin = *right.filler.get(gate.outputs.first()?)?;
            (right.gates[twin].inputs == gate.inputs && right.gates[twin].outputs == gate.outputs)
                .then_some(twin)
        };
        let twins = left.gates.iter().map(twin).collect::<Option<Vec<_>>>();
        let Some(twins) = twins.filter(|twins| twins.len() == right.gates.len()) else { return Ok(false) };
        let has_same_delta = left.net.rule() == right.net.rule()
            && left.net.chooses().len() == right.net.chooses().len()
            && left.net.chooses().all(|choose| right.net.choose_over(choose.support()) == Some(choose));
        for (gate, twin) in twins.into_iter().enumerate() {
            budget.poll()?;
            if let (Body::Cell(ours), Body::Cell(theirs)) = (&left.gates[gate].body, &right.gates[twin].body)
                && has_same_delta
                && is_same_net(ours, theirs)
            {
                continue;
            }
            let inputs = left.gates[gate].inputs.clone();
            if inputs.len() > COMPARED_INPUTS {
                return Ok(false);
            }
            for m in subsets(inputs.iter()) {
                if left.row(gate, m.clone(), budget)? != right.row(twin, m, budget)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// The gates in an order that keeps few wires open: it follows each token, down the short branches first.
    pub fn depth_first(&self) -> Vec<usize> {
        let readers =
            |gate: usize| self.gates[gate].outputs.iter().filter_map(|wire| self.reader.get(wire)).copied();
        let mut height = vec![0; self.gates.len()];
        for gate in (0..self.gates.len()).rev() {
            height[gate] = readers(gate).map(|reader| height[reader] + 1).max().unwrap_or(0);
        }
        let (mut order, mut is_done) = (Vec::new(), vec![false; self.gates.len()]);
        let mut pending: Vec<_> = (0..self.gates.len()).rev().collect();
        while let Some(gate) = pending.pop() {
            if is_done[gate] {
                continue;
            }
            let mut fillers = self.gates[gate].inputs.iter().filter_map(|wire| self.filler.get(wire));
            if let Some(&filler) = fillers.find(|&&filler| !is_done[filler]) {
                pending.extend([gate, filler]);
                continue;
            }
            is_done[gate] = true;
            order.push(gate);
            let mut next: Vec<_> = readers(gate).collect();
            next.sort_by_key(|&reader| std::cmp::Reverse((height[reader], reader)));
            pending.extend(next);
        }
        order
    }
}
