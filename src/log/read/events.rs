//! A CSV file with a row for each event.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Settings;
use super::lifecycle::Lifecycle;
use super::sheet::Sheet;
use super::stamp::Stamp;
use super::timeline::Timeline;
use crate::error::Result;
use crate::formats::{quote, tidy};
use crate::log::cases::{Activity, Draft, ENTRY_BYTES, Log};
use crate::name::Name;

/// What a column is for: its setting, and its usual names as [`folded`], the most telling first.
struct Role {
    key: &'static str,
    usual: &'static [&'static str],
}

const CASE: Role = Role {
    key: "case",
    usual: &["caseconceptname", "caseid", "casekey", "case", "casename", "casenumber", "traceid", "trace"],
};
const ACTIVITY: Role = Role {
    key: "activity",
    usual: &[
        "conceptname",
        "activity",
        "activityname",
        "activityen",
        "activityde",
        "eventconceptname",
        "eventname",
        "task",
        "event",
    ],
};
const TIME: Role = Role {
    key: "time",
    usual: &[
        "timetimestamp",
        "timestamp",
        "completetimestamp",
        "eventtime",
        "eventtimetimestamp",
        "endtimestamp",
        "completetime",
        "endtime",
        "enddate",
        "datetime",
        "starttimestamp",
        "starttime",
        "startdate",
        "time",
        "date",
    ],
};
const STAGE: Role =
    Role { key: "lifecycle", usual: &["lifecycletransition", "lifecycle", "eventlifecycletransition"] };

/// `Case ID`, `case_id` and `CASEID` are one name.
fn folded(name: &str) -> String {
    name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether a header would have this cell.
pub(super) fn is_known(cell: &str, settings: &Settings) -> bool {
    let (cell, named) = (folded(cell), [&settings.case, &settings.activity, &settings.time]);
    [CASE, ACTIVITY, TIME, STAGE].iter().any(|role| role.usual.contains(&cell.as_str()))
        || named.into_iter().flatten().any(|name| folded(name) == cell)
}

/// The title of the column that would be taken for the activity.
pub(super) fn activity_title<'s>(sheet: &'s Sheet) -> Option<&'s Name> {
    sheet.header.iter().find(|title| ACTIVITY.usual.contains(&folded(title.as_str()).as_str()))
}

impl Role {
    /// The column that the user `named`, or else the one with a usual name.
    fn find(&self, sheet: &Sheet, named: Option<&str>) -> Result<Option<usize>> {
        let matching = |accepts: &dyn Fn(&str) -> bool| {
            let columns = 0..sheet.header.len();
            let found: Vec<_> = columns.filter(|&column| accepts(sheet.header[column].as_str())).collect();
            (!found.is_empty()).then_some(found)
        };
        let found = match named {
            Some(name) => matching(&|title| title == name)
                .or_else(|| matching(&|title| !title.is_empty() && folded(title) == folded(name))),
            None => self.usual.iter().find_map(|usual| matching(&|title| folded(title) == *usual)),
        };
        let key = self.key;
        let (what, hint) = match (found.as_deref(), named) {
            (Some(&[first, second, ..]), _) => (
                format!("{} and {} could both be the {key}", sheet.title(first), sheet.title(second)),
                format!("give them different names, and choose one as in `with {key} = \"…\"`"),
            ),
            (None, Some(name)) => (format!("there is no column {}", quote(name)), sheet.columns()),
            (found, _) => return Ok(found.map(|columns| columns[0])),
        };
        Err(sheet.origin.fault_at(sheet.header_line, what, hint).into())
    }

    fn require(&self, sheet: &Sheet, named: Option<&str>) -> Result<usize> {
        self.find(sheet, named)?.ok_or_else(|| {
            let what = format!("no column is known to hold the {}", self.key);
            let hint = format!("name it, as in `with {} = \"…\"`", self.key);
            sheet.origin.fault_at(sheet.header_line, what, hint).note(sheet.columns()).into()
        })
    }
}

struct Columns {
    case: usize,
    activity: usize,
    time: Option<usize>,
    /// The day, where it has a column of its own beside the time of day.
    date: Option<usize>,
    stage: Option<usize>,
}

