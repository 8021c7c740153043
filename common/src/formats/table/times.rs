//! Durations and moments in a table's cells, in the shop's unit of time.

use super::dates::{self, Stamp};
use super::{Cell, Kind, Marks, Role, Row, Table, Tail};
use crate::formats::amount::Amount;
use crate::formats::clock::{DAY, day_number};
use crate::formats::error::{Problem, quoted};
use crate::formats::{DateOrder, Dialect, LocalTime, Setting, Unit};

/// How a shop counts time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Timing {
    /// The unit of its times and results.
    pub unit: Option<Unit>,
    /// The unit of numbers that name none.
    pub bare: Option<Unit>,
    pub start: Option<LocalTime>,
    pub date_order: Option<DateOrder>,
    pub dialect: Dialect,
}

/// Why a cell cannot be read, and the option that would help.
type Flaw = (String, Option<Setting>);

impl Timing {
    fn asking(&self, cause: &str, setting: Setting, more: &str) -> Flaw {
        (format!("{cause}: give {}{more}", self.dialect.0(&setting)), Some(setting))
    }

    fn asking_unit(&self, cause: &str) -> Flaw {
        self.asking(cause, Setting::new("unit", Unit::Minute), ", or s, h or d")
    }

    /// A number that is in the unit `from`, or in none, in the shop's unit.
    fn convert(&self, number: Amount, from: Option<Unit>) -> Result<Amount, Flaw> {
        match (from.or(self.bare), self.unit) {
            (Some(from), Some(to)) => Ok(number.converted(from, to)),
            (None, Some(_)) if number != Amount::ZERO => {
                Err(self.asking_unit("names no unit of time, while other times do"))
            }
            _ => Ok(number),
        }
    }

    /// The start and the unit, which `what` needs. `likely` is a start to recommend.
    pub fn clock(
        &self,
        what: &str,
        likely: Option<LocalTime>,
    ) -> Result<(LocalTime, Unit), Problem> {
        let today = || {
            let since = std::time::UNIX_EPOCH.elapsed().map_or(0, |since| since.as_secs() as i64);
            LocalTime::from_seconds(since - since % DAY)
        };
        let (cause, setting) = match (self.start, self.unit) {
            (Some(start), Some(unit)) => return Ok((start, unit)),
            (Some(_), None) => self.asking_unit(&format!("{what} needs the unit of the durations")),
            (None, _) => {
                let likely = likely.or_else(today).map(LocalTime::brief).unwrap_or_default();
                let cause = format!("{what} needs the date and time at which the plan starts");
                self.asking(&cause, Setting::new("start", likely), ", or another")
            }
        };
        Err(Problem::new(cause).advising(setting))
    }

    /// The time from the start to a moment, in seconds since 1970 began.
    pub fn since_start(&self, seconds: i64) -> Option<Amount> {
        Some(Amount::whole(seconds - self.start?.seconds()).converted(Unit::Second, self.unit?))
    }
}

/// The unit that a cell of a column of units names. `m` alone may be metres.
fn cell_unit(cell: Cell) -> Option<Unit> {
    Unit::spelled(cell.text).filter(|_| !cell.text.eq_ignore_ascii_case("m"))
}

/// Splits `1h 30m` into its numbers, each with its unit.
fn with_units(text: &str) -> Option<Vec<(&str, Unit)>> {
    let (mut parts, mut rest) = (Vec::new(), text);
    while !rest.is_empty() {
        let (number, after) = rest.split_at(rest.find(char::is_alphabetic).filter(|&at| at > 0)?);
        let (word, after) =
            after.split_at(after.find(|c: char| !c.is_alphabetic()).unwrap_or(after.len()));
        parts.push((number.trim(), Unit::spelled(word)?));
        rest = after.trim_start_matches([' ', '.']);
    }
    Some(parts)
}

/// The numbers of `1:30` or `26:30:15.5`.
fn clock_parts(text: &str) -> Option<Vec<f64>> {
    let is_plain =
        text.contains(':') && text.bytes().all(|b| b.is_ascii_digit() || b":.,".contains(&b));
    let parts = text.split(':').map(|part| part.replace(',', ".").parse().ok());
    let parts: Vec<f64> = is_plain.then(|| parts.collect::<Option<_>>())??;
    (parts.len() <= 3 && parts[1..].iter().all(|&part| part < 60.0)).then_some(parts)
}

impl Cell<'_> {
    /// The smallest unit that the cell itself names, as `90 min` and `1:30:00` do.
    fn own_unit(self) -> Option<Unit> {
        if self.text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.') {
            return None;
        }
        match clock_parts(self.text) {
            Some(parts) => (parts.len() == 3).then_some(Unit::Minute),
            None => with_units(self.text)?.last().map(|part| part.1),
        }
    }

    /// Whether it could be a length of time.
    pub fn is_length(self) -> bool {
        matches!(self.kind, Kind::Error | Kind::Uncalculated)
            || self.is_number()
            || self.own_unit().is_some()
            || clock_parts(self.text).is_some()
    }

    pub fn is_date(self) -> bool {
        !self.is_number() && dates::parse(self.text).is_some()
    }
}

