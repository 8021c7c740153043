//! A table of the periods in which machines cannot work.

use std::path::Path;

use jssp_core::{InvalidInstance, MAX_OPERATIONS, MachineId, Stop};

use super::table::vocabulary::{DATE, DAYS, END, LAST_DATE, MACHINE, START};
use super::table::{Book, Lengths, Moments, Row, Table, Timing, Title, When, has};
use super::{MachineLookup, Reader};
use crate::cells::{DecimalMarks, dates};
use crate::input::Source;
use crate::messages::{Problem, ReadError, invalid_instance, quoted};
use crate::options::{Column, ReadOptions, Role};
use crate::shop::{Amount, SECONDS_PER_DAY, Shop};

impl Shop {
    /// Adds the stops of a table with the columns `machine`, `start` and `end`. `-` is standard
    /// input.
    pub fn read_downtime(&mut self, path: &Path) -> Result<(), ReadError> {
        let source = Source::from(path);
        self.add_downtime(Book::open(&source)).map_err(|problem| problem.in_source(&source.name()))
    }

    /// [`Self::read_downtime`] from a file's content. Errors call the file `source_name`.
    pub fn parse_downtime(&mut self, bytes: &[u8], source_name: &str) -> Result<(), ReadError> {
        let book = Book::of_bytes(source_name, bytes);
        self.add_downtime(book).map_err(|problem| problem.in_source(source_name))
    }

    fn add_downtime(&mut self, book: Result<Book, Problem>) -> Result<(), Problem> {
        let options = ReadOptions { dialect: self.clock.dialect, ..ReadOptions::default() };
        let mut reader = Reader::new(&options);
        add(&mut reader, self, table(&book?, &[])?)?;
        reader.report(self);
        self.lay_out_breaks(0)
    }
}

/// The table of stops in a file that was given as one.
pub(super) fn table(book: &Book, chosen: &[Column]) -> Result<Table, Problem> {
    let is_job = |title: &Title| title.subject == ["job"];
    let has_columns = |titles: &[Title]| {
        [MACHINE, START, END].into_iter().all(|wanted| has(titles, wanted, chosen))
    };
    let is_plain = |titles: &[Title]| {
        has_columns(titles) && !titles.iter().any(is_job) && !has(titles, DAYS, chosen)
    };
    let Some(table) = book.only_table(is_plain)?.or(book.first_table(has_columns)?) else {
        return Err(book.lacking(&[MACHINE, START, END], chosen));
    };
    // Otherwise a schedule would pass for downtime in which every machine is stopped as it works.
    if let Some(job) = table.titles.iter().position(is_job) {
        return Err(table.problem(format!(
            "with the column {} this is a schedule, not downtime; if it is not, remove the column",
            table.quoted(job)
        )));
    }
    Ok(table)
}

/// Adds a table's stops to a shop.
pub(super) fn add(reader: &mut Reader, shop: &mut Shop, mut table: Table) -> Result<(), Problem> {
    let [start, end] = choose_columns(reader, &mut table)?;
    refuse_calendar(reader, &table, start)?;
    let marks = DecimalMarks::of(&table, [start, end]);
    let start = Lengths::new(&table, start, Role::Start, marks)?;
    let end = Lengths::new(&table, end, Role::End, marks)?;
    let own_unit = start.unit.or(end.unit);
    if let Some(unit) = own_unit
        && shop.clock.unit.is_none()
    {
        reader.warn_of_borrowed_unit(unit, &table.origin);
        shop.clock.unit = own_unit;
    }
    let timing = Timing::of_clock(shop.clock, own_unit.or(shop.clock.unit));
    let periods = Periods::new(&table, [start, end], marks, timing)?;
    let stops = read_stops(shop, &table, &periods)?;
    add_in_ticks(shop, &stops).map_err(|error| table.origin.claim(invalid_instance(error)))?;
    for units in [start.units, end.units].into_iter().flatten() {
        table.assign(Role::TimeUnit, units);
    }
    reader.describe("stops", &table);
    Ok(())
}

/// Gives the columns their roles, and returns those of the start and of the end.
fn choose_columns(reader: &Reader, table: &mut Table) -> Result<[usize; 2], Problem> {
    table.follow(&reader.options.columns, &[Role::Machine, Role::Start, Role::End, Role::Date]);
    let mut starts = Vec::from_iter(table.column(Role::Start));
    starts.extend(table.candidates(START).into_iter().map(|(_, column)| column));
    let has_times_of_day =
        |column| table.filled(column).any(|cell| dates::time_of_day(cell.text).is_some());
    // A start such as `06:00` needs its date from another column.
    if starts.into_iter().any(has_times_of_day) {
        table.pick_leftmost(&[DATE, LAST_DATE]);
    }
    for wanted in [MACHINE, START, END] {
        reader.pick(table, wanted)?;
    }
    let column = |role| {
        table
            .column(role)
            .ok_or_else(|| table.problem(format!("the header has no column `{role}`")))
    };
    Ok([column(Role::Start)?, column(Role::End)?])
}

