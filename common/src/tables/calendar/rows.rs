//! What each row of a calendar says.

use std::path::Path;

use super::cells::{
    CLOSED, NO, OPEN, SECONDS_PER_HOUR, YES, days, is_word, period, periods, says, time_of_day,
    weekday_columns,
};
use crate::cells::dates::{self, Stamp};
use crate::cells::{Cell, DecimalMarks};
use crate::messages::{Problem, quoted};
use crate::options::Role;
use crate::shop::{CalendarEntry, Period, SECONDS_PER_DAY, Week};
use crate::tables::table::{Lengths, Moments, Row, Table, Timing, When};

/// The last day of a range of dates that has no end.
const NO_LAST_DAY: i64 = i32::MAX as i64;

/// What a `start` or an `end` holds.
#[derive(Clone, Copy)]
enum Limit {
    Blank,
    Closed,
    /// In seconds since midnight.
    Time(i64),
    Date(Stamp),
}

/// The days to which a row applies.
#[derive(Clone, Copy)]
struct Days {
    weekdays: Option<Week>,
    /// The first and the last.
    dates: Option<[i64; 2]>,
}

impl Days {
    fn of_dates(first: i64, last: i64) -> Self {
        Self { weekdays: None, dates: Some([first, last]) }
    }

    /// Whether it names some day from Monday to Friday.
    fn has_workday(self) -> bool {
        self.weekdays.is_some_and(|days| days[..5].contains(&true))
    }

    /// An entry for all machines on these days. Without a period it is for the whole of each day.
    fn entry(self, period: Option<Period>, is_open: bool) -> CalendarEntry {
        let days = self.weekdays.unwrap_or([true; 7]);
        CalendarEntry { machines: None, days, dates: self.dates, period, is_open }
    }
}

/// A calendar's table, with its columns chosen.
pub struct Calendar<'a> {
    table: &'a Table,
    timing: Timing,
    /// For the columns that may hold dates.
    moments: Vec<Moments>,
    /// Its name says that it lists closures.
    is_of_closures: bool,
}

impl<'a> Calendar<'a> {
    pub fn new(table: &'a Table, timing: Timing) -> Result<Self, Problem> {
        let roles = [Role::Days, Role::Date, Role::LastDate, Role::Start, Role::End];
        let dated: Vec<_> = roles.into_iter().filter_map(|role| table.column(role)).collect();
        let mut moments = Vec::new();
        for &column in &dated {
            let lengths = Lengths::new(table, column, Role::Date, DecimalMarks::of(table, []))?;
            moments.push(Moments::new(table, lengths, &dated, &timing));
        }
        let file_name = Path::new(&table.origin.file).file_stem().and_then(|stem| stem.to_str());
        let name = table.origin.sheet.as_deref().or(file_name).unwrap_or("");
        let is_of_closures =
            says(name, "holiday holidays closure closures shutdown shutdowns breaks");
        Ok(Self { table, timing, moments, is_of_closures })
    }

    /// A row's date in the column of a role, if it has a date there.
    fn date(&self, row: Row, role: Role) -> Result<Option<Stamp>, Problem> {
        let column = self.table.column(role);
        if let Some(moments) = self.moments.iter().find(|own| Some(own.lengths.column) == column)
            && let Some(cell) = row.at(moments.lengths.column)
            && moments.stamp(self.table, cell, &self.timing).is_some()
            && let Some(When::At(stamp)) = moments.read(row, &self.timing)?
        {
            return Ok(Some(stamp));
        }
        Ok(None)
    }

    fn limit(&self, row: Row, role: Role) -> Result<Limit, Problem> {
        let Some(cell) = row.get(role)?.filter(|cell| !cell.is_nothing()) else {
            return Ok(Limit::Blank);
        };
        if let Some(stamp) = self.date(row, role)? {
            Ok(Limit::Date(stamp))
        } else if let Some(time) = time_of_day(cell) {
            Ok(Limit::Time(time))
        } else if says(cell.text, CLOSED) {
            Ok(Limit::Closed)
        } else {
            let text = quoted(cell.text);
            Err(row.problem(format!("the {role} {text} is not a time of day such as 06:00")))
        }
    }