/// A column of lengths of time.
#[derive(Clone, Copy)]
pub struct Lengths {
    pub column: usize,
    role: Role,
    marks: Marks,
    /// The unit that its title names, or all of its column of units.
    pub unit: Option<Unit>,
    /// The column that gives each row a unit.
    pub units: Option<usize>,
}

impl Lengths {
    pub fn new(table: &Table, column: usize, role: Role, marks: Marks) -> Result<Self, Problem> {
        let units = Self::column_of_units(table, column, role);
        let mut lengths =
            Self { column, role, marks, unit: table.titles[column].unit, units: None };
        let is_main = matches!(role, Role::Duration | Role::UnitTime | Role::Start | Role::End);
        let Some(units) = units.filter(|_| is_main || lengths.unit.is_none()) else {
            return Ok(lengths);
        };
        let mut named = table.rows().filter_map(|row| Some((row, cell_unit(row.at(units)?)?)));
        let Some((first_row, first)) = named.next() else { return Ok(lengths) };
        let other = named.find(|&(_, unit)| unit != first);
        let is_sure = table.filled(units).all(|cell| Unit::spelled(cell.text).is_some());
        let clash = |row: Row, unit, with: String| {
            Err(row.problem(format!("this row is in {unit}, but {with}: use one unit")))
        };
        match (lengths.unit, other) {
            (_, Some((row, unit))) if !is_sure || lengths.unit.is_some() => {
                return clash(row, unit, format!("{} in {first}", first_row.place()));
            }
            (Some(unit), _) if is_sure && unit != first => {
                return clash(first_row, first, format!("{} in {unit}", table.quoted(column)));
            }
            _ if is_sure => {
                (lengths.units, lengths.unit) = (Some(units), other.is_none().then_some(first));
            }
            _ => {}
        }
        Ok(lengths)
    }

    /// The column of units that is titled for this one, or else the nearest without a subject.
    fn column_of_units(table: &Table, column: usize, role: Role) -> Option<usize> {
        let subject = |column: usize| {
            let words = table.titles[column].subject.iter().map(String::as_str);
            let is_filler =
                |word: &&str| ["unit", "uom", "measure", "for", "1", "2", "3"].contains(word);
            words.filter(|word| !is_filler(word)).collect::<Vec<_>>()
        };
        let is_of_units = |&at: &usize| at != column && table.titles[at].is_of_units();
        let all = (0..table.titles.len()).filter(is_of_units);
        let own = |&at: &usize| {
            let named = subject(at);
            !named.is_empty() && (named == subject(column) || named == [role.name()])
        };
        let mut general = all.clone().filter(|&at| {
            subject(at).is_empty() && table.filled(at).any(|cell| cell_unit(cell).is_some())
        });
        all.clone()
            .find(own)
            .or_else(|| general.clone().find(|&at| at > column))
            .or(general.next_back())
    }

    /// The smallest unit that the column's title, its column of units or its cells name.
    pub fn finest_unit(&self, table: &Table) -> Option<Unit> {
        let in_rows =
            self.units.into_iter().flat_map(|units| table.filled(units).filter_map(cell_unit));
        let in_cells = table.filled(self.column).filter_map(Cell::own_unit);
        self.unit.or_else(|| in_rows.chain(in_cells).min_by_key(|unit| unit.milliseconds()))
    }

    /// A row's length; none if its cell is blank or a dash.
    pub fn read(&self, row: Row, timing: &Timing) -> Result<Option<Amount>, Problem> {
        let cell = row.usable(self.column, self.role)?.filter(|cell| !cell.is_nothing());
        cell.map(|cell| self.of_cell(row, cell, timing)).transpose()
    }

    /// [`Self::read`] for one of a row's machines, which `6|8` gives each a time of its own.
    pub fn read_listed(
        &self,
        row: Row,
        timing: &Timing,
        [position, count]: [usize; 2],
    ) -> Result<Option<Amount>, Problem> {
        let Some(cell) = row.at(self.column).filter(|cell| cell.text.contains('|')) else {
            return self.read(row, timing);
        };
        match cell.text.split('|').nth(position).filter(|_| cell.text.split('|').count() == count) {
            Some(part) => self.of_cell(row, Cell::text(part), timing).map(Some),
            None => Err(row.problem(format!(
                "the {} {} has not one time for each machine",
                self.role,
                quoted(cell.text)
            ))),
        }
    }

    /// [`Self::read`] for one cell, or a part of one. It is refused if it is negative.
    fn of_cell(&self, row: Row, cell: Cell, timing: &Timing) -> Result<Amount, Problem> {
        match self.signed(row, cell, timing)? {
            length if length < Amount::ZERO => {
                Err(row.problem(format!("the {} {} is negative", self.role, cell.text)))
            }
            length => Ok(length),
        }
    }

