//! Model expressions. Nets and identities compose to a net, and anything else to a term.
//!
//! The result copies its sources' weights, rule, `choose`s, events and still-meaningful priors.

use super::Model;
use crate::error::{Error, Result};
use crate::limits::Budget;
use crate::name::{Name, Names};

impl Model {
    /// `I{places}`; `source` is the last current net.
    pub fn identity(_places: Names, _source: &Model) -> Result<Model> {
        Err(Error::Unbuilt)
    }

    /// `bot{places}`
    pub fn bottom(_places: Names, _source: &Model) -> Result<Model> {
        Err(Error::Unbuilt)
    }

    /// `drop{places}`
    pub fn discard(_places: Names, _source: &Model) -> Result<Model> {
        Err(Error::Unbuilt)
    }

    /// `C{transactions}`, over the transitions of `source`.
    pub fn constant(_transactions: Vec<Vec<Name>>, _source: &Model) -> Result<Model> {
        Err(Error::Unbuilt)
    }

    /// `sum{inputs} { branches, _ => otherwise }`
    pub fn sum(
        _inputs: Names,
        _branches: Vec<(Names, Model)>,
        _otherwise: Option<Model>,
        _source: &Model,
        _budget: &Budget,
    ) -> Result<Model> {
        Err(Error::Unbuilt)
    }

    /// `a || b || …`
    pub fn parallel(_parts: Vec<Model>, _budget: &Budget) -> Result<Model> {
        Err(Error::Unbuilt)
    }

    /// `a ; b ; …`
    pub fn sequence(_parts: Vec<Model>, _budget: &Budget) -> Result<Model> {
        Err(Error::Unbuilt)
    }

    /// `cell(node)`
    pub fn cell(&self, _node: &Name) -> Result<Model> {
        Err(Error::Unbuilt)
    }

    /// `N @ {places}`
    pub fn with_tokens(&self, _places: &Names) -> Result<Model> {
        Err(Error::Unbuilt)
    }

    /// `N \ {places}`
    pub fn without(&self, _places: &Names) -> Result<Model> {
        Err(Error::Unbuilt)
    }

    /// `unfold(N)` or `unfold(N, depth)`
    pub fn unfold(&self, _depth: Option<usize>, _budget: &Budget) -> Result<Model> {
        Err(Error::Unbuilt)
    }

    /// This model as a term, for `term T = …`.
    pub fn as_term(&self, _budget: &Budget) -> Result<Model> {
        Err(Error::Unbuilt)
    }
}
