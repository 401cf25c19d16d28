//! The Bayesian network that a model is compiled to: one sparse table for each variable.
//!
//! Places and transitions have no variables of their own. Each is a [`Test`] on the variable of the
//! cell that decides it, so places that exclude each other cost k states, not 2^k.

mod count;
mod gate;

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use super::bits::Bits;
use super::context::{Context, Detail};
use super::trace::Mass;
use crate::error::{Conflict, Result};
use crate::limits;
use crate::net::PlaceId;

/// A position in the network. Parents come before their children.
pub type Var = usize;
pub type Indices = SmallVec<[usize; 4]>;
/// Numbers its members in order of arrival.
pub type Numbering<T> = IndexSet<T, FxBuildHasher>;

/// An event that one variable decides.
#[derive(Clone, Debug, PartialEq)]
pub enum Test {
    Constant(bool),
    /// The variable is in one of these states.
    On(Var, Bits),
}

/// Something that makes a query meaningless, if a run can get there.
#[derive(Clone, Debug)]
pub enum Hazard {
    Doubled(PlaceId),
    Tangled(Rc<Conflict>),
    /// A transition fires that stands for an undefined row of a table.
    Undefined,
}

#[derive(Clone, Debug)]
pub struct Entry {
    /// Arbitrary after a hazard.
    pub state: usize,
    pub mass: Mass,
    pub hazard: Option<Hazard>,
}

impl Entry {
    pub fn certain(state: usize) -> Entry {
        Entry { state, mass: Mass::one(), hazard: None }
    }
}

/// A variable's conditional distribution, without its zeros.
#[derive(Debug)]
pub struct Kernel {
    pub parents: Indices,
    pub states: usize,
    pub entries: Vec<Entry>,
    /// The parents' states for each entry in turn.
    given: SmallVec<[u32; 4]>,
}

impl Kernel {
    /// The parents' states at this entry.
    pub fn given(&self, entry: usize) -> &[u32] {
        &self.given[entry * self.parents.len()..][..self.parents.len()]
    }

    /// An entry that is possible when the variables before this one have these states.
    pub fn first_entry(&self, states: &[usize]) -> Option<&Entry> {
        let wanted = self.parents.iter().map(|&parent| states[parent] as u32);
        let fits = |&entry: &usize| wanted.clone().eq(self.given(entry).iter().copied());
        (0..self.entries.len()).find(fits).map(|entry| &self.entries[entry])
    }
}

/// A variable seen through a function of its states. No variable means a constant.
#[derive(Clone, Debug)]
pub struct View {
    var: Option<Var>,
    /// The class of each state.
    classes: Indices,
}

impl View {
    pub fn constant(class: usize) -> View {
        View { var: None, classes: smallvec![class] }
    }

    pub fn new(var: Var, classes: Indices) -> View {
        match classes[..] {
            [first, ..] if classes.iter().all(|&class| class == first) => View::constant(first),
            _ => View { var: Some(var), classes },
        }
    }

    pub fn map(&self, mut change: impl FnMut(usize) -> usize) -> View {
        let classes: Indices = self.classes.iter().map(|&class| change(class)).collect();
        self.var.map_or(View::constant(classes[0]), |var| View::new(var, classes))
    }

    pub fn test(&self, holds: impl Fn(usize) -> bool) -> Test {
        self.test_of((0..self.classes.len()).filter(|&state| holds(self.classes[state])).collect())
    }

    /// A test for each of some facts, given those that hold in each class.
    pub fn tests(&self, facts: &Bits, classes: impl Iterator<Item = Bits>) -> impl Iterator<Item = Test> {
        let classes: SmallVec<[Bits; 4]> = classes.collect();
        let (facts, mut states): (Indices, SmallVec<[Bits; 4]>) =
            facts.iter().map(|fact| (fact, Bits::default())).unzip();
        for (state, &class) in self.classes.iter().enumerate() {
            for fact in classes[class].iter() {
                states[facts.partition_point(|&other| other < fact)].insert(state);
            }
        }
        states.into_iter().map(|states| self.test_of(states))
    }

