//! The tree of contractions, and what it will cost.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::factor::{Factor, Pattern};
use super::order::Graph;
use crate::budget::Budget;
use crate::error::Result;
use crate::infer::bits::Bits;
use crate::infer::network::{Indices, Var};
use crate::infer::tuning::Tuning;
use crate::limits;

/// Beyond this many entries in a table, the estimate itself is not worth finishing.
const HOPELESS: f64 = 1e60;

/// A table. The first are the factors, which list their entries; the rest are dense results of steps.
#[derive(Clone)]
pub struct Shape {
    /// The first varies fastest.
    pub vars: Indices,
    pub len: f64,
    /// An estimate of the bits in each entry; 0 where that is fixed.
    bits: f64,
}

/// Multiplies two tables, and sums out the variables that nothing else mentions.
#[derive(Clone, Copy)]
pub struct Step {
    /// `None` is the constant 1.
    pub dense: Option<usize>,
    /// The table whose zeros are skipped.
    pub walked: usize,
    pub cost: f64,
}

/// How the tables will be used.
#[derive(Clone, Copy)]
pub struct Costing<'a> {
    /// The bits in the entries of each factor, where they grow with each product.
    pub bits: &'a [f64],
    /// The cost of one product and the bytes of one entry, in units of those of a float.
    pub overhead: f64,
    /// Every table is kept for a second pass, from the root down.
    pub two_way: bool,
}

pub struct Plan<'f> {
    pub factors: Vec<&'f Pattern>,
    /// The variables of the factors, in order. Within a plan they go by their position here.
    names: Vec<Var>,
    pub sizes: Vec<usize>,
    pub tree: Tree,
    pub two_way: bool,
}

#[derive(Clone)]
pub struct Tree {
    pub shapes: Vec<Shape>,
    pub steps: Vec<Step>,
    pub cost: f64,
    /// What it would cost in floats.
    pub products: f64,
    bytes: f64,
    widest: usize,
}

