//! Moments in a table's cells: dates, or times from the start.

use std::ops::Range;

use super::times::Flaw;
use super::{Lengths, Measure, Row, Table, Timing};
use crate::cells::dates::{self, Stamp};
use crate::cells::{Cell, Kind};
use crate::messages::{Problem, Setting, quoted};
use crate::options::Role;
use crate::shop::{Amount, DateOrder, LocalTime, day_number};

/// The dates from 1990 to 2099 as plain digits, and what databases write for "never".
const DIGIT_DATES: Range<f64> = 19_900_101.0..21_000_101.0;
const DIGIT_NEVER: f64 = 99_991_231.0;

/// The days from 2015 to 2040, counted from 1970. Without a start, a serial date must be among
/// them.
const LIKELY_DAYS: Range<i64> = 16_436..25_567;

/// A date with no time, such as `2026-03-06`, is no longer than this.
const DATE_BYTES: usize = 10;

/// A moment as a cell gives it.
#[derive(Clone, Copy)]
pub enum When {
    /// In the shop's unit, from the start.
    After(Amount),
    At(Stamp),
}

/// What a column's plain numbers are.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Numbers {
    Times,
    /// Dates such as `20260306`.
    Digits,
    /// A spreadsheet's numbers of days.
    Serials,
}

/// A column of moments: dates, or times from the start.
#[derive(Clone, Copy)]
pub struct Moments {
    pub lengths: Lengths,
    numbers: Numbers,
    order: Option<DateOrder>,
    /// A worksheet gives each of its dates the time 00:00.
    lacks_times: bool,
    earliest: Option<LocalTime>,
    pub has_dates: bool,
    pub has_zones: bool,
}

impl Moments {
    /// The dates of the columns `beside` it also count in telling day from month.
    pub fn new(table: &Table, lengths: Lengths, beside: &[usize], timing: &Timing) -> Self {
        let cells = || table.filled(lengths.column);
        let dates_in = |column| {
            table
                .filled(column)
                .filter(|cell| !cell.is_number())
                .filter_map(|cell| dates::parse(cell.text))
        };
        let mut orders = DateOrder::ALL.to_vec();
        for date in beside.iter().copied().chain([lengths.column]).flat_map(dates_in) {
            orders.retain(|&order| date.read_as(order).is_some());
        }
        let order = timing.date_order.or(if let [only] = orders[..] { Some(only) } else { None });
        let is_midnight = |cell: Cell| cell.kind == Kind::Date && cell.text.ends_with("T00:00:00");
        let numbers = Numbers::of(table, &lengths, timing);
        let mut moments = Self {
            lengths,
            numbers,
            order,
            lacks_times: cells().all(|cell| is_midnight(cell) || cell.text.len() <= DATE_BYTES),
            earliest: None,
            has_dates: numbers != Numbers::Times || dates_in(lengths.column).next().is_some(),
            has_zones: dates_in(lengths.column).any(|date| date.has_zone),
        };
        if moments.has_dates && timing.start.is_none() {
            let stamps = cells().filter_map(|cell| moments.stamp(table, cell, timing)?.ok());
            moments.earliest =
                stamps.filter(|stamp| stamp.day > 0).filter_map(Stamp::first_moment).min();
        }
        moments
    }

    /// A cell's date, if it is one.
    pub fn stamp(&self, table: &Table, cell: Cell, timing: &Timing) -> Option<Result<Stamp, Flaw>> {
        let number = self.lengths.marks.number(cell).ok();
        let written = match (number, self.numbers) {
            (Some(days), Numbers::Serials) => {
                return Some(Ok(Stamp::of_serial(days.as_f64(), table.grid.counts_from_1904)));
            }
            (Some(_), Numbers::Times) => return None,
            (Some(digits), Numbers::Digits) => dates::parse(&digits.rounded().to_string())?,
            (None, _) => dates::parse(cell.text)?,
        };
        let stamp = self.order.map_or(written.sure(), |order| written.read_as(order));
        let stamp =
            stamp.map(|stamp| Stamp { time: stamp.time.filter(|_| !self.lacks_times), ..stamp });
        Some(stamp.ok_or_else(|| {
            let text = quoted(cell.text);
            if let Some(order) = self.order {
                return Flaw::new(format!("{text} is no date in the order {order}"));
            }
            // Of the two readings, the one nearer to the start is recommended.
            let distance = |order| Some((written.read_as(order)?.day - timing.start?.day()).abs());
            let orders = DateOrder::ALL.iter().copied();
            let nearest = orders.min_by_key(|&order| distance(order).unwrap_or(i64::MAX));
            ask_for_order(&text, nearest.unwrap_or(DateOrder::DayFirst), timing)
        }))
    }

