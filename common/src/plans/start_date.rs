//! The date at which a plan's time 0 lies, where its operations have both times and dates.

use super::{from_json, from_table};
use crate::input::{self, Content, Source};
use crate::options::Role;
use crate::shop::{Amount, LocalTime};
use crate::tables::table::Row;
use crate::tables::table::vocabulary::{END, END_AT, START, START_AT};

/// No plan begins this many seconds, about three centuries, from its time 0.
const MAX_SECONDS_FROM_START: f64 = 1e10;

/// A start or an end that has both a time, in the plan's unit, and a date.
struct DatedTime {
    time: f64,
    date: LocalTime,
}

impl Source {
    /// The start of the plan in this source, if that is a plan with dates.
    pub fn planned_start(&self) -> Option<LocalTime> {
        let bytes = match self {
            // Standard input can be read only once, and the plan itself is still to be read.
            Self::File(path) if path.as_os_str() == "-" => return None,
            Self::File(path) => input::read_bytes(path).ok()?,
            Self::Bytes(_, bytes) => bytes.to_vec(),
            Self::Rows(_, rows) => rows.to_csv().into_bytes(),
        };
        let moments = match input::content(&bytes).ok()? {
            Content::Text(text) if text.is_json() => dated_times_in_json(&text.text)?,
            content => dated_times_in_table(&bytes, content)?,
        };
        // The plan need not name its unit, which its first and last moments reveal.
        let first = moments.iter().min_by(|a, b| a.time.total_cmp(&b.time))?;
        let last = moments.iter().max_by(|a, b| a.time.total_cmp(&b.time))?;
        let seconds_between = (last.date.seconds() - first.date.seconds()) as f64;
        let seconds_per_unit = seconds_between / (last.time - first.time);
        let first_in_seconds = first.time * seconds_per_unit;
        if !first_in_seconds.is_finite() || first_in_seconds.abs() >= MAX_SECONDS_FROM_START {
            return None;
        }
        LocalTime::from_seconds(first.date.seconds() - first_in_seconds.round() as i64)
    }
}

fn dated_times_in_json(text: &str) -> Option<Vec<DatedTime>> {
    let mut found = Vec::new();
    for moment in from_json::moments(text).ok()? {
        if let Some(date) = moment.date {
            found.push(DatedTime { time: Amount::from(moment.time).as_f64(), date });
        }
    }
    Some(found)
}

fn dated_times_in_table(bytes: &[u8], content: Content) -> Option<Vec<DatedTime>> {
    let mut table = from_table::find_table("", bytes, content).ok()?;
    table.pick_leftmost(&[START_AT, END_AT, START, END]);
    let mut found = Vec::new();
    for row in table.rows() {
        found.extend(dated_time(row, Role::Start, Role::StartAt));
        found.extend(dated_time(row, Role::End, Role::EndAt));
    }
    Some(found)
}

fn dated_time(row: Row, time_role: Role, date_role: Role) -> Option<DatedTime> {
    let [time, _] = row.get(time_role).ok().flatten()?.readings().ok()?;
    let date = row.text(date_role).ok().flatten()?.parse().ok()?;
    Some(DatedTime { time: time.as_f64(), date })
}
