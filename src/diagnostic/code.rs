//! The stable code of each kind of diagnostic.

use std::fmt;

/// The hundreds group the errors by subject. From 900 on, the codes are warnings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Code {
    Syntax = 101,
    Unclosed = 102,
    DecimalComma = 103,
    WrongOperator = 104,
    TooDeep = 106,
}

impl Code {
    pub fn is_warning(self) -> bool {
        self as u16 >= 900
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{:04}", if self.is_warning() { 'W' } else { 'E' }, *self as u16)
    }
}
