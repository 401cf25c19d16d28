//! Tables that keep the best few runs in place of a sum.
//!
//! Of two equally probable runs, the better has the first name, in natural order, that only one of them has.
//! That rule survives adding the same steps to both, which is what lets elimination apply it part by part.

use std::cell::RefCell;
use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use crate::budget::Budget;
use crate::error::Result;
use crate::infer::eliminate::{Table, Walk};
use crate::limits;
use crate::number::Number;

/// Part of a run.
#[derive(Clone)]
pub struct Candidate {
    pub weight: Number,
    /// Its names, as a position in [`Ranking::sets`].
    set: u32,
}

/// A set of names, each given by its rank in natural order.
#[derive(Clone, Copy)]
struct Set {
    least: u32,
    /// Two disjoint sets, or none if it has at most one member.
    parts: Option<[u32; 2]>,
}

pub struct Ranking<'b> {
    /// How many to keep.
    count: usize,
    /// Formulas cannot be compared, so then only the names decide.
    by_weight: bool,
    /// The first is empty.
    sets: RefCell<Vec<Set>>,
    budget: &'b Budget,
}

impl<'b> Ranking<'b> {
    pub fn new(count: usize, by_weight: bool, budget: &'b Budget) -> Ranking<'b> {
        Ranking { count, by_weight, sets: RefCell::new(vec![Set { least: u32::MAX, parts: None }]), budget }
    }

    pub fn single(&self, weight: Number, name: Option<u32>) -> Candidate {
        Candidate { weight, set: name.map_or(0, |least| self.add(Set { least, parts: None })) }
    }

    /// Of weight 1.
    pub fn named(&self, names: impl Iterator<Item = u32>) -> Result<Candidate> {
        let mut all = vec![self.single(Number::one(), None)];
        for name in names {
            let before = std::mem::take(&mut all);
            self.combine(&mut all, &before, &[self.single(Number::one(), Some(name))])?;
        }
        Ok(all.remove(0))
    }

    fn add(&self, set: Set) -> u32 {
        let mut sets = self.sets.borrow_mut();
        sets.push(set);
        sets.len() as u32 - 1
    }

    /// Adds to `best` the combinations that can be among the best, given two lists in order.
    pub fn combine(
        &self,
        best: &mut Vec<Candidate>,
        first: &[Candidate],
        second: &[Candidate],
    ) -> Result<()> {
        for (place, a) in first.iter().enumerate() {
            for b in second.iter().take(self.count / (place + 1)) {
                let least = [a, b].map(|part| self.sets.borrow()[part.set as usize].least).into_iter().min();
                let set = match (a.set, b.set, least) {
                    (1.., 1.., Some(least)) => self.add(Set { least, parts: Some([a.set, b.set]) }),
                    _ => a.set.max(b.set),
                };
                best.push(Candidate { weight: a.weight.checked_mul(&b.weight, self.budget)?, set });
            }
        }
        if best.len() / 2 >= self.count {
            self.keep_best(best);
        }
        self.budget.grow(&limits::TABLE_BYTES, 32 * self.sets.borrow().len(), || "ranking these runs".into())
    }

    pub fn keep_best(&self, candidates: &mut Vec<Candidate>) {
        candidates.sort_by(|a, b| {
            let heavier = self.by_weight.then(|| b.weight.compare(&a.weight)).flatten();
            heavier.unwrap_or(Ordering::Equal).then_with(|| self.compare_names(a.set, b.set))
        });
        candidates.truncate(self.count);
    }

    /// Opens the two sets only as far as their first difference.
    fn compare_names(&self, a: u32, b: u32) -> Ordering {
        let sets = self.sets.borrow();
        let entry = |set: u32| (Reverse(sets[set as usize].least), set);
        let mut sides = [a, b].map(|set| BinaryHeap::from([entry(set), entry(0)]));
        loop {
            let [(Reverse(a_least), a), (Reverse(b_least), b)] =
                sides.each_ref().map(|side| side.peek().copied().unwrap_or(entry(0)));
            if a_least != b_least || a_least == u32::MAX {
                return a_least.cmp(&b_least);
            }
            // A later set may contain an earlier one, but not the other way round.
            let openable = [(0, a), (1, b)]
                .into_iter()
                .filter_map(|(side, set)| Some((set, side, sets[set as usize].parts?)));
            match openable.max().filter(|_| a != b) {
                Some((_, side, parts)) => {
                    sides[side].pop();
                    sides[side].extend(parts.map(entry));
                }
                None => {
                    for side in &mut sides {
                        side.pop();
                    }
                }
            }
        }
    }

    pub fn names(&self, candidate: &Candidate) -> Vec<u32> {
        let (sets, mut pending, mut names) = (self.sets.borrow(), vec![candidate.set], Vec::new());
        while let Some(set) = pending.pop() {
            match sets[set as usize] {
                Set { parts: Some(parts), .. } => pending.extend(parts),
                Set { least, .. } => names.extend((set != 0).then_some(least)),
            }
        }
        names
    }
}

pub struct Ranked<'r> {
    pub ranking: &'r Ranking<'r>,
    /// For each entry, the best first.
    pub lists: Vec<Vec<Candidate>>,
}

impl Table for Ranked<'_> {
    fn unit(&self) -> Self {
        Ranked { ranking: self.ranking, lists: vec![vec![self.ranking.single(Number::one(), None)]] }
    }

    fn is_zero(&self, entry: usize) -> bool {
        self.lists[entry].is_empty()
    }

    fn contract(&self, other: &Self, walk: &Walk) -> Result<Self> {
        let mut lists = vec![Vec::new(); walk.len()];
        walk.run(|[k, i, j]| self.ranking.combine(&mut lists[k], &self.lists[i], &other.lists[j]))?;
        lists.iter_mut().for_each(|list| self.ranking.keep_best(list));
        Ok(Ranked { ranking: self.ranking, lists })
    }
}
