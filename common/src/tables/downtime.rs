//! A table of the periods in which machines cannot work.

use std::path::Path;

use jssp_core::{MachineId, Stop};

use super::table::vocabulary::{DATE, DAYS, END, LAST_DATE, MACHINE, START};
use super::table::{Book, Lengths, Moments, Row, Table, Timing, Title, When, has};
use super::{Reader, Roster};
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
    match book.only_table(is_plain)?.or(book.first_table(has_columns)?) {
        // Otherwise a schedule would pass for downtime in which every machine is stopped as it works.
        Some(table) => match table.titles.iter().position(is_job) {
            Some(job) => Err(table.problem(format!("with the column {} this is a schedule, not downtime; if it is not, remove the column", table.quoted(job)))),
            None => Ok(table),
        },
        None => Err(book.lacking(&[MACHINE, START, END], chosen)),
    }
}

/// Adds a table's stops to a shop.
pub(super) fn add(reader: &mut Reader, shop: &mut Shop, mut table: Table) -> Result<(), Problem> {
    use Role::{Date, End, LastDate, Machine, Start};
    table.follow(&reader.options.columns, &[Machine, Start, End, Date]);
    let is_clock = |table: &Table, column| {
        table.filled(column).any(|cell| dates::time_of_day(cell.text).is_some())
    };
    let has_clock = table
        .column(Start)
        .into_iter()
        .chain(table.candidates(START).into_iter().map(|found| found.1))
        .any(|at| is_clock(&table, at));
    if has_clock {
        table.pick_leftmost(&[DATE, LAST_DATE]);
    }
    [MACHINE, START, END].into_iter().try_for_each(|wanted| reader.pick(&mut table, wanted))?;
    // Otherwise the hours of any day would pass for those of the first.
    let repeats = |&at: &usize| {
        let title = &table.titles[at];
        [DAYS, DATE, LAST_DATE].into_iter().any(|wanted| title.rank(wanted).is_some())
            || title.mentions("repeat recurrence")
            || title.text.eq_ignore_ascii_case("week")
    };
    let columns = [Start, End].map(|role| {
        table
            .column(role)
            .ok_or_else(|| table.problem(format!("the header has no column `{role}`")))
    });
    let [start, end] = columns;
    let columns = [start?, end?];
    let is_dated = table.has(Date) || table.filled(columns[0]).all(|cell| cell.is_date());
    if let Some(column) = table
        .unused()
        .find(repeats)
        .filter(|&at| !is_dated || table.titles[at].mentions("repeat recurrence"))
    {
        let flag = reader.options.dialect.say("calendar", "FILE");
        let cause = format!(
            "with the column {} this is a calendar, but stops count from the start of the plan; if it is not, remove the column. Shifts go in {flag}",
            table.quoted(column)
        );
        return Err(table.problem(cause));
    }
    let marks = DecimalMarks::of(&table, columns);
    let dated: Vec<_> =
        [Start, End, Date, LastDate].into_iter().filter_map(|role| table.column(role)).collect();
    let lengths = [
        Lengths::new(&table, columns[0], Start, marks)?,
        Lengths::new(&table, columns[1], End, marks)?,
    ];
    if let (None, Some(unit)) = (shop.clock.unit, lengths[0].unit.or(lengths[1].unit)) {
        let (origin, flag) = (&table.origin, reader.options.dialect.say("unit", "UNIT"));
        reader.warnings.push(format!(
            "the durations name no unit, and are taken to be in {unit} like {origin}; if they are not, give {flag}"
        ));
    }
    shop.clock.unit = shop.clock.unit.or(lengths[0].unit).or(lengths[1].unit);
    let timing =
        Timing::of_clock(shop.clock, lengths[0].unit.or(lengths[1].unit).or(shop.clock.unit));
    let moments = lengths.map(|lengths| Moments::new(&table, lengths, &dated, &timing));
    let day = |role| {
        Some(
            Lengths::new(&table, table.column(role)?, role, marks)
                .map(|lengths| Moments::new(&table, lengths, &dated, &timing)),
        )
    };
    let days = [day(Date).transpose()?, day(LastDate).transpose()?];
    let (roster, mut stops) = (Roster::of(shop), Vec::new());
    for row in table.rows() {
        let name = row.name(Machine)?;
        let all = || {
            roster
                .is_all(row.at(table.column(Machine)?))
                .then(|| shop.instance().machines().map(|machine| machine.0).collect())
        };
        let unknown = || row.problem(format!("the shop has no machine {}", quoted(name)));
        let machines = roster.find(name).or_else(all).ok_or_else(unknown)?;
        let [start, end] = match days {
            [Some(first), last] => on_days(row, [first, last.unwrap_or(first)], &timing)?,
            _ => [
                moments[0].time(row, &timing, false)?.ok_or_else(|| row.missing(Start))?,
                moments[1].time(row, &timing, true)?.ok_or_else(|| row.missing(End))?,
            ],
        };
        let is_dated = days[0].is_some() || moments[0].has_dates;
        if end <= start || start < Amount::ZERO && !is_dated {
            let [start, end] = [start, end].map(|time| time.shown(6));
            return Err(row.problem(format!(
                "a stop from {start} to {end} must start at 0 or later, and before its end"
            )));
        }
        let period = [start.max(Amount::ZERO), end]
            .map(|time| if is_dated || time.is_decimal() { time } else { time.tidied() });
        stops.extend(
            machines
                .into_iter()
                .map(|machine| (MachineId(machine), period))
                .filter(|_| end > Amount::ZERO),
        );
        if stops.len() > jssp_core::MAX_OPERATIONS {
            return Err(row.problem(jssp_core::InvalidInstance::TooMany("stops")));
        }
    }
    let refusal = |error| table.origin.claim(invalid_instance(error));
    shop.refine_tick(stops.iter().flat_map(|stop| stop.1)).map_err(refusal)?;
    let stops = stops.into_iter().map(|(machine, [start, end])| {
        Ok(Stop { machine, start: shop.to_ticks(start)?, end: shop.to_ticks(end)? })
    });
    let stops = stops.collect::<Result<_, _>>().map_err(refusal)?;
    shop.add_stops(stops).map_err(refusal)?;
    lengths
        .iter()
        .filter_map(|lengths| lengths.units)
        .for_each(|units| table.assign(Role::TimeUnit, units));
    reader.describe("stops", &table);
    Ok(())
}

/// The start and the end of a row that has its dates and its times of day apart.
fn on_days(row: Row, days: [Moments; 2], timing: &Timing) -> Result<[Amount; 2], Problem> {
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
    let first = days[0].read(row, timing)?;
    let (start, end) =
        (moment(Role::Start, first)?, moment(Role::End, days[1].read(row, timing)?.or(first))?);
    timing.clock("a stop with a date", None).map_err(|problem| row.table.origin.claim(problem))?;
    Ok([start, if end <= start { end + SECONDS_PER_DAY } else { end }]
        .map(|moment| timing.since_start(moment).unwrap_or_default()))
}
