//! Functions of one variable. They are free, since they need no table of their own.
//!
//! If a cell's variable has the states {f}, {e, g} and {e, h}, then "e fires" is the *test* that holds in
//! states 1 and 2. A *view* sorts the states into numbered *classes*, as [0, 1, 1] does. A table that reads
//! the variable through that view has its rows computed twice, not three times.

use smallvec::{SmallVec, smallvec};

use super::kernel::Var;
use crate::infer::bits::Bits;
use crate::infer::handle::{Few, Handle};

/// An event that one variable decides.
#[derive(Clone, Debug, PartialEq)]
pub enum VarTest {
    Constant(bool),
    /// The variable is in one of these states.
    On(Var, Bits),
}

impl VarTest {
    pub fn var(&self) -> Option<Var> {
        if let VarTest::On(var, _) = self { Some(*var) } else { None }
    }

    pub fn holds_at(&self, state: usize) -> bool {
        match self {
            VarTest::Constant(value) => *value,
            VarTest::On(_, states) => states.contains(state),
        }
    }
}

/// A variable seen through a function of its states. No variable means a constant.
#[derive(Clone, Debug)]
pub struct VarView {
    pub(super) var: Option<Var>,
    /// The class of each state.
    pub(super) classes: Few<usize>,
}

/// The classes that occur in a view, each with its states.
pub(super) type StatesByClass = SmallVec<[(usize, Few<usize>); 2]>;

impl VarView {
    pub fn constant(class: usize) -> VarView {
        VarView { var: None, classes: smallvec![class] }
    }

    pub fn new(var: Var, classes: Few<usize>) -> VarView {
        match classes[..] {
            [first, ..] if classes.iter().all(|&class| class == first) => VarView::constant(first),
            _ => VarView { var: Some(var), classes },
        }
    }

    pub fn map(&self, mut change: impl FnMut(usize) -> usize) -> VarView {
        let classes: Few<_> = self.classes.iter().map(|&class| change(class)).collect();
        self.var.map_or(VarView::constant(classes[0]), |var| VarView::new(var, classes))
    }

    /// The test that holds in some of the classes.
    pub fn test(&self, holds: impl Fn(usize) -> bool) -> VarTest {
        self.test_of((0..self.classes.len()).filter(|&state| holds(self.classes[state])).collect())
    }

    /// A test for each of some facts, given those that hold in each class.
    pub fn tests<H: Handle>(
        &self,
        facts: &Bits<H>,
        classes: impl Iterator<Item = Bits<H>>,
    ) -> impl Iterator<Item = VarTest> {
        let classes: Few<_> = classes.collect();
        let (facts, mut states): (Few<H>, Few<Bits>) =
            facts.iter().map(|fact| (fact, Bits::default())).unzip();
        for (state, &class) in self.classes.iter().enumerate() {
            for fact in classes[class].iter() {
                states[facts.partition_point(|&other| other < fact)].insert(state);
            }
        }
        states.into_iter().map(|states| self.test_of(states))
    }

    fn test_of(&self, states: Bits) -> VarTest {
        match self.var {
            Some(var) if (1..self.classes.len()).contains(&states.len()) => VarTest::On(var, states),
            _ => VarTest::Constant(!states.is_empty()),
        }
    }

    pub(super) fn grouped(&self) -> StatesByClass {
        let mut states: Few<_> = (0..self.classes.len()).collect();
        states.sort_by_key(|&state| self.classes[state]);
        let groups = states.chunk_by(|&a, &b| self.classes[a] == self.classes[b]);
        groups.map(|group| (self.classes[group[0]], Few::from_slice(group))).collect()
    }
}
