//! A calendar's columns, and the entries of all its rows.

use super::cells::{SECONDS_PER_HOUR, has_weekdays, weekday_columns};
use super::rows::Calendar;
use crate::cells::Cell;
use crate::messages::{Problem, listed};
use crate::shop::{CalendarEntry, Names, Period, SECONDS_PER_DAY};
use crate::tables::table::Table;
use crate::tables::table::vocabulary::*;
use crate::tables::{MachineLookup, Reader};

/// A shift this long that runs into the next day may be a slip, as `8:00` to `4:30` is.
const LONG_SHIFT_SECONDS: i64 = 16 * SECONDS_PER_HOUR;

/// The entries of a table. Rows for machines that the shop does not have are left out.
pub fn read(
    reader: &mut Reader,
    mut table: Table,
    roster: &MachineLookup,
) -> Result<Vec<CalendarEntry>, Problem> {
    choose_columns(reader, &mut table);
    let is_wide = has_weekdays(&table.titles);
    let calendar = Calendar::new(&table, reader.timing)?;
    let mut entries = Vec::new();
    let mut unknown_machines = Names::default();
    for row in table.rows() {
        let cell = row.get(Role::Machine)?;
        let mut machines = None;
        if let Some(name) = cell
            && !roster.is_all(cell)
        {
            machines = roster.find(name.text);
            if machines.is_none() {
                unknown_machines.intern(name.text);
                continue;
            }
        }
        let of_row =
            if is_wide { calendar.weekday_entries(row)? } else { calendar.entries(row)? };
        for entry in of_row {
            entries.push(CalendarEntry { machines: machines.clone(), ..entry });
        }
    }
    warn_of_odd_hours(reader, &table, &entries);
    if let Some(names) = listed(unknown_machines.all().iter().map(String::as_str)) {
        let origin = &table.origin;
        let warning = format!("{origin} has rows for {names}, but the shop has no such machine");
        reader.warnings.push(warning);
    }
    reader.describe("a calendar", &table);
    Ok(entries)
}

fn choose_columns(reader: &Reader, table: &mut Table) {
    use Role::{Date, Days, End, Machine, Start, Status};
    table.follow(&reader.options.columns, &[Machine, Days, Date, Start, End, Status]);
    if has_weekdays(&table.titles) {
        let weekdays: Vec<_> = weekday_columns(&table.titles).collect();
        for (column, _) in weekdays {
            table.assign(Days, column);
        }
    }
    table.pick_leftmost(&[MACHINE, DAYS, PAUSE_START, PAUSE_END, DATE, LAST_DATE, START, END]);
    if !table.has(Start) {
        table.pick_leftmost(&[HOURS]);
    }
    let dates = table.unused().find(|&at| table.filled(at).next().is_some_and(Cell::is_date));
    if let Some(column) = dates
        && !table.has(Date)
    {
        table.assign(Date, column);
    }
    table.pick_all(Status, |table, at| {
        table.titles[at].mentions("type kind status state closed holiday open available work")
    });
}

fn warn_of_odd_hours(reader: &mut Reader, table: &Table, entries: &[CalendarEntry]) {
    let origin = &table.origin;
    let mut periods = entries.iter().filter_map(|entry| entry.period).peekable();
    if periods.peek().is_none() && entries.iter().any(|entry| entry.is_open) {
        reader.warnings.push(format!(
            "{origin} has no hours, so its days are taken as worked around the clock, and the \
             others as closed; to close a day instead, write `closed` as its start"
        ));
    }
    let is_odd = |&[start, end]: &Period| {
        let starts_before_noon = start < SECONDS_PER_DAY / 2;
        let is_long = (LONG_SHIFT_SECONDS..SECONDS_PER_DAY).contains(&(end - start));
        starts_before_noon && is_long && end > SECONDS_PER_DAY
    };
    if let Some([start, end]) = periods.find(is_odd) {
        let hours = (end - start) as f64 / SECONDS_PER_HOUR as f64;
        reader.warnings.push(format!(
            "{origin} has a shift of {hours} hours that ends the next morning; \
             for an afternoon, write 16:30 or 4:30 pm"
        ));
    }
}
