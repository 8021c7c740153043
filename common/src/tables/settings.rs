//! A sheet of settings, whose rows may give the plan's start and the unit of time.

use super::Reader;
use super::table::{Lengths, Moments, Row, Sheet, Title, When};
use crate::cells::{Cell, DecimalMarks, Kind};
use crate::messages::{Problem, quoted};
use crate::options::Role;
use crate::shop::{LocalTime, Unit};

/// Parts of the names that such a sheet goes by.
const NAME_PARTS: [&str; 4] = ["setting", "parameter", "config", "option"];
/// The words of a key such as `Planning start`.
const START_WORDS: [&str; 4] = ["start", "schedule", "horizon", "planning"];

/// Takes the start and the unit from a sheet of settings, unless the options give them.
/// Tells whether it is such a sheet.
pub fn read(reader: &mut Reader, sheet: &Sheet) -> Result<bool, Problem> {
    let name = sheet.origin.sheet.as_deref().unwrap_or("");
    if !NAME_PARTS.iter().any(|part| name.to_lowercase().contains(part)) {
        return Ok(false);
    }
    let Some(table) = sheet.whole() else { return Ok(false) };
    let mut taken = Vec::new();
    for row in table.rows() {
        let mut cells = row.cells();
        let (Some((_, key)), Some((column, value))) = (cells.next(), cells.next()) else {
            continue;
        };
        let key = Title::new(0, key.text);
        let is_start = key.mentions("start")
            && key.subject.iter().all(|word| START_WORDS.contains(&word.as_str()));
        if is_start && value.kind != Kind::Clock {
            if let Some(start) = read_start(reader, row, column, value)? {
                reader.timing.start = Some(start);
                taken.push(format!("start = {}", start.brief()));
            }
        } else if key.is_of_units() && reader.timing.unit.is_none() {
            let unit = Unit::spelled(value.text);
            reader.timing.unit = unit;
            reader.timing.bare = unit;
            taken.extend(unit.map(|unit| format!("unit = {unit}")));
        }
    }
    let name = quoted(name);
    reader.notes.push(if taken.is_empty() {
        format!("not using the sheet {name}")
    } else {
        format!("settings from the sheet {name}: {}", taken.join(", "))
    });
    Ok(true)
}

/// The start that a row gives as its `value`; none if the start is known already.
fn read_start(
    reader: &mut Reader,
    row: Row,
    column: usize,
    value: Cell,
) -> Result<Option<LocalTime>, Problem> {
    // The column's other rows are other settings, which must not count in how this one is read.
    let only = row.table.select([row.index]);
    let lengths = Lengths::new(&only, column, Role::Start, DecimalMarks::of(&only, []))?;
    if reader.timing.start.is_some() {
        return Ok(None);
    }
    let moments = Moments::new(&only, lengths, &[], &reader.timing);
    if moments.has_dates
        && let Some(When::At(stamp)) = moments.read(only.row(0), &reader.timing)?
    {
        return Ok(stamp.first_moment());
    }
    if !value.is_zero() {
        let text = quoted(value.text);
        reader
            .warnings
            .push(format!("the start {text} in {} is no date, and is not used", only.origin));
    }
    Ok(None)
}