    /// Whether a row is one of work, if it says so or the opposite in words.
    fn stated_open(&self, row: Row) -> Option<bool> {
        for column in self.table.columns(Role::Status) {
            let Some(Cell { text, .. }) = row.at(column) else { continue };
            // Under `Holiday`, a `yes` means closed.
            let asks_if_closed = self.table.titles[column].mentions("closed holiday");
            if is_word(text, YES) {
                return Some(!asks_if_closed);
            } else if is_word(text, NO) {
                return Some(asks_if_closed);
            } else if says(text, OPEN) && !says(text, "non no not") {
                return Some(true);
            } else if asks_if_closed || says(text, CLOSED) || says(text, "no not") {
                return Some(false);
            }
        }
        // A row may be called `Lunch`, but a longer remark on a shift may as well mention lunch.
        let names_pause = |cell: Cell| {
            cell.text.split(' ').count() <= 2
                && says(cell.text, CLOSED)
                && !says(cell.text, "no before after eve")
        };
        let is_pause = self.table.unused().filter_map(|column| row.at(column)).any(names_pause);
        is_pause.then_some(false)
    }

    /// The first and the last day of a text such as `2026-12-24 to 2026-12-31`.
    fn date_range(&self, text: &str) -> Option<[i64; 2]> {
        let marks = [" to ", "..", " - ", "–", "/"];
        let (first, last) = marks.iter().find_map(|mark| text.split_once(mark))?;
        let day = |text: &str| {
            let date = dates::parse(text.trim())?;
            let stamp = self.timing.date_order.map_or(date.sure(), |order| date.read_as(order))?;
            Some(stamp.day)
        };
        Some([day(first)?, day(last)?])
    }

    fn days(&self, row: Row) -> Result<Days, Problem> {
        let mut weekdays = None;
        let mut dates = Vec::new();
        for role in [Role::Days, Role::Date, Role::LastDate] {
            let Some(cell) = row.get(role)?.filter(|cell| !cell.is_nothing()) else { continue };
            if let Some(stamp) = self.date(row, role)? {
                dates.push(stamp.day);
            } else if let Some(days) = days(cell.text) {
                weekdays = Some(days);
            } else if let Some(range) = self.date_range(cell.text) {
                dates.extend(range);
            } else if role == Role::Days && row.get(Role::Date)?.is_some() {
                // Beside a date, a `Day` such as `Christmas` is only its name.
            } else if role == Role::LastDate && cell.is_date() {
                // A date in the year 9999 means that there is no end.
                dates.push(NO_LAST_DAY);
            } else {
                return Err(row.problem(format!(
                    "{} is neither days such as Mon-Fri nor a date such as 2026-12-24",
                    quoted(cell.text)
                )));
            }
        }
        let is_valid_from =
            self.table.title(Role::Date).is_some_and(|title| title.mentions("valid"));
        let (first, last) = match dates[..] {
            [] => return Ok(Days { weekdays, dates: None }),
            [only] if is_valid_from => (only, NO_LAST_DAY),
            [only] => (only, only),
            [first, .., last] => (first, last),
        };
        if last < first {
            return Err(row.problem("the last date is before the first"));
        }
        // Beside a single date, a day's name only describes it.
        Ok(Days { weekdays: weekdays.filter(|_| first < last), dates: Some([first, last]) })
    }

    /// Whether a period is one of work: as its row says, or else as the table's name does.
    fn is_open(&self, stated_open: Option<bool>) -> bool {
        stated_open.unwrap_or(!self.is_of_closures)
    }

