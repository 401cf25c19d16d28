//! Puts together what independent parts have found.
//!
//! A question about several parts is a circuit. Its inputs are *probes*, each a whole number that one part
//! knows. Each *gate* says whether a weighted sum of probes and other gates reaches a bound, which covers
//! `not`, `and`, `or`, `count` and comparisons of tokens.
//!
//! The parts are taken in turn, keeping the distribution of the sums of the gates that are still open. A sum
//! is clamped where the rest cannot change the verdict. So "900 of 1000 machines are up" keeps about 100
//! sums, where a chain would have 2^1000 states.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use crate::budget::Budget;
use crate::error::Result;
use crate::limits;
use crate::net::Comparison;
use crate::number::{Meter, Number, clear_denominators};

const TASK: &str = "combining independent parts";

/// A position among the nodes of a [`Circuit`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Wire(usize);

enum Source {
    /// The part, and the position among its probes.
    Probe(usize, usize),
    Gate {
        terms: Vec<(i64, Wire)>,
        bound: i64,
    },
}

/// What the value of a wire is for.
pub enum Output {
    /// It is part of the outcome, at this position.
    Asked(usize),
    /// The likelihood of a run in which it is 0, and of one in which it is 1.
    Likelihoods([Number; 2]),
    /// A run in which it is 1 gains so much.
    Gain(Number),
}

/// Each node comes after those that it reads.
#[derive(Default)]
pub struct Circuit {
    nodes: Vec<(Source, Vec<Output>)>,
}

/// Some runs: their probability times their likelihood, and that times their mean gain.
#[derive(Clone, Debug, PartialEq)]
pub struct Share {
    pub mass: Number,
    pub gain: Number,
}

/// Runs by the values of some probes or outputs. No mass is 0.
pub type Shares = BTreeMap<Vec<i64>, Share>;

impl Share {
    pub fn new(mass: Number) -> Share {
        Share { mass, gain: Number::zero() }
    }

    pub fn add_to<K: Ord>(self, shares: &mut BTreeMap<K, Share>, key: K) {
        let sum = shares.entry(key).or_insert_with(|| Share::new(Number::zero()));
        sum.mass += &self.mass;
        if !self.gain.is_zero() {
            sum.gain += &self.gain;
        }
    }

    pub fn scaled(&self, factor: &Number) -> Share {
        if factor.is_one() { self.clone() } else { self.times(&Share::new(factor.clone())) }
    }

    /// Of pairs of independent runs, whose gains add up.
    fn times(&self, other: &Share) -> Share {
        let mut product = Share::new(&self.mass * &other.mass);
        for (gain, mass) in [(&self.gain, &other.mass), (&other.gain, &self.mass)] {
            if !gain.is_zero() {
                product.gain += &(gain * mass);
            }
        }
        product
    }
}

/// The sums that are not 0, by wire. An asked wire keeps its value here to the end.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Sums(SmallVec<[(Wire, i128); 2]>);

impl Sums {
    /// Replaces a sum, and gives the old one.
    fn update(&mut self, wire: Wire, change: impl FnOnce(i128) -> i128) -> i128 {
        let found = self.0.binary_search_by_key(&wire, |&(wire, _)| wire);
        let old = found.map_or(0, |position| self.0.remove(position).1);
        let (Ok(position) | Err(position), new) = (found, change(old));
        if new != 0 {
            self.0.insert(position, (wire, new));
        }
        old
    }
}

/// What happens when one part is taken.
#[derive(Default)]
struct Turn {
    /// The wires whose values become known, in order.
    known: Vec<Wire>,
    /// The open gates that get a term, with the range outside which all sums are alike.
    clamps: BTreeMap<Wire, (i128, i128)>,
}

impl Circuit {
    pub fn probe(&mut self, part: usize, position: usize) -> Wire {
        self.add(Source::Probe(part, position))
    }

    /// 1 if the weighted sum is at least `bound`, and otherwise 0.
    fn gate(&mut self, terms: Vec<(i64, Wire)>, bound: i64) -> Wire {
        self.add(Source::Gate { terms, bound })
    }

    pub fn not(&mut self, wire: Wire) -> Wire {
        self.gate(vec![(-1, wire)], 0)
    }

    /// `and`, or else `or`.
    pub fn connect(&mut self, is_and: bool, wires: Vec<Wire>) -> Wire {
        let bound = if is_and { wires.len() as i64 } else { 1 };
        self.gate(wires.into_iter().map(|wire| (1, wire)).collect(), bound)
    }

    /// Compares a weighted sum with a bound.
    pub fn compare(&mut self, terms: Vec<(i64, Wire)>, comparison: Comparison, bound: i64) -> Wire {
        let (both, is_and) = match comparison {
            Comparison::AtLeast => return self.gate(terms, bound),
            Comparison::Greater => return self.gate(terms, bound + 1),
            Comparison::AtMost | Comparison::Less => {
                let negated = terms.into_iter().map(|(weight, wire)| (-weight, wire)).collect();
                return self.gate(negated, i64::from(comparison == Comparison::Less) - bound);
            }
            Comparison::Equal => ([Comparison::AtLeast, Comparison::AtMost], true),
            Comparison::Unequal => ([Comparison::Greater, Comparison::Less], false),
        };
        let sides = both.map(|side| self.compare(terms.clone(), side, bound));
        self.connect(is_and, sides.into())
    }

    fn add(&mut self, source: Source) -> Wire {
        self.nodes.push((source, Vec::new()));
        Wire(self.nodes.len() - 1)
    }