/// Refuses a table of days or of repeats, whose hours would pass for those of the plan's first day.
fn refuse_calendar(reader: &Reader, table: &Table, start: usize) -> Result<(), Problem> {
    let is_of_repeats = |title: &Title| title.mentions("repeat recurrence");
    let is_of_calendar = |title: &Title| {
        title.fits_any(&[DAYS, DATE, LAST_DATE])
            || is_of_repeats(title)
            || title.text.eq_ignore_ascii_case("week")
    };
    let Some(column) = table.unused().find(|&at| is_of_calendar(&table.titles[at])) else {
        return Ok(());
    };
    let is_dated = table.has(Role::Date) || table.filled(start).all(|cell| cell.is_date());
    if is_dated && !is_of_repeats(&table.titles[column]) {
        return Ok(());
    }
    let flag = reader.options.dialect.say("calendar", "FILE");
    Err(table.problem(format!(
        "with the column {} this is a calendar, but stops count from the start of the plan; \
         if it is not, remove the column. Shifts go in {flag}",
        table.quoted(column)
    )))
}

/// A stop whose times are still in the shop's unit, and not yet in ticks.
struct ExactStop {
    machine: MachineId,
    start: Amount,
    end: Amount,
}

fn read_stops(shop: &Shop, table: &Table, periods: &Periods) -> Result<Vec<ExactStop>, Problem> {
    let roster = MachineLookup::of(shop);
    let mut stops = Vec::new();
    for row in table.rows() {
        let name = row.name(Role::Machine)?;
        let machines: Vec<_> = match roster.find(name) {
            Some(machines) => machines.into_iter().map(MachineId).collect(),
            None if roster.is_all(row.get(Role::Machine)?) => shop.instance().machines().collect(),
            None => return Err(row.problem(format!("the shop has no machine {}", quoted(name)))),
        };
        let Some([start, end]) = periods.read(row)? else { continue };
        stops.extend(machines.into_iter().map(|machine| ExactStop { machine, start, end }));
        if stops.len() > MAX_OPERATIONS {
            return Err(row.problem(InvalidInstance::TooMany("stops")));
        }
    }
    Ok(stops)
}

/// Makes the shop's tick fine enough for these stops, and adds them.
fn add_in_ticks(shop: &mut Shop, stops: &[ExactStop]) -> Result<(), InvalidInstance> {
    shop.refine_tick(stops.iter().flat_map(|stop| [stop.start, stop.end]))?;
    let mut in_ticks = Vec::new();
    for &ExactStop { machine, start, end } in stops {
        in_ticks.push(Stop { machine, start: shop.to_ticks(start)?, end: shop.to_ticks(end)? });
    }
    shop.add_stops(in_ticks)
}

/// The columns that say when each stop starts and ends.
struct Periods {
    start: Moments,
    end: Moments,
    /// The columns of dates, where the start and the end are only times of day.
    first_day: Option<Moments>,
    last_day: Option<Moments>,
    timing: Timing,
}

impl Periods {
    fn new(
        table: &Table,
        [start, end]: [Lengths; 2],
        marks: DecimalMarks,
        timing: Timing,
    ) -> Result<Self, Problem> {
        let roles = [Role::Start, Role::End, Role::Date, Role::LastDate];
        let dated: Vec<_> = roles.into_iter().filter_map(|role| table.column(role)).collect();
        let moments = |lengths| Moments::new(table, lengths, &dated, &timing);
        let days = |role| match table.column(role) {
            Some(column) => Lengths::new(table, column, role, marks).map(moments).map(Some),
            None => Ok(None),
        };
        Ok(Self {
            start: moments(start),
            end: moments(end),
            first_day: days(Role::Date)?,
            last_day: days(Role::LastDate)?,
            timing,
        })
    }

    /// A row's start and end, counted from the start of the plan; none if it is over by then.
    fn read(&self, row: Row) -> Result<Option<[Amount; 2]>, Problem> {
        let timing = &self.timing;
        let [start, end] = match self.first_day {
            Some(first) => on_days(row, [first, self.last_day.unwrap_or(first)], timing)?,
            None => [
                self.start.time(row, timing, false)?.ok_or_else(|| row.missing(Role::Start))?,
                self.end.time(row, timing, true)?.ok_or_else(|| row.missing(Role::End))?,
            ],
        };
        let is_dated = self.first_day.is_some() || self.start.has_dates;
        if end <= start || (start < Amount::ZERO && !is_dated) {
            let [start, end] = [start, end].map(|time| time.shown(6));
            return Err(row.problem(format!(
                "a stop from {start} to {end} must start at 0 or later, and before its end"
            )));
        }
        if end <= Amount::ZERO {
            return Ok(None);
        }
        let rounded =
            |time: Amount| if is_dated || time.is_decimal() { time } else { time.tidied() };
        Ok(Some([rounded(start.max(Amount::ZERO)), rounded(end)]))
    }
}

/// The start and the end of a row that has its dates and its times of day apart.
fn on_days(
    row: Row,
    [first_day, last_day]: [Moments; 2],
    timing: &Timing,
) -> Result<[Amount; 2], Problem> {
    let moment = |role, day: Option<When>| {
        let text = row.name(role)?;
        let time = dates::time_of_day(text).ok_or_else(|| {
            row.problem(format!("the {role} {} is not a time of day such as 06:00", quoted(text)))
        })?;
        if let Some(When::At(stamp)) = day {
            Ok(stamp.day * SECONDS_PER_DAY + time)
        } else {
            Err(row.missing(Role::Date))
        }
    };
    let first = first_day.read(row, timing)?;
    let start = moment(Role::Start, first)?;
    let mut end = moment(Role::End, last_day.read(row, timing)?.or(first))?;
    // From 22:00 to 06:00 is a stop overnight.
    if end <= start {
        end += SECONDS_PER_DAY;
    }
    timing.clock("a stop with a date", None).map_err(|problem| row.table.origin.claim(problem))?;
    Ok([start, end].map(|moment| timing.since_start(moment).unwrap_or_default()))
}
