//! A column of times, whose cells must be comparable with one another.

use super::Origin;
use super::settings::DateOrder;
use super::sheet::Sheet;
use super::stamp::{Clock, Reading, Stamp};
use crate::error::Result;
use crate::formats::quote;

pub(super) struct Timeline {
    column: usize,
    /// The column of the days, for cells that have only a time of day.
    date: Option<usize>,
    /// The kind of the first cell, and its line.
    clock: Option<(Clock, u64)>,
    /// The order of day and month, and the line that shows it unless a setting does.
    order: Option<(DateOrder, Option<u64>)>,
    /// The first date that can be read both ways, and its line.
    ambiguous: Option<(String, u64)>,
}

impl Timeline {
    pub fn new(origin: Origin, column: usize, date: Option<usize>) -> Timeline {
        let order = origin.settings.dates.map(|order| (order, None));
        Timeline { column, date, clock: None, order, ambiguous: None }
    }

    /// The time of the sheet's current row.
    pub fn read(&mut self, sheet: &Sheet) -> Result<Stamp> {
        let (mut cell, joined) = (sheet.cell(self.column), &mut String::new());
        if let Some(date) = self.date.filter(|_| cell.contains(':') && !Stamp::is_date(cell)) {
            joined.extend([sheet.cell(date), " ", cell]);
            cell = joined;
        }
        let fault = |what: &str, hint: &str| {
            sheet.fault(format!("{} in {} {what}", quote(cell), sheet.title(self.column)), hint)
        };
        let Some(Reading { stamp, clock, needs }) = Stamp::parse(cell) else {
            let hint =
                "write it like 2024-03-04 10:30:00, or add `with time = \"\"` to keep the order of the file";
            let missing =
                || sheet.fault(format!("this event has no time in {}", sheet.title(self.column)), hint);
            return Err(
                if cell.is_empty() { missing() } else { fault("is not a date or a number", hint) }.into()
            );
        };
        let (first, line) = *self.clock.get_or_insert_with(|| (clock, sheet.line()));
        if clock != first {
            let what = format!("is {}, but line {line} has {}", clock.describe(), first.describe());
            return Err(fault(&what, "write all times in one way, so that they can be compared").into());
        }
        if let Some(needed) = needs {
            match *self.order.get_or_insert_with(|| (needed, Some(sheet.line()))) {
                (order, _) if order == needed => {}
                (_, Some(line)) => {
                    let what = format!("has day and month the other way round than line {line}");
                    return Err(fault(&what, "write all dates in one way, such as 2024-03-04").into());
                }
                (_, None) => {
                    Err(fault("is no date in the order that `dates` gives", "correct one of the two"))?
                }
            }
        } else if stamp.is_ambiguous() && self.ambiguous.is_none() {
            self.ambiguous = Some((quote(cell), sheet.line()));
        }
        Ok(stamp)
    }

    /// Once all rows are read: the order of day and month, if it matters.
    pub fn date_order(self, sheet: &Sheet) -> Result<Option<DateOrder>> {
        if let (None, Some((date, line))) = (self.order, self.ambiguous) {
            let what =
                format!("no date in {} tells whether {date} begins with the day", sheet.title(self.column));
            let hint = "add `with dates = \"day first\"` or `with dates = \"month first\"`";
            return Err(sheet.origin.fault_at(line, what, hint).into());
        }
        Ok(self.order.map(|(order, _)| order))
    }
}
