//! The library's public face. Everything here is a promise, so it shows none of the crate's own types.

mod diagnostic;
mod input;
mod net;
mod number;
mod reply;
mod session;
mod value;

pub use diagnostic::{Diagnostic, Label, Location};
pub use input::{Input, quote, quote_string};
pub use net::{Error, Event, Net};
pub use number::{Float, Formula, Monomial, Number};
pub use reply::{Output, Reply};
pub use session::Outcome;
pub use value::{Record, Table, Value};
