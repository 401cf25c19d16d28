//! A Bayesian network as a file declares it, before any check. BIF and XMLBIF both parse to this.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::formats::numbers::{self, Tally};
use crate::formats::problem::{Result, Span};
use crate::number::Number;

#[derive(Default)]
pub(super) struct Declared<'a> {
    pub variables: Vec<Variable<'a>>,
    pub tables: Vec<Table<'a>>,
    pub numbers: Numbers,
}

/// A name or a number as written, without its quotes.
#[derive(Clone, Debug)]
pub(super) struct Word<'a> {
    pub text: Cow<'a, str>,
    pub span: Span,
}

pub(super) struct Variable<'a> {
    pub name: Word<'a>,
    pub states: Vec<Word<'a>>,
}

pub(super) struct Table<'a> {
    pub child: Word<'a>,
    pub parents: Vec<Word<'a>>,
    pub rows: Vec<Row<'a>>,
    /// The rows are the parameters of a noisy gate, not the whole table.
    pub is_noisy: bool,
}

pub(super) struct Row<'a> {
    pub entries: Entries<'a>,
    pub values: Vec<NumberId>,
    pub span: Span,
}

/// Which entries of the table a list of numbers gives.
pub(super) enum Entries<'a> {
    /// The distribution for these states of the parents.
    Given(Vec<Word<'a>>),
    /// The distribution wherever no other is given.
    Default,
    /// All, with the child's value varying slowest and the last parent's fastest.
    ByValue,
    /// All, one distribution after another, with the last parent varying fastest.
    ByRow,
}

#[derive(Clone, Copy, Default)]
pub(super) struct NumberId(u32);

/// The file's numbers. Tables repeat a few of them very often, so each is parsed once.
#[derive(Default)]
pub(super) struct Numbers {
    ids: FxHashMap<Box<str>, NumberId>,
    values: Vec<(Number, f64)>,
    tally: Tally,
    pub most_bits: usize,
}

impl Numbers {
    pub fn intern(&mut self, text: &str, span: &Span) -> Result<NumberId> {
        if let Some(&id) = self.ids.get(text) {
            return Ok(id);
        }
        let exact = numbers::read(text, span, "probability")?;
        self.tally.add(&exact, span)?;
        let rounded = exact.to_f64().unwrap_or(f64::INFINITY);
        let id = NumberId(self.values.len() as u32);
        self.most_bits = self.most_bits.max(exact.bits());
        self.values.push((exact, rounded));
        self.ids.insert(text.into(), id);
        Ok(id)
    }

    pub fn exact(&self, id: NumberId) -> &Number {
        &self.values[id.0 as usize].0
    }

    pub fn rounded(&self, id: NumberId) -> f64 {
        self.values[id.0 as usize].1
    }
}