    /// The entries of a row that has its days, and a start and an end or its hours.
    pub fn entries(&self, row: Row) -> Result<Vec<CalendarEntry>, Problem> {
        let days = self.days(row)?;
        let stated_open = self.stated_open(row);
        let mut entries = match (self.limit(row, Role::Start)?, self.limit(row, Role::End)?) {
            (Limit::Closed, _) | (_, Limit::Closed) => vec![days.entry(None, false)],
            (Limit::Time(start), Limit::Time(end)) => {
                vec![self.between_times(row, days, [start, end], stated_open)?]
            }
            (Limit::Date(only), Limit::Blank) if only.time.is_none() => {
                let dates = Some([only.day, only.day]);
                vec![Days { dates, ..days }.entry(None, stated_open == Some(true))]
            }
            (Limit::Date(first), Limit::Date(last)) => {
                return self.between_dates(row, [first, last], stated_open);
            }
            (Limit::Blank, Limit::Blank) => self.without_limits(row, days, stated_open)?,
            (Limit::Blank, _) => return Err(row.missing(Role::Start)),
            (_, Limit::Blank) => return Err(row.missing(Role::End)),
            _ => {
                let cause = "the start and the end must both be times of day, or both dates";
                return Err(row.problem(cause));
            }
        };
        if let (Limit::Time(start), Limit::Time(end)) =
            (self.limit(row, Role::PauseStart)?, self.limit(row, Role::PauseEnd)?)
        {
            let mut pause = period(start, end);
            // A night shift's break may be after midnight.
            if entries[0].period.is_some_and(|[shift_start, _]| start < shift_start) {
                pause = pause.map(|time| time + SECONDS_PER_DAY);
            }
            entries.push(days.entry(Some(pause), false));
        }
        Ok(entries)
    }

    /// The entry of a row whose start and end are times of day.
    fn between_times(
        &self,
        row: Row,
        days: Days,
        [start, end]: [i64; 2],
        stated_open: Option<bool>,
    ) -> Result<CalendarEntry, Problem> {
        // On a date or a weekend, `00:00` to `00:00` is how exports write a day off.
        let is_weekend = days.weekdays.is_some() && !days.has_workday();
        if start == 0 && end == 0 && (days.dates.is_some() || is_weekend) {
            return Ok(days.entry(None, stated_open == Some(true)));
        }
        if start == end && start > 0 && stated_open.is_none() {
            return Err(row.problem(
                "the shift starts as it ends, and so could last no time or all day: \
                 for a whole day write 00:00 and 24:00",
            ));
        }
        Ok(days.entry(Some(period(start, end)), self.is_open(stated_open)))
    }

    /// The entries of a row with no start and no end: its hours in one cell, or else whole days.
    fn without_limits(
        &self,
        row: Row,
        days: Days,
        stated_open: Option<bool>,
    ) -> Result<Vec<CalendarEntry>, Problem> {
        let gives_hours =
            |cell: &Cell| !cell.is_nothing() && cell.text != "0" && !says(cell.text, CLOSED);
        if let Some(cell) = row.get(Role::Hours)?.filter(gives_hours) {
            let Some(periods) = periods(cell.text) else {
                return Err(row.problem(format!(
                    "the hours {} are not such as 06:00-14:00: a shift needs its start and its end",
                    quoted(cell.text)
                )));
            };
            let is_open = self.is_open(stated_open);
            return Ok(periods
                .into_iter()
                .map(|period| days.entry(Some(period), is_open))
                .collect());
        }
        if days.dates.is_none() && days.weekdays.is_none() {
            return Err(row.missing(Role::Days));
        }
        let has_hours = |row: Row| {
            let is_filled = |role| matches!(row.get(role), Ok(Some(cell)) if !cell.is_nothing());
            is_filled(Role::Start) || is_filled(Role::Hours)
        };
        // Days without hours are closed, unless the whole table is just a list of working days.
        let is_open = stated_open.unwrap_or_else(|| {
            days.dates.is_none()
                && days.has_workday()
                && !self.is_of_closures
                && !self.table.rows().any(has_hours)
        });
        Ok(vec![days.entry(None, is_open)])
    }

