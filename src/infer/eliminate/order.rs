//! Greedy elimination orders on the graph of variables that share a factor.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

/// No table over more variables fits in memory, so their fill need not be counted.
const WIDEST: usize = 40;

#[derive(Clone)]
pub struct Graph {
    /// In increasing order. Eliminated vertices are removed only when the list is next needed.
    neighbours: Vec<Vec<u32>>,
    degrees: Vec<usize>,
    /// The logarithm of each variable's number of states.
    weights: Vec<f64>,
    gone: Vec<bool>,
    /// Roughly how many machine operations it has taken so far.
    pub effort: f64,
}

#[derive(Clone, Copy)]
enum Heuristic {
    Fill,
    WeightedFill,
    Size,
    /// Like `Fill`, but it grows one connected front, which suits meshes.
    Front,
}

impl Graph {
    pub fn new<'a>(sizes: &[usize], scopes: impl Iterator<Item = &'a [usize]>) -> Graph {
        let mut neighbours = vec![Vec::new(); sizes.len()];
        for scope in scopes {
            for &var in scope {
                neighbours[var]
                    .extend(scope.iter().filter(|&&other| other != var).map(|&other| other as u32));
            }
        }
        for list in &mut neighbours {
            list.sort_unstable();
            list.dedup();
        }
        Graph {
            degrees: neighbours.iter().map(Vec::len).collect(),
            weights: sizes.iter().map(|&size| (size as f64).log2()).collect(),
            gone: vec![false; sizes.len()],
            neighbours,
            effort: 0.0,
        }
    }

    /// An order for `vars`. Later attempts add seeded noise. `None` once a table would exceed `cap` entries.
    pub fn order(&mut self, vars: &[usize], attempt: usize, cap: f64) -> Option<Vec<usize>> {
        use Heuristic::*;
        let heuristic = [WeightedFill, Front, Size, Fill][attempt % 4];
        let mut random = ChaCha8Rng::seed_from_u64(attempt as u64);
        let spread = if attempt < 4 { 0.0 } else { [0.02, 0.3, 1.0][attempt / 4 % 3] };
        let mut noise = || 1.0 + spread * f64::from(random.next_u32()) / f64::from(u32::MAX);
        let (mut versions, mut heap) = (vec![None; self.gone.len()], BinaryHeap::new());
        let mut touched = vec![!matches!(heuristic, Front); self.gone.len()];
        vars.iter().for_each(|&var| versions[var] = Some(0u32));
        let (mut order, mut changed) = (Vec::new(), vars.to_vec());
        loop {
            for var in changed.drain(..) {
                if let Some(version) = &mut versions[var] {
                    *version += 1;
                    let (score, size) = self.score(var, heuristic);
                    let distant = !touched[var] && score > 0.0;
                    heap.push(Reverse((distant, (score * noise()).to_bits(), size.to_bits(), var, *version)));
                }
            }
            let mut entries = std::iter::from_fn(|| heap.pop());
            let Some(Reverse((_, score, size, var, _))) =
                entries.find(|entry| versions[entry.0.3] == Some(entry.0.4))
            else {
                return Some(order);
            };
            if f64::from_bits(size).exp2() > cap {
                return None;
            }
            versions[var] = None;
            order.push(var);
            self.eliminate(var, &mut changed);
            self.neighbours[var].iter().for_each(|&other| touched[other as usize] |= score > 0);
        }
    }

    /// The heuristic's score, and the logarithm of the size of the table that eliminating `var` walks.
    fn score(&mut self, var: usize, heuristic: Heuristic) -> (f64, f64) {
        if self.degrees[var] > WIDEST {
            return (f64::MAX, f64::MAX);
        }
        self.neighbours[var].retain(|&other| !self.gone[other as usize]);
        let around = &self.neighbours[var];
        let size = self.weights[var] + around.iter().map(|&other| self.weights[other as usize]).sum::<f64>();
        self.effort += (100 + 10 * around.len() * around.len()) as f64;
        let missing = around.iter().enumerate().flat_map(|(position, &a)| {
            let known = &self.neighbours[a as usize];
            around[..position]
                .iter()
                .filter(|b| known.binary_search(b).is_err())
                .map(move |&b| (a as usize, b as usize))
        });
        let score = match heuristic {
            Heuristic::Size => size,
            Heuristic::Fill | Heuristic::Front => missing.count() as f64,
            Heuristic::WeightedFill => {
                missing.fold(0.0, |sum, (a, b)| sum + self.weights[a] * self.weights[b])
            }
        };
        (score, size)
    }

    /// Makes the neighbours a clique, and lists the vertices whose scores may have changed.
    fn eliminate(&mut self, var: usize, changed: &mut Vec<usize>) {
        self.gone[var] = true;
        self.neighbours[var].retain(|&other| !self.gone[other as usize]);
        let around = self.neighbours[var].clone();
        for &a in &around {
            let (a, degree) = (a as usize, self.degrees[a as usize]);
            for &b in around.iter().filter(|&&b| b as usize != a) {
                if let Err(position) = self.neighbours[a].binary_search(&b) {
                    self.neighbours[a].insert(position, b);
                    self.degrees[a] += 1;
                }
            }
            if self.degrees[a] > degree && degree <= WIDEST {
                let sees_two = |&&other: &&u32| {
                    let known = &self.neighbours[other as usize];
                    around.iter().filter(|member| known.binary_search(member).is_ok()).nth(1).is_some()
                };
                let others = self.neighbours[a].iter().filter(|&&other| !self.gone[other as usize]);
                changed.extend(others.filter(sees_two).map(|&other| other as usize));
            }
            self.degrees[a] -= 1;
            changed.push(a);
        }
        changed.sort_unstable();
        changed.dedup();
    }
}