impl<'f> Plan<'f> {
    /// Sums out all but the `kept` variables. `factors` are in order, and there is at least one.
    pub fn new(factors: &[&'f Factor], kept: &[Var], costing: Costing, budget: &Budget) -> Result<Plan<'f>> {
        Plan::over(factors.iter().map(|factor| &factor.pattern).collect(), kept, costing, budget)
    }

    pub fn over(
        factors: Vec<&'f Pattern>,
        kept: &[Var],
        costing: Costing,
        budget: &Budget,
    ) -> Result<Plan<'f>> {
        let names: Vec<Var> =
            factors.iter().flat_map(|factor| factor.vars()).collect::<Bits>().iter().collect();
        let local = |var: Var| names.partition_point(|&other| other < var);
        let (mut sizes, mut last_use) = (vec![1; names.len()], vec![0; names.len()]);
        let mut leaves = Vec::with_capacity(factors.len());
        for (position, factor) in factors.iter().enumerate() {
            let vars: Indices = factor.scope.iter().map(|&(var, _)| local(var)).collect();
            for (&var, &(_, size)) in vars.iter().zip(&factor.scope) {
                (sizes[var], last_use[var]) = (size, position);
            }
            let bits = costing.bits.get(position).copied().unwrap_or(0.0);
            leaves.push(Shape { vars, len: factor.len as f64, bits });
        }
        let kept: Bits = kept.iter().copied().collect();
        let vars: Vec<_> = (0..sizes.len()).rev().filter(|&var| !kept.contains(names[var])).collect();
        let attempt =
            |order: &[usize], cap: f64| Builder::new(&leaves, &sizes, &vars, costing).build(order, cap);
        // Sweeping from the end or from the start is free to find, and best for chains and grids.
        let mut best = attempt(&vars, f64::INFINITY);
        let entries: f64 = leaves.iter().map(|leaf| leaf.len).sum();
        let cost = |best: &Option<Tree>| best.as_ref().map_or(f64::INFINITY, |tree| tree.cost);
        if cost(&best) > Tuning::current().easy_order * (entries + 3000.0) {
            let mut forward = vars.clone();
            forward.sort_by_key(|&var| (last_use[var], var));
            best = attempt(&forward, cost(&best)).or(best);
            // A counter must go before what it counts, or its sparse table is made dense.
            if sizes.iter().any(|&size| size > 16) {
                forward.sort_by_key(|&var| (last_use[var], Reverse(sizes[var])));
                best = attempt(&forward, cost(&best)).or(best);
            }
            let narrow = best.as_ref().is_some_and(|tree| tree.widest <= 3 && tree.steps.len() > 1000);
            let graph = (!narrow).then(|| Graph::new(&sizes, leaves.iter().map(|leaf| &leaf.vars[..])));
            let (mut effort, mut last_gain) = (0.0, 0);
            for (number, mut graph) in graph.iter().cycle().cloned().enumerate() {
                // A search is worth a fraction of the work that it might save, and less once it stalls.
                let (before, share) = (cost(&best), if number < last_gain + 100 { 0.25 } else { 0.02 });
                if effort > (before * share).min(budget.allowance(&limits::OPERATIONS) / 100.0) {
                    break;
                }
                budget.report("choosing an order", None)?;
                let order = graph.order(&vars, number, before.min(1e13));
                best = order.and_then(|order| attempt(&order, before)).or(best);
                effort += graph.effort + 1000.0 * leaves.len() as f64;
                if cost(&best) < 0.9 * before {
                    last_gain = number;
                }
            }
        }
        let hopeless = || Tree {
            shapes: Vec::new(),
            steps: Vec::new(),
            cost: HOPELESS,
            products: HOPELESS,
            bytes: HOPELESS,
            widest: 0,
        };
        Ok(Plan { factors, names, sizes, tree: best.unwrap_or_else(hopeless), two_way: costing.two_way })
    }

    /// Refuses before any memory is taken.
    pub fn admit(&self, budget: &Budget) -> Result<()> {
        let Tree { bytes, cost, widest, .. } = self.tree;
        let subject = || match widest {
            0 => "this query, whose cells are very densely linked,".to_string(),
            _ => format!("this query, which has to weigh {widest} cells together,"),
        };
        if widest == 0 && cost >= HOPELESS {
            budget.grow(&limits::TABLE_BYTES, usize::MAX, subject)?;
        }
        budget.admit(&limits::TABLE_BYTES, bytes, subject)?;
        budget.admit(&limits::OPERATIONS, cost, subject)
    }

    /// The kept variables that are open, the fastest first.
    pub fn root_vars(&self) -> Vec<Var> {
        self.root().vars.iter().map(|&var| self.names[var]).collect()
    }

    pub fn root(&self) -> &Shape {
        &self.tree.shapes[self.tree.shapes.len() - 1]
    }
}

struct Builder<'a> {
    tree: Tree,
    leaves: usize,
    sizes: &'a [usize],
    costing: Costing<'a>,
    /// For each variable, the tables that have mentioned it, and how many unused ones still do.
    tables: Vec<Indices>,
    mentions: Vec<usize>,
    used: Vec<bool>,
    bytes_held: f64,
}