impl Columns {
    fn of(sheet: &Sheet) -> Result<Columns> {
        let settings = sheet.origin.settings;
        let time = match settings.time.as_deref() {
            Some("") => None,
            named => TIME.find(sheet, named)?,
        };
        let day_of = |time: usize| {
            let day = folded(sheet.header[time].as_str()).strip_suffix("time")?.to_owned() + "date";
            sheet.header.iter().position(|title| folded(title.as_str()) == day)
        };
        Ok(Columns {
            case: CASE.require(sheet, settings.case.as_deref())?,
            activity: ACTIVITY.require(sheet, settings.activity.as_deref())?,
            time,
            date: time.and_then(day_of),
            stage: STAGE.find(sheet, None)?,
        })
    }
}

struct Row {
    case: u32,
    activity: Activity,
    time: Stamp,
}

pub(super) fn read(mut sheet: Sheet) -> Result<Log> {
    let (origin, columns) = (sheet.origin, Columns::of(&sheet)?);
    let mut timeline = columns.time.map(|time| Timeline::new(origin, time, columns.date));
    let (mut draft, mut lifecycle) = (Draft::default(), Lifecycle::new(origin));
    let mut cases = IndexSet::<Box<str>, FxBuildHasher>::default();
    let (mut rows, mut name_bytes, mut first_bare) = (Vec::new(), 0, None);
    while sheet.advance(draft.bytes() + name_bytes + size_of_val::<[Row]>(&rows))? {
        if cases.is_empty() && timeline.is_none() && origin.settings.time.is_none() {
            doubt_order(&sheet);
        }
        let (name, activity) = (tidy(sheet.cell(columns.case)), sheet.cell(columns.activity));
        if name.is_empty() {
            let what = format!("this event has no case in {}", sheet.title(columns.case));
            return Err(sheet.fault(what, "fill the cell, or remove the row").into());
        }
        let known = cases.get_index_of(&*name);
        let case = known.unwrap_or_else(|| {
            name_bytes += name.len() + ENTRY_BYTES;
            cases.insert_full(name.into()).0
        }) as u32;
        if known.is_none() && timeline.is_some() && sheet.has_only(columns.case) {
            first_bare.get_or_insert(sheet.line());
        } else if activity.is_empty() {
            let what = format!("this event has no activity in {}", sheet.title(columns.activity));
            return Err(sheet.fault(what, "fill the cell, or remove the row").into());
        } else if lifecycle.keeps(columns.stage.map_or("", |column| sheet.cell(column))) {
            let time = timeline.as_mut().map_or(Ok(Stamp::default()), |timeline| timeline.read(&sheet))?;
            rows.push(Row { case, activity: draft.activity(activity), time });
        }
    }
    lifecycle.finish(columns.stage == Some(columns.activity))?;
    if cases.is_empty() {
        return Err(origin.no_cases().into());
    }
    if let Some(line) = first_bare {
        let what = "this row has only a case, so it opens the case and is no event";
        origin.doubt(origin.fault_at(line, what, "if that is not meant, fill or remove such rows"));
    }
    let order = timeline.map(|timeline| timeline.date_order(&sheet)).transpose()?.flatten();
    rows.sort_by_key(|row| (row.case, row.time.instant(order)));
    let (mut rows, mut trace) = (rows.into_iter().peekable(), Vec::new());
    for (case, name) in (0..).zip(cases) {
        trace.clear();
        trace.extend(std::iter::from_fn(|| rows.next_if(|row| row.case == case)).map(|row| row.activity));
        draft.add_case(name, &trace);
    }
    Ok(draft.finish())
}

/// Warns if the rows stay unsorted though a column has dates.
fn doubt_order(sheet: &Sheet) {
    if let Some(column) = (0..sheet.header.len()).find(|&column| Stamp::is_date(sheet.cell(column))) {
        let name = sheet.header[column].as_str();
        sheet.origin.doubt(sheet.origin.fault(
            "has no column that is known to hold the time, so its events stay in the order of the file",
            format!("add `with time = \"{name}\"` to sort them, or `with time = \"\"` to keep this order"),
        ));
    }
}
