//! The paper's terms, their types and their meanings. Knows nothing of spans or text.

use std::fmt;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::limits::Budget;
use crate::name::{Name, Names};
use crate::net::Net;
use crate::number::Number;

/// Inputs, all nodes, and outputs.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Type {
    pub i: Names,
    pub s: Names,
    pub o: Names,
}

/// A well-typed term. It names its transitions; a net gives them their weights.
#[derive(Clone, Debug, PartialEq)]
pub struct Term(Arc<(Kind, Type)>);

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Identity,
    Bottom,
    /// C(Θ); each transaction is in natural order.
    Constant(Vec<Vec<Name>>),
    Parallel(Vec<Term>),
    Sequence(Vec<Term>),
    /// `drop{s}` has no branches, and `I{}` otherwise.
    Sum {
        branches: Vec<(Names, Term)>,
        otherwise: Option<Term>,
    },
}

/// A member of Conf(T, m).
#[derive(Clone, Debug, PartialEq)]
pub struct Configuration {
    /// In causal order.
    pub fired: Vec<Name>,
    /// The outputs that get a token.
    pub outputs: Names,
    pub probability: Number,
}

impl Term {
    pub fn kind(&self) -> &Kind {
        &self.0.0
    }

    pub fn ty(&self) -> &Type {
        &self.0.1
    }

    /// Conf(T, m), without those of probability zero.
    pub fn configurations(&self, _m: &Names, _net: &Net, _budget: &Budget) -> Result<Vec<Configuration>> {
        Err(Error::Unbuilt)
    }
}

/// Parses back.
impl fmt::Display for Term {
    fn fmt(&self, _f: &mut fmt::Formatter) -> fmt::Result {
        todo!()
    }
}