impl<'a> Builder<'a> {
    fn new(leaves: &[Shape], sizes: &'a [usize], summed: &[usize], costing: Costing<'a>) -> Builder<'a> {
        let (mut tables, mut mentions) = (vec![Indices::new(); sizes.len()], vec![1; sizes.len()]);
        summed.iter().for_each(|&var| mentions[var] = 0);
        for (position, leaf) in leaves.iter().enumerate() {
            for &var in &leaf.vars {
                tables[var].push(position);
                mentions[var] += 1;
            }
        }
        let tree = Tree {
            shapes: leaves.to_vec(),
            steps: Vec::new(),
            cost: 0.0,
            products: 0.0,
            bytes: 0.0,
            widest: 0,
        };
        let (leaves, used) = (leaves.len(), vec![false; leaves.len()]);
        Builder { tree, leaves, sizes, costing, tables, mentions, used, bytes_held: 0.0 }
    }

    /// `None` if it would cost `cap` or more.
    fn build(mut self, order: &[usize], cap: f64) -> Option<Tree> {
        let cap = cap.min(HOPELESS);
        for &var in order {
            let bucket = std::mem::take(&mut self.tables[var]);
            if self.mentions[var] > 0 {
                self.combine(&bucket, cap)?;
            }
        }
        let rest: Vec<_> = (0..self.used.len()).filter(|&table| !self.used[table]).collect();
        if !matches!(rest[..], [root] if root >= self.leaves) {
            self.combine(&rest, cap)?;
        }
        if self.costing.two_way {
            // On the way down, entries are as long as the root's. Those of the factors are all kept.
            let (leaves, results) = self.tree.shapes.split_at(self.leaves);
            let largest = results.iter().map(|shape| shape.len).fold(0.0, f64::max);
            let entries = leaves.iter().map(|leaf| leaf.len).sum::<f64>() + 2.0 * largest;
            self.tree.bytes += entries * results.last()?.bits / 8.0;
        }
        Some(self.tree)
    }

    /// Always multiplies the two smallest, which also keeps long products of integers balanced.
    fn combine(&mut self, tables: &[usize], cap: f64) -> Option<()> {
        let mut unused: Indices = tables.iter().copied().filter(|&table| !self.used[table]).collect();
        if unused.len() > 2 {
            let mut heap: BinaryHeap<_> = unused.iter().map(|&table| self.rank(table)).collect();
            while heap.len() > 2 {
                let (Reverse((.., a)), Reverse((.., b))) = (heap.pop()?, heap.pop()?);
                let product = self.pair(a, b, cap)?;
                heap.push(self.rank(product));
            }
            unused = heap.into_sorted_vec().into_iter().map(|Reverse((.., table))| table).collect();
        }
        match unused[..] {
            [a, b] => self.pair(a, b, cap).map(drop),
            _ => self.step(None, unused[0], cap).map(drop),
        }
    }

    fn volume<'v>(&self, vars: impl IntoIterator<Item = &'v usize>) -> f64 {
        vars.into_iter().map(|&var| self.sizes[var] as f64).product()
    }

    fn rank(&self, table: usize) -> Reverse<(u64, u64, usize)> {
        let shape = &self.tree.shapes[table];
        Reverse((self.volume(&shape.vars).to_bits(), shape.bits.to_bits(), table))
    }

    fn pair(&mut self, a: usize, b: usize, cap: f64) -> Option<usize> {
        let (small, large) = if self.rank(a) > self.rank(b) { (a, b) } else { (b, a) };
        let (dense, walked) = match (small < self.leaves, large < self.leaves) {
            (true, true) => (self.step(None, small, cap)?, large),
            (false, true) => (small, large),
            (_, false) => (large, small),
        };
        self.step(Some(dense), walked, cap)
    }

    fn step(&mut self, dense: Option<usize>, walked: usize, cap: f64) -> Option<usize> {
        let unit = Shape { vars: Indices::new(), len: 1.0, bits: 0.0 };
        let (left, right) =
            (dense.map_or(&unit, |dense| &self.tree.shapes[dense]), &self.tree.shapes[walked]);
        left.vars.iter().chain(&right.vars).for_each(|&var| self.mentions[var] -= 1);
        let mut vars: Indices = left.vars.iter().copied().filter(|var| !right.vars.contains(var)).collect();
        let products = right.len * self.volume(&vars);
        vars.extend_from_slice(&right.vars);
        self.tree.widest = self.tree.widest.max(vars.len());
        vars.retain(|var| self.mentions[*var] > 0);
        let shape = Shape { len: self.volume(&vars), bits: left.bits + right.bits, vars };
        let (words, overhead) = (|shape: &Shape| 1.0 + (shape.bits / 64.0).floor(), self.costing.overhead);
        let bytes = |shape: &Shape| 8.0 * overhead * shape.len * words(shape);
        let product = if shape.bits > 0.0 {
            2.0 + words(left) * words(right).min(30.0 * words(right).sqrt())
        } else {
            1.0
        };
        let passes = if self.costing.two_way { 3.0 } else { 1.0 };
        let cost = passes * overhead * (products * product + 2.0 * right.len + shape.len * words(&shape));
        let (walked_len, result_len) = (right.len, shape.len);
        self.bytes_held += bytes(&shape);
        self.tree.bytes = self
            .tree
            .bytes
            .max(self.bytes_held + if self.costing.two_way { 2.0 * bytes(&shape) } else { 0.0 });
        for operand in dense.into_iter().chain([walked]) {
            self.used[operand] = true;
            if operand >= self.leaves && !self.costing.two_way {
                self.bytes_held -= bytes(&self.tree.shapes[operand]);
            }
        }
        for &var in &shape.vars {
            self.mentions[var] += 1;
            self.tables[var].retain(|table| self.mentions[var] > 8 || !self.used[*table]);
            self.tables[var].push(self.used.len());
        }
        self.used.push(false);
        self.tree.shapes.push(shape);
        self.tree.steps.push(Step { dense, walked, cost });
        self.tree.cost += cost;
        self.tree.products += passes * (products + 2.0 * walked_len + result_len);
        (self.tree.cost < cap).then_some(self.used.len() - 1)
    }
}