    fn test_of(&self, states: Bits) -> Test {
        match self.var {
            Some(var) if !states.is_empty() && states.len() < self.classes.len() => Test::On(var, states),
            _ => Test::Constant(!states.is_empty()),
        }
    }

    /// The classes that occur, each with its states.
    fn grouped(&self) -> SmallVec<[(usize, Indices); 2]> {
        let mut states: Indices = (0..self.classes.len()).collect();
        states.sort_by_key(|&state| self.classes[state]);
        let groups = states.chunk_by(|&a, &b| self.classes[a] == self.classes[b]);
        groups.map(|group| (self.classes[group[0]], Indices::from_slice(group))).collect()
    }
}

#[derive(Debug, Default)]
pub struct Network {
    pub kernels: Vec<Kernel>,
}

impl Network {
    /// Adds a variable, unless it would be constant or just repeat its parent.
    ///
    /// `row` gives its distribution for each combination of the classes of `views`, whose variables differ.
    pub fn choose<'a>(
        &mut self,
        cx: &mut Context<'a>,
        views: &[View],
        row: impl FnMut(&mut Context<'a>, &[usize], &mut Vec<Entry>) -> Result<()>,
    ) -> Result<View> {
        let kernel = self.tabulate(cx, views, row)?;
        let silent =
            cx.mode.detail == Detail::None || kernel.entries.iter().all(|entry| entry.mass.trace == 0);
        if silent && cx.tuning.shortcuts && kernel.entries.iter().all(|entry| entry.hazard.is_none()) {
            match kernel.parents[..] {
                _ if kernel.states == 1 => return Ok(View::constant(0)),
                [parent] if kernel.entries.len() == self.kernels[parent].states => {
                    let mut classes: Indices = smallvec![0; kernel.entries.len()];
                    for (entry, &given) in kernel.entries.iter().zip(&kernel.given) {
                        classes[given as usize] = entry.state;
                    }
                    return Ok(View::new(parent, classes));
                }
                _ => {}
            }
        }
        Ok(self.add(kernel))
    }

    /// Like [`Network::choose`], but always a new variable, which can be read together with any other.
    pub fn variable<'a>(
        &mut self,
        cx: &mut Context<'a>,
        views: &[View],
        row: impl FnMut(&mut Context<'a>, &[usize], &mut Vec<Entry>) -> Result<()>,
    ) -> Result<View> {
        let kernel = self.tabulate(cx, views, row)?;
        Ok(self.add(kernel))
    }

    fn add(&mut self, kernel: Kernel) -> View {
        let view = View::new(self.kernels.len(), (0..kernel.states).collect());
        self.kernels.push(kernel);
        view
    }

    fn tabulate<'a>(
        &mut self,
        cx: &mut Context<'a>,
        views: &[View],
        mut row: impl FnMut(&mut Context<'a>, &[usize], &mut Vec<Entry>) -> Result<()>,
    ) -> Result<Kernel> {
        let crowded = views.iter().filter(|view| view.var.is_some()).count() > 1;
        let mut axes = SmallVec::<[_; 2]>::new();
        for view in views {
            let (mut var, mut groups) = (view.var, view.grouped());
            if crowded && var.is_some() && view.classes.len() > groups.len() * cx.tuning.states_per_class {
                var = Some(self.project(view, &mut groups));
            }
            axes.push((var, groups));
        }
        let parents = axes.iter().filter_map(|(var, _)| *var).collect();
        let mut kernel = Kernel { parents, states: 1, entries: Vec::new(), given: SmallVec::new() };
        let mut entries = Vec::new();
        each_combination(axes.iter().map(|(_, groups)| groups.len()), |picks| {
            let chosen = axes.iter().zip(picks).map(|((var, groups), &pick)| (var, &groups[pick]));
            let classes: Indices = chosen.clone().map(|(_, (class, _))| *class).collect();
            entries.clear();
            row(cx, &classes, &mut entries)?;
            merge_equal_states(cx, &mut entries);
            let states: SmallVec<[_; 4]> =
                chosen.filter_map(|(var, (_, states))| var.map(|_| states)).collect();
            each_combination(states.iter().map(|states| states.len()), |picks| {
                for entry in &entries {
                    kernel.given.extend(states.iter().zip(picks).map(|(states, &pick)| states[pick] as u32));
                    kernel.states = kernel.states.max(entry.state + 1);
                    kernel.entries.push(entry.clone());
                }
                cx.budget.grow(&limits::ENTRIES, kernel.entries.len(), || "the table of one cell".into())
            })
        })?;
        Ok(kernel)
    }

