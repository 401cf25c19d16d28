//! Results as values. They are built once, and then shown to people or written as JSON.

use std::path::PathBuf;

use crate::diagnostic::Span;
use crate::infer::{Run, Sensitivity};
use crate::model::{Cell, Choice, Model, Table};
use crate::name::Name;
use crate::net::{Event, Node};
use crate::number::Number;
use crate::term::Type;

pub struct Reply {
    /// The statement that asked.
    pub span: Span,
    pub answer: Answer,
    /// The model that was asked, which knows the labels of its nodes.
    pub model: Model,
}

pub enum Answer {
    Number(Number),
    Table {
        given: Vec<Column>,
        asked: Vec<Column>,
        table: Table,
        is_matrix: bool,
    },
    Marginals(Vec<(Node, Number)>),
    Runs(Vec<Run>, Listing),
    Sensitivity(Number, Vec<Sensitivity>),
    Cells(Vec<Cell>),
    Type(Type),
    Choices(Vec<Choice>),
    Text(String),
    /// A file was written.
    File(PathBuf),
}

#[derive(Clone, Copy)]
pub enum Listing {
    /// The most probable first.
    Ranked,
    Sampled {
        seed: u64,
    },
}

/// What a column of a table is about.
pub enum Column {
    Name(Name),
    /// A compound event, as a script would write it.
    Event(String),
}

impl From<&Event> for Column {
    fn from(event: &Event) -> Self {
        match event {
            Event::Holds(name) | Event::Named(name, _) => Column::Name(name.clone()),
            _ => Column::Event(event.to_string()),
        }
    }
}

impl Column {
    /// The columns whose flag is set.
    pub fn holding<'c>(columns: &'c [Column], flags: &[bool]) -> impl Iterator<Item = &'c Column> {
        columns.iter().zip(flags).filter(|(_, holds)| **holds).map(|(column, _)| column)
    }
}