    pub fn output(&mut self, wire: Wire, output: Output) {
        self.nodes[wire.0].1.push(output);
    }

    /// The shares by the values of the `asked` outputs, up to a common factor.
    pub fn combine(&self, parts: Vec<Shares>, asked: usize, budget: &Budget) -> Result<Shares> {
        let mut readers = vec![Vec::new(); self.nodes.len()];
        for (gate, (source, _)) in self.nodes.iter().enumerate() {
            if let Source::Gate { terms, .. } = source {
                terms.iter().for_each(|&(weight, wire)| readers[wire.0].push((weight, Wire(gate))));
            }
        }
        let (turns, mut meter) = (self.turns(&parts, &readers), Meter::new(budget));
        let mut open = BTreeMap::from([(Sums::default(), Share::new(Number::one()))]);
        for (turn, part) in turns.iter().zip(parts) {
            let (part, mut next) = (in_whole_numbers(part), BTreeMap::new());
            for (sums, share) in &open {
                for (values, own) in &part {
                    let (mut sums, mut share) = (sums.clone(), share.times(own));
                    if self.take(turn, values, &readers, &mut sums, &mut share) {
                        share.add_to(&mut next, sums);
                    }
                }
                meter.computed_many(TASK, &Number::one(), part.len() * (1 + share.mass.bits() / 1024))?;
                budget.grow(&limits::FORMULA_TERMS, share.mass.terms(), || TASK.into())?;
                budget.grow(&limits::STATES, next.len(), || TASK.into())?;
            }
            open = next;
        }
        let outcome = |Sums(known): &Sums| {
            let mut values = vec![0; asked];
            for (wire, value) in known {
                for output in &self.nodes[wire.0].1 {
                    if let Output::Asked(position) = output {
                        values[*position] = *value as i64;
                    }
                }
            }
            values
        };
        Ok(open.into_iter().map(|(sums, share)| (outcome(&sums), share)).collect())
    }

    fn turns(&self, parts: &[Shares], readers: &[Vec<(i64, Wire)>]) -> Vec<Turn> {
        let mut turns: Vec<_> = parts.iter().map(|_| Turn::default()).collect();
        let mut last = Vec::new();
        for (wire, (source, _)) in self.nodes.iter().enumerate() {
            last.push(match source {
                Source::Probe(part, _) => *part,
                Source::Gate { terms, .. } => terms.iter().map(|(_, wire)| last[wire.0]).max().unwrap_or(0),
            });
            turns[last[wire]].known.push(Wire(wire));
        }
        // Going backwards, `ahead` has the least and the most that each gate can still get.
        let mut ahead = vec![(0, 0); self.nodes.len()];
        for (number, Turn { known, clamps }) in turns.iter_mut().enumerate().rev() {
            for &(_, gate) in known.iter().flat_map(|wire| &readers[wire.0]) {
                if let (Source::Gate { bound, .. }, true) = (&self.nodes[gate.0].0, last[gate.0] > number) {
                    let (bound, (least, most)) = (i128::from(*bound), ahead[gate.0]);
                    clamps.insert(gate, (bound - most - 1, bound - least));
                }
            }
            for wire in known.iter() {
                let values = match self.nodes[wire.0].0 {
                    Source::Probe(part, position) => {
                        parts[part].keys().map(|values| values[position]).collect()
                    }
                    Source::Gate { .. } => vec![0, 1],
                };
                for &(weight, gate) in &readers[wire.0] {
                    let terms = values.iter().map(|&value| i128::from(weight) * i128::from(value));
                    ahead[gate.0].0 += terms.clone().min().unwrap_or(0);
                    ahead[gate.0].1 += terms.max().unwrap_or(0);
                }
            }
        }
        turns
    }

    /// Feeds in the values of one part's probes. False if the evidence rules the runs out.
    fn take(
        &self,
        turn: &Turn,
        values: &[i64],
        readers: &[Vec<(i64, Wire)>],
        sums: &mut Sums,
        share: &mut Share,
    ) -> bool {
        for &wire in &turn.known {
            let (source, outputs) = &self.nodes[wire.0];
            let value = match source {
                Source::Probe(_, position) => i128::from(values[*position]),
                Source::Gate { bound, .. } => i128::from(sums.update(wire, |_| 0) >= i128::from(*bound)),
            };
            for &(weight, gate) in &readers[wire.0] {
                sums.update(gate, |sum| sum + i128::from(weight) * value);
            }
            for output in outputs {
                match output {
                    Output::Asked(_) => _ = sums.update(wire, |_| value),
                    Output::Likelihoods(both) if both[value as usize].is_zero() => return false,
                    Output::Likelihoods(both) => *share = share.scaled(&both[value as usize]),
                    Output::Gain(gain) if value == 1 => share.gain += &(gain * &share.mass),
                    Output::Gain(_) => {}
                }
            }
        }
        for (&gate, &(least, most)) in &turn.clamps {
            sums.update(gate, |sum| sum.clamp(least, most));
        }
        true
    }
}

/// Scales fractions to whole numbers, whose sums and products need no reducing.
fn in_whole_numbers(mut shares: Shares) -> Shares {
    let numbers = shares.values().flat_map(|share| [&share.mass, &share.gain]);
    if let Ok(fractions) = numbers.map(Number::exact).collect::<Result<Vec<_>>>() {
        let (wholes, _) = clear_denominators(fractions.iter().copied());
        let numbers = shares.values_mut().flat_map(|share| [&mut share.mass, &mut share.gain]);
        numbers.zip(wholes).for_each(|(number, whole)| *number = Number::ratio(whole, 1));
    }
    shares
}
