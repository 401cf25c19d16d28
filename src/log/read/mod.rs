//! Reading logs from a stream: XES or CSV, packed or not, told apart by their content.

mod events;
mod lifecycle;
mod settings;
mod sheet;
mod stamp;
mod text;
mod timeline;
mod xes;

use std::io::Read;

pub use settings::Settings;

use super::Log;
use crate::budget::Budget;
use crate::error::{Code, Notice, Result};
use sheet::Sheet;
use text::Text;

/// `name` is what messages call the source.
pub fn read(source: impl Read, name: &str, settings: &Settings, budget: &Budget) -> Result<Log> {
    let origin = Origin { name, settings, budget };
    let text = Text::open(source, origin)?;
    match text.is_xml() {
        true => xes::read(text),
        false => events::read(Sheet::open(text, |column| events::is_known(column, settings))?),
    }
}

/// What every stage of reading needs to know about its source.
#[derive(Clone, Copy)]
struct Origin<'a> {
    name: &'a str,
    settings: &'a Settings,
    budget: &'a Budget,
}

impl Origin<'_> {
    /// A fault of the file as a whole: `what` continues a sentence that begins with its name.
    fn fault(&self, what: impl AsRef<str>, hint: impl Into<String>) -> Notice {
        Notice::new(Code::BadLog, format!("`{}` {}", self.name, what.as_ref()), hint)
    }

    fn fault_at(&self, line: u64, what: impl AsRef<str>, hint: impl Into<String>) -> Notice {
        Notice::new(Code::BadLog, format!("line {line} of `{}`: {}", self.name, what.as_ref()), hint)
    }

    /// Makes a warning of a fault.
    fn doubt(&self, notice: Notice) {
        self.budget.warn(Notice { code: Code::DoubtfulLog, ..notice });
    }

    fn no_cases(&self) -> Notice {
        self.fault("has no cases", "export the log again, and check the filters of the export")
    }
}
