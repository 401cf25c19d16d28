//! From what a file declares to a network whose tables are complete and whose parents come first.

use std::iter::successors;

use rustc_hash::{FxHashMap, FxHashSet};

use super::declared::{Declared, Table, Variable, Word};
use super::rows::Rows;
use super::sums::Sums;
use crate::formats::problem::{Problem, ProblemKind, Result, quote, some_of};
use crate::limits;

/// A variable with its parents and table.
pub(super) struct Family {
    /// Variables are known by their position in the file.
    pub child: usize,
    pub parents: Vec<usize>,
    pub rows: Rows,
}

/// Finds variables and states by name.
pub(super) struct Index<'a> {
    pub variables: &'a [Variable<'a>],
    by_name: FxHashMap<&'a str, usize>,
    states: Vec<FxHashMap<&'a str, usize>>,
}

/// The families, each after its parents.
pub(super) fn families(declared: &Declared, warnings: &mut Vec<Problem>) -> Result<Vec<Family>> {
    let index = Index::new(&declared.variables)?;
    let mut families: Vec<Option<Family>> = declared.variables.iter().map(|_| None).collect();
    let mut sums = Sums::new(declared.has_counts);
    let mut bytes = 0.0;
    let mut children = vec![0; families.len()];
    for parent in declared.tables.iter().flat_map(|table| &table.parents) {
        children[index.variable(parent)?] += 1;
    }
    for table in &declared.tables {
        let child = index.variable(&table.child)?;
        if families[child].is_some() {
            return Err(twice(&table.child, "has a second table"));
        }
        let parents = index.parents(table)?;
        bytes += index.bytes_as_net(child, &parents, children[child], declared.numbers.most_bits);
        if bytes > limits::IMPORT_BYTES as f64 {
            let (name, limit) = (quote(&table.child.text), limits::IMPORT_BYTES >> 20);
            return Err(ProblemKind::TooLarge
                .at(
                    table.child.span.clone(),
                    format!("with the table of {name}, the net would pass {limit} MB"),
                )
                .hint("every row counts, also those of a `default`: give the variable fewer parents"));
        }
        let rows = Rows::new(table, child, &parents, &index, &declared.numbers, &mut sums)?;
        families[child] = Some(Family { child, parents, rows });
    }
    let complete = families.into_iter().zip(&declared.variables).map(|(family, Variable { name, .. })| {
        family.ok_or_else(|| {
            ProblemKind::Malformed
                .at(name.span.clone(), format!("{} has no probability table", quote(&name.text)))
                .hint("add one; if the file ends early, save or copy it again")
        })
    });
    warnings.extend(sums.warning());
    parents_first(complete.collect::<Result<_>>()?, &declared.variables)
}

impl<'a> Index<'a> {
    fn new(variables: &'a [Variable<'a>]) -> Result<Self> {
        if variables.is_empty() {
            return Err(ProblemKind::Malformed
                .says("the network has no variables")
                .hint("the file may have been cut short: save or copy it again"));
        }
        if let Some(Variable { name, .. }) = variables.iter().find(|variable| variable.states.is_empty()) {
            return Err(ProblemKind::Malformed
                .at(name.span.clone(), format!("{} has no states", quote(&name.text)))
                .hint("list the values that it can take"));
        }
        let by_name = positions(variables.iter().map(|variable| &variable.name))?;
        let states = variables.iter().map(|variable| positions(&variable.states)).collect::<Result<_>>()?;
        Ok(Self { variables, by_name, states })
    }

    fn variable(&self, name: &Word) -> Result<usize> {
        self.by_name.get(&*name.text).copied().ok_or_else(|| {
            let mut known = self.variables.iter().map(|variable| &variable.name.text);
            let hint = match known.find(|known| known.eq_ignore_ascii_case(&name.text)) {
                Some(known) => format!("case matters: did you mean {}?", quote(known)),
                None => "declare it with its states".to_owned(),
            };
            ProblemKind::Malformed
                .at(name.span.clone(), format!("there is no variable {}", quote(&name.text)))
                .hint(hint)
        })
    }

    pub fn state(&self, variable: usize, state: &Word) -> Result<usize> {
        self.states[variable].get(&*state.text).copied().ok_or_else(|| {
            let Variable { name, states } = &self.variables[variable];
            ProblemKind::Malformed
                .at(state.span.clone(), format!("{} has no state {}", quote(&name.text), quote(&state.text)))
                .hint(format!("its states are {}", some_of(states.iter().map(|state| quote(&state.text)))))
        })
    }

    /// Whether the word stands for every state of the variable.
    pub fn is_wildcard(&self, variable: usize, state: &Word) -> bool {
        state.text == "*" && !self.states[variable].contains_key("*")
    }

    pub fn state_count(&self, variable: usize) -> usize {
        self.variables[variable].states.len()
    }

    fn parents(&self, table: &Table) -> Result<Vec<usize>> {
        let mut seen = FxHashSet::default();
        let parent = |name| match self.variable(name)? {
            parent if seen.insert(parent) => Ok(parent),
            _ => Err(twice(name, "is a parent twice")),
        };
        table.parents.iter().map(parent).collect()
    }

    /// Roughly the memory that a family takes as a net. A `default` row can stand for any number.
    fn bytes_as_net(&self, child: usize, parents: &[usize], children: usize, weight_bits: usize) -> f64 {
        const NODE: f64 = 250.0;
        const ARC: f64 = 12.0;
        let arcs = ARC * (parents.len() + children) as f64;
        let name_bytes = |variable: usize| {
            let Variable { name, states } = &self.variables[variable];
            (name.text.len() + states.iter().map(|state| state.text.len()).max().unwrap_or(0)) as f64
        };
        let family = || parents.iter().copied().chain([child]);
        let entries: f64 = family().map(|variable| self.state_count(variable) as f64).product();
        entries * (NODE + arcs + weight_bits as f64 / 4.0 + family().map(name_bytes).sum::<f64>())
    }
}