    /// A row's moment; none if its cell is blank, or what a database writes for no date.
    pub fn read(&self, row: Row, timing: &Timing) -> Result<Option<When>, Problem> {
        let Lengths { column, role, .. } = self.lengths;
        let is_zeros = |cell: &Cell| {
            self.has_dates && !cell.text.contains(|c: char| c.is_alphanumeric() && c != '0')
        };
        let cell = row.usable(column, role)?.filter(|cell| !cell.is_nothing() && !is_zeros(cell));
        let Some(cell) = cell else { return Ok(None) };
        match self.stamp(row.table, cell, timing) {
            Some(Ok(stamp)) => {
                let is_never = Some(stamp.day) >= day_number(2999, 1, 1);
                if is_never && matches!(role, Role::Release | Role::End) {
                    let cause = "means never: give a real date, or delete the row";
                    return Err(row.problem(format!("the {role} {} {cause}", quoted(cell.text))));
                }
                Ok((stamp.day > 0 && !is_never).then_some(When::At(stamp)))
            }
            Some(Err(flaw)) => Err(flaw.in_row(row, role)),
            None if cell.text.contains(':') && !cell.is_date() && cell.is_length() => {
                let cause = "is a time of day or a duration: give the date too, or a plain number";
                Err(row.problem(format!("the {role} {} {cause}", quoted(cell.text))))
            }
            None if self.has_dates && !cell.is_length() => {
                let cause = "is not a date such as 2026-03-06 or 2026-03-06 14:00";
                Err(row.problem(format!("the {role} {} {cause}", quoted(cell.text))))
            }
            None => Ok(Some(When::After(self.lengths.signed(row, cell, timing)?))),
        }
    }

    /// A row's moment in the shop's unit, from the start. A date without a time means its start,
    /// or `at_end` its end.
    pub fn time(&self, row: Row, timing: &Timing, at_end: bool) -> Result<Option<Amount>, Problem> {
        match self.read(row, timing)? {
            None => Ok(None),
            Some(When::After(time)) => Ok(Some(time)),
            Some(When::At(stamp)) => {
                let Lengths { column, role, .. } = self.lengths;
                if let Some(time) = timing.since_start(stamp.seconds(at_end)) {
                    return Ok(Some(time));
                }
                let text = quoted(row.at(column).map_or("", |cell| cell.text));
                let likely = self.earliest.filter(|_| !at_end);
                let lack = timing.clock(&format!("the {role} {text} is a date, which"), likely);
                lack.map(|_| None)
                    .map_err(|problem| row.table.origin.claim(problem.at(row.place())))
            }
        }
    }
}

/// The flaw of a date such as `03/06/2026`, with the `likely` order as the one to recommend.
fn ask_for_order(text: &str, likely: DateOrder, timing: &Timing) -> Flaw {
    let other =
        if likely == DateOrder::DayFirst { DateOrder::MonthFirst } else { DateOrder::DayFirst };
    let cause = format!("{text} is ambiguous, as the day or the month may come first");
    let more = format!(" or {}", timing.dialect.say("date-order", other));
    timing.asking(&cause, Setting::new("date-order", likely), &more)
}

impl Numbers {
    fn of(table: &Table, lengths: &Lengths, timing: &Timing) -> Self {
        let title = &table.titles[lengths.column];
        let cells = table.filled(lengths.column);
        let values = cells.clone().filter_map(|cell| lengths.marks.number(cell).ok());
        let numbers = values.map(Amount::as_f64);
        let nonzero = || numbers.clone().filter(|&number| number != 0.0);
        let is_titled_as_time = title.unit.is_some() && lengths.role != Role::Date;
        if is_titled_as_time || nonzero().next().is_none() {
            return Self::Times;
        }
        let is_digits = |number: f64| {
            let is_modern = DIGIT_DATES.contains(&number) || number == DIGIT_NEVER;
            is_modern && number.fract() == 0.0 && dates::parse(&number.to_string()).is_some()
        };
        if nonzero().all(is_digits) {
            return Self::Digits;
        }
        let day = |number| Stamp::of_serial(number, table.grid.counts_from_1904).day;
        let suggests_dates = title.measure == Measure::Date || cells.clone().any(Cell::is_date);
        let are_serials = match timing.start {
            // They must be near the start, and nearer if nothing else suggests that they are dates.
            Some(start) => {
                let years = if suggests_dates { 20 } else { 2 };
                nonzero().all(|number| (day(number) - start.day()).abs() < 366 * years)
            }
            None => {
                suggests_dates && numbers.clone().all(|number| LIKELY_DAYS.contains(&day(number)))
            }
        };
        if are_serials { Self::Serials } else { Self::Times }
    }
}