    fn signed(&self, row: Row, cell: Cell, timing: &Timing) -> Result<Amount, Problem> {
        let unit = self.units.and_then(|units| Unit::spelled(row.at(units)?.text)).or(self.unit);
        let flaw = match self.marks.number(cell) {
            Ok(number) => match timing.convert(number, unit) {
                Ok(length) => return Ok(length),
                Err((cause, setting)) => (format!("{} {cause}", quoted(cell.text)), setting),
            },
            Err(cause) => match self.spelled_out(cell, unit.or(timing.bare), timing) {
                Some(Ok(length)) => return Ok(length),
                Some(Err(flaw)) => flaw,
                None if cell.is_date() => {
                    (format!("{} is a date, not a length of time", quoted(cell.text)), None)
                }
                None => (cause, None),
            },
        };
        Err(row.problem(format!("the {} {}", self.role, flaw.0)).advising(flaw.1))
    }

    /// The length of `90 min`, `1h 30m` or `1:30`, in a column whose numbers are in `unit`.
    fn spelled_out(
        &self,
        cell: Cell,
        unit: Option<Unit>,
        timing: &Timing,
    ) -> Option<Result<Amount, Flaw>> {
        let text = quoted(cell.text);
        let parts = match (clock_parts(cell.text).as_deref(), unit) {
            (Some(&[h, m, s]), _) => {
                vec![(Amount::nearest(3600.0 * h + 60.0 * m + s), Unit::Second)]
            }
            (Some(&[h, m]), Some(Unit::Hour)) => {
                vec![(Amount::nearest(60.0 * h + m), Unit::Minute)]
            }
            (Some(&[m, s]), Some(Unit::Minute | Unit::Second)) if self.unit.is_some() => {
                vec![(Amount::nearest(60.0 * m + s), Unit::Second)]
            }
            (Some(_), None) => {
                let cause = format!("{text} is not a plain number; if it is hours and minutes");
                return Some(Err(timing.asking(&cause, Setting::new("unit", Unit::Hour), "")));
            }
            (Some(_), _) => {
                let cause =
                    "could be hours and minutes, or minutes and seconds: write it as h:mm:ss";
                return Some(Err((format!("{text} {cause}"), None)));
            }
            (None, _) => {
                let part =
                    |(number, unit)| Some((self.marks.number(Cell::text(number)).ok()?, unit));
                with_units(cell.text)?.into_iter().map(part).collect::<Option<_>>()?
            }
        };
        let Some(to) = timing.unit else {
            return Some(Err(
                timing.asking_unit(&format!("{text} has a unit, but other times have none"))
            ));
        };
        Some(Ok(parts.into_iter().map(|(number, from)| number.converted(from, to)).sum()))
    }
}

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
            lacks_times: cells().all(|cell| is_midnight(cell) || cell.text.len() <= 10),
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
                return (format!("{text} is no date in the order {order}"), None);
            }
            // Of the two readings, that nearer to the start is the one to recommend.
            let distance = |order| Some((written.read_as(order)?.day - timing.start?.day()).abs());
            let likely =
                DateOrder::ALL.iter().min_by_key(|&&order| distance(order).unwrap_or(i64::MAX));
            let likely = *likely.unwrap_or(&DateOrder::DayFirst);
            let other = if likely == DateOrder::DayFirst {
                DateOrder::MonthFirst
            } else {
                DateOrder::DayFirst
            };
            let cause = format!("{text} is ambiguous, as the day or the month may come first");
            let more = format!(" or {}", timing.dialect.say("date-order", other));
            timing.asking(&cause, Setting::new("date-order", likely), &more)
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
                let is_real = stamp.day > 0 && Some(stamp.day) < day_number(2999, 1, 1);
                Ok(is_real.then_some(When::At(stamp)))
            }
            Some(Err((cause, setting))) => {
                Err(row.problem(format!("the {role} {cause}")).advising(setting))
            }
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

impl Numbers {
    fn of(table: &Table, lengths: &Lengths, timing: &Timing) -> Self {
        let title = &table.titles[lengths.column];
        let cells = table.filled(lengths.column);
        let all = cells.clone().filter_map(|cell| Some(lengths.marks.number(cell).ok()?.as_f64()));
        let mut numbers = all.clone().filter(|&number| number != 0.0);
        if title.unit.is_some() || numbers.clone().next().is_none() {
            return Self::Times;
        }
        let is_digits = |number: f64| {
            let is_modern =
                (19_900_101.0..21_000_101.0).contains(&number) || number == 99_991_231.0;
            is_modern && number.fract() == 0.0 && dates::parse(&number.to_string()).is_some()
        };
        let day = |number| Stamp::of_serial(number, table.grid.counts_from_1904).day;
        let has_dates = || cells.clone().any(Cell::is_date);
        let are_serials = match timing.start {
            Some(start) => {
                let years = if title.tail == Tail::Date || has_dates() { 20 } else { 2 };
                numbers.clone().all(|number| (day(number) - start.day()).abs() < 366 * years)
            }
            // From 2015 to 2040.
            None => {
                (title.tail == Tail::Date || has_dates())
                    && all.clone().all(|number| (16_436..25_567).contains(&day(number)))
            }
        };
        match (numbers.all(is_digits), are_serials) {
            (true, _) => Self::Digits,
            (_, true) => Self::Serials,
            _ => Self::Times,
        }
    }
}
