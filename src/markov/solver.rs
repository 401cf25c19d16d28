//! The classes of a chain, and what they decide without any arithmetic.

use super::chain::{Chain, StateId};
use super::graph::{Classes, Rows};
use crate::budget::Budget;

/// Answers questions about a chain, in the arithmetic of its weights.
pub struct Solver<'c> {
    pub(super) chain: &'c Chain,
    pub(super) budget: &'c Budget,
    pub(super) classes: Classes<StateId>,
    /// For each class, the others that its edges lead to. They come before it.
    successors: Rows<u32>,
    /// The classes without successors, in ascending order.
    endings: Vec<u32>,
}

impl<'c> Solver<'c> {
    pub fn new(chain: &'c Chain, budget: &'c Budget) -> Solver<'c> {
        let targets = |state: usize| chain.edges(StateId(state as u32)).iter().map(|edge| edge.target);
        let classes = match chain.starts.len() {
            1 => Classes::rooted(&chain.graph, StateId),
            _ => Classes::new(chain.len(), targets, StateId),
        };
        let (mut successors, mut endings) = (Rows::default(), Vec::new());
        // The latest class to have listed each class, so that none is listed twice, or by itself.
        let mut listed_by: Vec<_> = (0..classes.members.len() as u32).collect();
        for (members, class) in classes.members.iter().zip(0..) {
            // The first class has nothing before it to lead to, and is often the whole chain.
            for target in members.iter().filter(|_| class > 0).flat_map(|state| targets(state.index())) {
                let other = classes.of[target as usize];
                if std::mem::replace(&mut listed_by[other as usize], class) != class {
                    successors.push(other);
                }
            }
            successors.end_row();
            endings.extend(successors.row(class as usize).is_empty().then_some(class));
        }
        Solver { chain, budget, classes, successors, endings }
    }

    /// The classes that are never left, each in ascending order. A run has some chance to end in each.
    pub fn endings(&self) -> impl ExactSizeIterator<Item = &[StateId]> + Clone {
        self.endings.iter().map(|&class| self.classes.members.row(class as usize))
    }

    pub fn ending_of(&self, state: StateId) -> Option<usize> {
        self.endings.binary_search(&self.classes.of[state.index()]).ok()
    }

    pub(super) fn class_of(&self, state: StateId) -> usize {
        self.classes.of[state.index()] as usize
    }

    /// For each class, the verdict of all the endings that it can reach, if they agree.
    pub(super) fn fates(&self, verdicts: impl IntoIterator<Item = usize>) -> Vec<Option<usize>> {
        let (mut fates, mut verdicts) = (Vec::with_capacity(self.successors.len()), verdicts.into_iter());
        for successors in self.successors.iter() {
            let ahead = successors.iter().map(|&other| fates[other as usize]);
            let agreed = ahead.reduce(|a: Option<usize>, b| a.filter(|_| a == b));
            fates.push(agreed.unwrap_or_else(|| verdicts.next()));
        }
        fates
    }

    /// For each class, whether it can reach one that passes the test and is no ending.
    pub(super) fn leading_to(&self, test: impl Fn(&[StateId]) -> bool) -> Vec<bool> {
        let mut leads = Vec::with_capacity(self.successors.len());
        for (successors, members) in self.successors.iter().zip(self.classes.members.iter()) {
            leads.push(
                !successors.is_empty()
                    && (successors.iter().any(|&other| leads[other as usize]) || test(members)),
            );
        }
        leads
    }

    /// Some of the classes, in the order in which a run meets them.
    pub(super) fn select(&self, mut wanted: impl FnMut(usize, &[StateId]) -> bool) -> Rows<StateId> {
        let mut selected = Rows::default();
        for (class, members) in self.classes.members.iter().enumerate().rev() {
            if wanted(class, members) {
                selected.push_row(members.iter().copied());
            }
        }
        selected
    }
}