    /// Adds a variable with one state for each group, and makes the groups speak of it.
    fn project(&mut self, view: &View, groups: &mut [(usize, Indices)]) -> Var {
        let parents = view.var.into_iter().collect();
        let mut kernel =
            Kernel { parents, states: groups.len(), entries: Vec::new(), given: SmallVec::new() };
        for (position, (_, states)) in groups.iter_mut().enumerate() {
            for state in std::mem::replace(states, smallvec![position]) {
                kernel.given.push(state as u32);
                kernel.entries.push(Entry::certain(position));
            }
        }
        self.kernels.push(kernel);
        self.kernels.len() - 1
    }

    /// For tests on one variable, or on none: a class for each set of them that can hold, and those sets.
    pub fn classify<'a>(&self, tests: impl Iterator<Item = &'a Test> + Clone) -> (View, Vec<Bits>) {
        let var = tests.clone().find_map(Test::var);
        let mut members = vec![Bits::default(); var.map_or(1, |var| self.kernels[var].states)];
        for (position, test) in tests.enumerate() {
            match test {
                Test::On(_, states) => states.iter().for_each(|state| members[state].extend([position])),
                Test::Constant(holds) => members[0].extend(holds.then_some(position)),
            }
        }
        let (classes, distinct) = number_distinct(members);
        (var.map_or(View::constant(0), |var| View::new(var, classes)), distinct)
    }

    /// The variables that `roots` depend on, and the roots, in order.
    pub fn ancestors(&self, roots: impl IntoIterator<Item = Var>) -> Vec<Var> {
        let (mut pending, mut found): (Vec<_>, _) = (roots.into_iter().collect(), Bits::default());
        while let Some(var) = pending.pop() {
            if found.insert(var) {
                pending.extend(&self.kernels[var].parents);
            }
        }
        found.iter().collect()
    }
}

/// Numbers the distinct values in order of arrival. Gives the number of each, and the distinct ones.
pub fn number_distinct<T: Eq + std::hash::Hash>(mut values: Vec<T>) -> (Indices, Vec<T>) {
    if values.len() == 1 || values.len() == 2 && values[0] != values[1] {
        return ((0..values.len()).collect(), values);
    }
    let mut distinct = Numbering::default();
    let numbers = values.drain(..).map(|value| distinct.insert_full(value).0).collect();
    values.extend(distinct);
    (numbers, values)
}

fn merge_equal_states(cx: &mut Context, entries: &mut Vec<Entry>) {
    entries.sort_by_key(|entry| (entry.hazard.is_some(), entry.state));
    entries.dedup_by(|entry, kept| {
        let equal = entry.state == kept.state && entry.hazard.is_none();
        if equal {
            cx.traces.merge(&mut kept.mass, &entry.mass);
        }
        equal || kept.hazard.is_some()
    });
}

/// Visits every tuple below `sizes`, the first position varying fastest.
pub fn each_combination(
    sizes: impl Iterator<Item = usize>,
    mut visit: impl FnMut(&[usize]) -> Result<()>,
) -> Result<()> {
    let sizes: SmallVec<[usize; 8]> = sizes.collect();
    let mut picks: SmallVec<[usize; 8]> = smallvec![0; sizes.len()];
    loop {
        visit(&picks)?;
        let Some(moving) = picks.iter().zip(&sizes).position(|(pick, size)| pick + 1 < *size) else {
            return Ok(());
        };
        picks[..moving].fill(0);
        picks[moving] += 1;
    }
}
