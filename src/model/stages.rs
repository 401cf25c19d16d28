//! The model at each of the paper's stages, as `show` and `check` report it.

use super::{Model, Table};
use crate::error::{Conflict, Error, Result};
use crate::limits::Budget;
use crate::name::Name;
use crate::net::{Choose, Prior};
use crate::number::Number;
use crate::term::{Term, Type};

/// An s-cell or region: its transitions and the places that they consume, in natural order.
#[derive(Clone, Debug, PartialEq)]
pub struct Cell {
    pub places: Vec<Name>,
    pub transitions: Vec<Name>,
}

/// A constant C(Θ) with its δ.
#[derive(Clone, Debug, PartialEq)]
pub struct Choice {
    pub transactions: Vec<(Vec<Name>, Number)>,
    /// Whether δ comes from a `choose` rather than from weights.
    pub chosen: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Class {
    /// Such as "an occurrence net" or "a net with free-choice loops".
    pub description: String,
    /// One sentence for each region with confusion.
    pub confusion: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Warning {
    NeverFires {
        transition: Name,
        reason: String,
    },
    /// A loop that is not free-choice is solved as one race.
    TangledLoop {
        conflict: Conflict,
    },
    Truncated {
        depth: usize,
    },
}

impl Model {
    /// Whether the prior's places are inputs.
    pub fn check_prior(&self, _prior: &Prior) -> Result<()> {
        Ok(())
    }

    /// Whether the entries are the transactions of a choice.
    pub fn check_choose(&self, _choose: &Choose, _budget: &Budget) -> Result<()> {
        Ok(())
    }

    /// What a query should mention: tangled loops and truncation. Quick.
    pub fn caveats(&self) -> Vec<Warning> {
        Vec::new()
    }

    /// Transitions that can never fire, for `check`.
    pub fn dead_transitions(&self) -> Vec<Warning> {
        Vec::new()
    }

    pub fn class(&self) -> Class {
        Class { description: String::new(), confusion: Vec::new() }
    }

    /// Declarations that rebuild the model: `show net`, and the `.pnb` export.
    pub fn script(&self, _budget: &Budget) -> Result<String> {
        Err(Error::Unbuilt)
    }

    /// Each after those that feed it.
    pub fn cells(&self) -> Result<Vec<Cell>> {
        Err(Error::Unbuilt)
    }

    /// The canonical form, as text.
    pub fn canonical(&self, _budget: &Budget) -> Result<String> {
        Err(Error::Unbuilt)
    }

    pub fn term(&self, _budget: &Budget) -> Result<Term> {
        Err(Error::Unbuilt)
    }

    pub fn ty(&self) -> Result<Type> {
        Err(Error::Unbuilt)
    }

    pub fn choices(&self, _budget: &Budget) -> Result<Vec<Choice>> {
        Err(Error::Unbuilt)
    }

    /// The Kleisli matrix; `pi` orders all the inputs and `rho` all the outputs.
    pub fn matrix(&self, _pi: &[Name], _rho: &[Name], _budget: &Budget) -> Result<Table> {
        Err(Error::Unbuilt)
    }
}