    /// Whether some row gives days of the week with no dates.
    fn has_weekly_rows(&self) -> bool {
        let is_weekly = |days: Days| days.dates.is_none() && days.weekdays.is_some();
        self.table.has(Role::Days)
            && self.table.rows().any(|row| self.days(row).is_ok_and(is_weekly))
    }

    /// The entries of a row whose start and end are dates.
    fn between_dates(
        &self,
        row: Row,
        [first, last]: [Stamp; 2],
        stated_open: Option<bool>,
    ) -> Result<Vec<CalendarEntry>, Problem> {
        let start = first.seconds(false);
        let end = last.seconds(true);
        if end <= start {
            return Err(row.problem("the end is not after the start"));
        }
        if first.time.is_none() && last.time.is_none() {
            let days = Days::of_dates(first.day, last.day);
            return Ok(vec![days.entry(None, stated_open == Some(true))]);
        }
        if stated_open.is_none() && !self.is_of_closures && self.has_weekly_rows() {
            return Err(row.problem(
                "this period could be a shift or a closure: \
                 add a column `status` that says `open` or `closed`",
            ));
        }
        let is_open = self.is_open(stated_open);
        let entry = |first, last, period| Days::of_dates(first, last).entry(Some(period), is_open);
        let first_day = first.day;
        let last_day = (end - 1).div_euclid(SECONDS_PER_DAY);
        let start_time = (start - first_day * SECONDS_PER_DAY).max(0);
        if last_day <= first_day + 1 {
            let period = [start_time, end - first_day * SECONDS_PER_DAY];
            return Ok(vec![entry(first_day, first_day, period)]);
        }
        // A longer period is cut into days, as an entry holds for a day and the night after it.
        Ok(vec![
            entry(first_day, first_day, [start_time, SECONDS_PER_DAY]),
            entry(first_day + 1, last_day - 1, [0, SECONDS_PER_DAY]),
            entry(last_day, last_day, [0, end - last_day * SECONDS_PER_DAY]),
        ])
    }

    /// The entries of a row with a cell for each day of the week.
    pub fn weekday_entries(&self, row: Row) -> Result<Vec<CalendarEntry>, Problem> {
        let mut entries = Vec::new();
        for (column, day) in weekday_columns(&self.table.titles) {
            let Some(cell) = row.usable(column, Role::Days)? else { continue };
            if cell.is_nothing() || is_word(cell.text, NO) || says(cell.text, CLOSED) {
                continue;
            }
            let Some(shifts) = self.shifts_of_day(row, cell)? else {
                return Err(row.problem(format!(
                    "{} under {} does not say when the shift starts and ends: \
                     write hours such as 06:00-14:00",
                    quoted(cell.text),
                    self.table.quoted(column)
                )));
            };
            let mut week = [false; 7];
            week[day] = true;
            let days = Days { weekdays: Some(week), dates: None };
            entries.extend(shifts.into_iter().map(|shift| days.entry(Some(shift), true)));
        }
        Ok(entries)
    }

    /// The shifts in a weekday's cell: `6-14`, a tick for the row's own start and end, or a number
    /// of hours from the row's start.
    fn shifts_of_day(&self, row: Row, cell: Cell) -> Result<Option<Vec<Period>>, Problem> {
        let limits = (self.limit(row, Role::Start)?, self.limit(row, Role::End)?);
        if let Some(periods) = periods(cell.text) {
            return Ok(Some(periods));
        }
        Ok(match limits {
            (Limit::Time(start), Limit::Time(end)) if is_word(cell.text, YES) => {
                Some(vec![period(start, end)])
            }
            (Limit::Time(start), Limit::Blank) => {
                let Ok([hours, _]) = cell.readings() else { return Ok(None) };
                let length = (SECONDS_PER_HOUR as f64 * hours.as_f64()).round() as i64;
                (0..=SECONDS_PER_DAY).contains(&length).then(|| vec![[start, start + length]])
            }
            _ => None,
        })
    }
}
