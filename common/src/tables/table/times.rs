//! Lengths of time in a table's cells, in the shop's unit of time.

use super::{Row, Table};
use crate::cells::{Cell, DecimalMarks, Kind, dates};
use crate::messages::{Dialect, Problem, Setting, quoted};
use crate::options::Role;
use crate::shop::{Amount, Clock, DateOrder, LocalTime, Unit};

/// How a shop counts time while its tables are read. The shop keeps the [`Clock`] of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Timing {
    /// The unit of its times and results.
    pub unit: Option<Unit>,
    /// The unit of numbers that name none.
    pub bare: Option<Unit>,
    /// The unit to recommend, if it has none.
    pub likely: Option<Unit>,
    pub start: Option<LocalTime>,
    pub date_order: Option<DateOrder>,
    pub dialect: Dialect,
}

/// The roles whose unit a table's caption may give.
const LENGTHS: [Role; 5] =
    [Role::Duration, Role::UnitTime, Role::Setup, Role::Wait, Role::AlternativeTime];

/// Why a cell cannot be read, and the option that would help.
pub(super) type Flaw = (String, Option<Setting>);

impl Timing {
    /// The timing of a further table for a shop with this clock. Its numbers are in the unit
    /// `bare` unless they name another.
    pub fn of_clock(clock: Clock, bare: Option<Unit>) -> Self {
        let Clock { unit, start, date_order, suggested_unit, dialect } = clock;
        Self { unit, bare, likely: suggested_unit, start, date_order, dialect }
    }

    pub fn to_clock(self) -> Clock {
        let Self { unit, bare: _, likely, start, date_order, dialect } = self;
        Clock { unit, start, date_order, suggested_unit: likely, dialect }
    }

    pub(super) fn asking(&self, cause: &str, setting: Setting, more: &str) -> Flaw {
        (format!("{cause}: give {}{more}", self.dialect.spell(&setting)), Some(setting))
    }

    fn asking_unit(&self, cause: &str) -> Flaw {
        let (message, setting) = self.to_clock().ask_for_unit(cause);
        (message, Some(setting))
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
        self.to_clock().require(what, likely)
    }

    /// The time from the start to a moment, in seconds since 1970 began.
    pub fn since_start(&self, seconds: i64) -> Option<Amount> {
        self.to_clock().since_start(seconds)
    }
}

/// The unit that a cell of a column of units names. `m` alone may be metres.
fn cell_unit(cell: Cell) -> Option<Unit> {
    Unit::spelled(cell.text).filter(|_| !cell.text.eq_ignore_ascii_case("m"))
}

/// Whether a column's cells are all units of time. Single letters alone may be sizes.
fn holds_units(table: &Table, column: usize) -> bool {
    let is_plain = |cell: Cell| cell.text.len() > 1 || cell.text.eq_ignore_ascii_case("h");
    table.filled(column).all(|cell| cell_unit(cell).is_some()) && table.filled(column).any(is_plain)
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
    pub(super) role: Role,
    pub(super) marks: DecimalMarks,
    /// Its title has a pattern such as `mm:ss`.
    shows_clock: bool,
    /// The unit that its title or the table's caption names, or all of its column of units.
    pub unit: Option<Unit>,
    /// The column that gives each row a unit.
    pub units: Option<usize>,
}

impl Lengths {
    pub fn new(
        table: &Table,
        column: usize,
        role: Role,
        marks: DecimalMarks,
    ) -> Result<Self, Problem> {
        let units = Self::column_of_units(table, column, role);
        let (title, is_length) = (&table.titles[column], LENGTHS.contains(&role));
        let unit = title.unit.or(table.caption_unit.filter(|_| is_length && units.is_none()));
        let shows_clock = title.text.contains(':');
        let mut lengths = Self { column, role, marks, shows_clock, unit, units: None };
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
        let is_of_units = |&at: &usize| {
            at != column && (table.titles[at].is_of_units() || holds_units(table, at))
        };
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
            .or_else(|| {
                // Whatever its title says, `MIN` and `H` are the units of the times before them.
                let next = all.clone().find(|&at| at > column && holds_units(table, at))?;
                let is_only = all.clone().filter(|&at| holds_units(table, at)).count() == 1;
                (LENGTHS.contains(&role)
                    && !table.titles[next].is_of_units()
                    && (next == column + 1 || is_only))
                    .then_some(next)
            })
    }

    /// Refuses a spreadsheet's `1:30` beside a plain `3`, which names no unit.
    pub fn refuse_clocks_among_numbers(
        &self,
        table: &Table,
        timing: &Timing,
    ) -> Result<(), Problem> {
        let cells = || table.rows().filter_map(|row| Some((row, row.at(self.column)?)));
        let has_numbers = || cells().any(|(_, cell)| cell.is_number() && cell.text != "0");
        let Some((row, cell)) =
            cells().find(|(_, cell)| cell.kind == Kind::Clock).filter(|_| has_numbers())
        else {
            return Ok(());
        };
        let cause = format!(
            "the {} {} is a time of day or a duration, while its column's numbers name no unit",
            self.role,
            quoted(cell.text)
        );
        let (cause, setting) = timing.asking_unit(&cause);
        Err(row.problem(cause).advising(setting))
    }

    /// A warning if its numbers name no unit, and seem too large or too small for the shop's.
    pub fn doubt(&self, table: &Table, timing: &Timing) -> Option<String> {
        let unit = timing.unit.filter(|_| self.finest_unit(table).is_none())?;
        let seems = self.likely_unit(table)?;
        let is_long = |unit: Unit| unit.milliseconds() >= Unit::Hour.milliseconds();
        let (title, flag) = (table.quoted(self.column), timing.dialect.say("unit", seems));
        (is_long(seems) != is_long(unit)).then(|| {
            format!("{title} names no unit, and is taken to be in {unit}; if it is in {seems}, give {flag}")
        })
    }

    /// Hours for small numbers with fractions, and minutes for large ones.
    pub fn likely_unit(&self, table: &Table) -> Option<Unit> {
        let numbers = table.filled(self.column).filter_map(|cell| self.marks.number(cell).ok());
        let mut numbers = numbers.map(Amount::as_f64);
        match numbers.clone().fold(0.0, f64::max) {
            10.0.. => Some(Unit::Minute),
            _ => numbers.any(|number| number.fract() != 0.0).then_some(Unit::Hour),
        }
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

    pub(super) fn signed(&self, row: Row, cell: Cell, timing: &Timing) -> Result<Amount, Problem> {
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
            (Some(&[m, s]), Some(unit @ (Unit::Minute | Unit::Second)))
                if self.shows_clock || unit == Unit::Second =>
            {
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