fn positions<'a>(names: impl IntoIterator<Item = &'a Word<'a>>) -> Result<FxHashMap<&'a str, usize>> {
    let mut positions = FxHashMap::default();
    for (position, name) in names.into_iter().enumerate() {
        if name.text.is_empty() {
            return Err(ProblemKind::Malformed
                .at(name.span.clone(), "this name is empty")
                .hint("give it some text"));
        }
        if positions.insert(&*name.text, position).is_some() {
            return Err(twice(name, "is declared twice"));
        }
    }
    Ok(positions)
}

fn twice(name: &Word, what: &str) -> Problem {
    ProblemKind::Malformed
        .at(name.span.clone(), format!("{} {what}", quote(&name.text)))
        .hint("remove or rename one of the two")
}

fn parents_first(mut families: Vec<Family>, variables: &[Variable]) -> Result<Vec<Family>> {
    let mut children = vec![Vec::new(); families.len()];
    for family in &families {
        for &parent in &family.parents {
            children[parent].push(family.child);
        }
    }
    let mut waiting: Vec<usize> = families.iter().map(|family| family.parents.len()).collect();
    let mut ready: Vec<usize> =
        (0..families.len()).rev().filter(|&variable| waiting[variable] == 0).collect();
    let mut ranks = vec![None; families.len()];
    let mut rank = 0;
    while let Some(variable) = ready.pop() {
        ranks[variable] = Some(rank);
        rank += 1;
        for &child in &children[variable] {
            waiting[child] -= 1;
            if waiting[child] == 0 {
                ready.push(child);
            }
        }
    }
    if let Some(start) = ranks.iter().position(Option::is_none) {
        return Err(cycle_above(start, &families, &ranks, variables));
    }
    families.sort_by_key(|family| ranks[family.child]);
    Ok(families)
}

/// Whatever has no rank has a parent without one, so going up from `start` must come round.
fn cycle_above(
    start: usize,
    families: &[Family],
    ranks: &[Option<usize>],
    variables: &[Variable],
) -> Problem {
    let up = |&variable: &usize| {
        families[variable].parents.iter().copied().find(|&parent| ranks[parent].is_none())
    };
    let mut seen = FxHashSet::default();
    let first = successors(Some(start), up).find(|&variable| !seen.insert(variable)).unwrap_or(start);
    let others = successors(up(&first), up).take_while(|&variable| variable != first);
    let cycle =
        some_of([first].into_iter().chain(others).map(|variable| quote(&variables[variable].name.text)));
    let name = &variables[first].name;
    ProblemKind::Malformed
        .at(name.span.clone(), format!("{} is its own ancestor", quote(&name.text)))
        .hint(format!("a Bayesian network has no cycle: break the one through {cycle}"))
}
