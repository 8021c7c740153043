//! The date at which a plan's time 0 lies, where its operations have both times and dates.

use super::read::{Document, table};
use crate::input::{self, Content, Source};
use crate::options::Role;
use crate::shop::LocalTime;
use crate::tables::table::Row;
use crate::tables::table::vocabulary::{END, END_AT, START, START_AT};
use crate::text::json_values;

/// A time, and its date.
type Moment = (f64, LocalTime);

impl Source {
    /// The start of the plan in this source, if that is a plan with dates.
    pub fn planned_start(&self) -> Option<LocalTime> {
        let bytes = match self {
            Self::File(path) if path.as_os_str() == "-" => return None,
            Self::File(path) => input::read(path, input::MAX_BYTES).ok()?.1,
            Self::Bytes(_, bytes) => bytes.to_vec(),
            Self::Rows(_, rows) => rows.to_csv().into_bytes(),
        };
        let moments = moments(&bytes)?;
        let by_time = |a: &&Moment, b: &&Moment| a.0.total_cmp(&b.0);
        let (first, last) = (moments.iter().min_by(by_time)?, moments.iter().max_by(by_time)?);
        let seconds_a_unit = (last.1.seconds() - first.1.seconds()) as f64 / (last.0 - first.0);
        let lead = Some(first.0 * seconds_a_unit).filter(|lead| lead.abs() < 1e10)?;
        LocalTime::from_seconds(first.1.seconds() - lead.round() as i64)
    }
}

fn moments(bytes: &[u8]) -> Option<Vec<Moment>> {
    match input::content(bytes).ok()? {
        Content::Text(text) if text.is_json() => {
            let document: Document = json_values::object(&text.text).ok()?;
            Some(document.dated().collect())
        }
        content => {
            let mut table = table("", bytes, content).ok()?;
            table.pick_leftmost(&[START_AT, END_AT, START, END]);
            let moment = |row: Row, [time, date]: [Role; 2]| {
                let time = row.get(time).ok()??.readings().ok()?[0].as_f64();
                Some((time, row.text(date).ok()??.parse().ok()?))
            };
            let pairs = [[Role::Start, Role::StartAt], [Role::End, Role::EndAt]];
            Some(
                table
                    .rows()
                    .flat_map(|row| pairs.map(|pair| moment(row, pair)))
                    .flatten()
                    .collect(),
            )
        }
    }
}
