//! The fields of a result, with the names and the shape that they have in JSON.

use super::Number;
use crate::answer::{self, Audience, Datum};

/// A field of a record, or a cell of a table.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A cell that does not apply to its row.
    Missing,
    /// Yes or no.
    Flag(bool),
    /// How many.
    Count(u64),
    /// A statistic or a sampled time.
    Real(f64),
    /// A probability, a mean or a weight.
    Number(Number),
    /// A name or any other text, without backticks.
    Text(String),
    /// A trace, or a set of places and transitions.
    Names(Vec<String>),
    /// Values in order.
    List(Vec<Value>),
    /// Values by name.
    Record(Record),
    /// Rows of values.
    Table(Table),
}

/// Values by name, in order.
#[derive(Clone, Debug, PartialEq)]
pub struct Record(Vec<(String, Value)>);

/// Rows under named columns. A later version may add columns, so look cells up by name.
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    columns: Vec<&'static str>,
    rows: Vec<Vec<Value>>,
}

impl Value {
    /// The number, if it is one.
    pub fn number(&self) -> Option<&Number> {
        if let Value::Number(number) = self { Some(number) } else { None }
    }

    /// The names, if it is a trace or a set.
    pub fn names(&self) -> Option<&[String]> {
        if let Value::Names(names) = self { Some(names) } else { None }
    }

    /// The record, if it is one.
    pub fn record(&self) -> Option<&Record> {
        if let Value::Record(record) = self { Some(record) } else { None }
    }

    /// The table, if it is one.
    pub fn table(&self) -> Option<&Table> {
        if let Value::Table(table) = self { Some(table) } else { None }
    }

    fn of(datum: &Datum) -> Value {
        match datum {
            Datum::Missing => Value::Missing,
            Datum::Flag(flag) => Value::Flag(*flag),
            Datum::Count(count) => Value::Count(*count),
            Datum::Real(real) => Value::Real(*real),
            Datum::Number(number) | Datum::Chance(number) => Value::Number(Number::of(number)),
            Datum::Text(text) => Value::Text(text.clone()),
            Datum::Name(name) => Value::Text(name.as_str().into()),
            Datum::Trace(names) | Datum::Nodes(names) => {
                Value::Names(names.iter().map(|name| name.as_str().into()).collect())
            }
            Datum::List(items) => Value::List(items.iter().map(Value::of).collect()),
            Datum::Map(entries) => {
                Value::Record(Record::new(entries.iter().map(|(name, datum)| (name.as_str(), datum))))
            }
            Datum::Record(record) => Value::Record(Record::of(record)),
            Datum::Sheet(sheet) => Value::Table(Table {
                columns: sheet.columns.clone(),
                rows: sheet.rows.iter().map(|row| row.iter().map(Value::of).collect()).collect(),
            }),
        }
    }
}

impl Record {
    /// The value of a field.
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.iter().find(|(key, _)| *key == name).map(|(_, value)| value)
    }

    /// Each name with its value.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &Value)> {
        self.0.iter().map(|(key, value)| (key.as_str(), value))
    }

    pub(super) fn of(record: &answer::Record) -> Record {
        Record::new(record.seen_by(Audience::Programs).map(|(key, datum)| (key as &str, datum)))
    }

    fn new<'d>(entries: impl Iterator<Item = (&'d str, &'d Datum)>) -> Record {
        Record(entries.map(|(key, datum)| (key.into(), Value::of(datum))).collect())
    }
}

impl Table {
    /// The names of the columns.
    pub fn columns(&self) -> &[&str] {
        &self.columns
    }

    /// Each row has a cell for each column.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[Value]> {
        self.rows.iter().map(Vec::as_slice)
    }

    /// The cell in a row, counted from 0, and a column.
    pub fn get(&self, row: usize, column: &str) -> Option<&Value> {
        self.rows.get(row)?.get(self.columns.iter().position(|name| *name == column)?)
    }
}
