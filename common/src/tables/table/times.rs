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
pub struct Flaw {
    pub(super) cause: String,
    pub(super) setting: Option<Setting>,
}

impl Flaw {
    pub(super) fn new(cause: String) -> Self {
        Self { cause, setting: None }
    }

    /// The refusal of a row that has this flaw in the column of a role.
    pub(super) fn in_row(self, row: Row, role: Role) -> Problem {
        row.problem(format!("the {role} {}", self.cause)).advising(self.setting)
    }
}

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

    /// A flaw that ends in the option which would help, and then in `more`.
    pub(super) fn asking(&self, cause: &str, setting: Setting, more: &str) -> Flaw {
        let cause = format!("{cause}: give {}{more}", self.dialect.spell(&setting));
        Flaw { cause, setting: Some(setting) }
    }

    fn asking_unit(&self, cause: &str) -> Flaw {
        let (cause, setting) = self.to_clock().ask_for_unit(cause);
        Flaw { cause, setting: Some(setting) }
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
    let mut parts = Vec::new();
    let mut rest = text;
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
    if !is_plain {
        return None;
    }
    let mut parts: Vec<f64> = Vec::new();
    for part in text.split(':') {
        parts.push(part.replace(',', ".").parse().ok()?);
    }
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

/// Which of the machines in a cell such as `Mill|Lathe` is meant.
#[derive(Clone, Copy)]
pub struct ListPlace {
    pub position: usize,
    pub count: usize,
}

impl ListPlace {
    pub const ONLY: Self = Self { position: 0, count: 1 };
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
        let title = &table.titles[column];
        let caption_applies = LENGTHS.contains(&role) && units.is_none();
        let unit = title.unit.or(if caption_applies { table.caption_unit } else { None });
        let shows_clock = title.text.contains(':');
        let mut lengths = Self { column, role, marks, shows_clock, unit, units: None };
        // The main times are checked against a column of units even if their title names one.
        let is_main = matches!(role, Role::Duration | Role::UnitTime | Role::Start | Role::End);
        if let Some(units) = units
            && (is_main || unit.is_none())
        {
            lengths.take_units_from(table, units)?;
        }
        Ok(lengths)
    }

    /// All of a table's columns that have these roles, in the order of the roles.
    pub fn all(table: &Table, roles: &[Role], marks: DecimalMarks) -> Result<Vec<Self>, Problem> {
        let mut all = Vec::new();
        for &role in roles {
            for column in table.columns(role) {
                all.push(Self::new(table, column, role, marks)?);
            }
        }
        Ok(all)
    }

    /// Uses a column of units if it holds nothing else. Units that contradict the title are refused,
    /// as are different units among other words.
    fn take_units_from(&mut self, table: &Table, units: usize) -> Result<(), Problem> {
        let mut named = table.rows().filter_map(|row| Some((row, cell_unit(row.at(units)?)?)));
        let Some((first_row, first)) = named.next() else { return Ok(()) };
        let differing = named.find(|&(_, unit)| unit != first);
        let holds_only_units = table.filled(units).all(|cell| Unit::spelled(cell.text).is_some());
        let clash = |row: Row, unit, with: String| {
            row.problem(format!("this row is in {unit}, but {with}: use one unit"))
        };
        if let Some((row, unit)) = differing
            && (!holds_only_units || self.unit.is_some())
        {
            return Err(clash(row, unit, format!("{} in {first}", first_row.place())));
        }
        if !holds_only_units {
            return Ok(());
        }
        if let Some(unit) = self.unit
            && unit != first
        {
            return Err(clash(
                first_row,
                first,
                format!("{} in {unit}", table.quoted(self.column)),
            ));
        }
        self.units = Some(units);
        self.unit = differing.is_none().then_some(first);
        Ok(())
    }

    /// The column of units that is titled for this one, or else the nearest without a subject.
    fn column_of_units(table: &Table, column: usize, role: Role) -> Option<usize> {
        const FILLERS: [&str; 7] = ["unit", "uom", "measure", "for", "1", "2", "3"];
        let subject = |column: usize| -> Vec<_> {
            let words = table.titles[column].subject.iter().map(String::as_str);
            words.filter(|word| !FILLERS.contains(word)).collect()
        };
        let is_of_units = |&at: &usize| {
            at != column && (table.titles[at].is_of_units() || holds_units(table, at))
        };
        let all: Vec<_> = (0..table.titles.len()).filter(is_of_units).collect();

        // `Setup unit` beside `Setup`.
        let is_titled_for_it = |&at: &usize| {
            let named = subject(at);
            !named.is_empty() && (named == subject(column) || named == [role.name()])
        };
        if let Some(own) = all.iter().copied().find(is_titled_for_it) {
            return Some(own);
        }
        // A plain `Unit`: the next to the right, or else the last.
        let is_general = |&at: &usize| {
            subject(at).is_empty() && table.filled(at).any(|cell| cell_unit(cell).is_some())
        };
        let general: Vec<_> = all.iter().copied().filter(is_general).collect();
        if let Some(&nearest) = general.iter().find(|&&at| at > column).or(general.last()) {
            return Some(nearest);
        }
        // Whatever its title says, `MIN` and `H` are the units of the times before them.
        let by_cells: Vec<_> = all.into_iter().filter(|&at| holds_units(table, at)).collect();
        let next = *by_cells.iter().find(|&&at| at > column)?;
        let is_clear = next == column + 1 || by_cells.len() == 1;
        (is_clear && LENGTHS.contains(&role) && !table.titles[next].is_of_units()).then_some(next)
    }

    /// Refuses a spreadsheet's `1:30` beside a plain `3`, which names no unit.
    pub fn refuse_clocks_among_numbers(
        &self,
        table: &Table,
        timing: &Timing,
    ) -> Result<(), Problem> {
        let cells = || table.rows().filter_map(|row| Some((row, row.at(self.column)?)));
        let Some((row, cell)) = cells().find(|(_, cell)| cell.kind == Kind::Clock) else {
            return Ok(());
        };
        if !cells().any(|(_, cell)| cell.is_number() && cell.text != "0") {
            return Ok(());
        }
        let cause = format!(
            "the {} {} is a time of day or a duration, while its column's numbers name no unit",
            self.role,
            quoted(cell.text)
        );
        let Flaw { cause, setting } = timing.asking_unit(&cause);
        Err(row.problem(cause).advising(setting))
    }

    /// A warning if its numbers name no unit, and seem too large or too small for the shop's.
    pub fn doubt(&self, table: &Table, timing: &Timing) -> Option<String> {
        let unit = timing.unit.filter(|_| self.finest_unit(table).is_none())?;
        let seems = self.likely_unit(table)?;
        let is_long = |unit: Unit| unit.milliseconds() >= Unit::Hour.milliseconds();
        let title = table.quoted(self.column);
        let flag = timing.dialect.say("unit", seems);
        (is_long(seems) != is_long(unit)).then(|| {
            format!("{title} names no unit, and is taken to be in {unit}; if it is in {seems}, give {flag}")
        })
    }

    /// Hours for small numbers with fractions, and minutes for large ones.
    pub fn likely_unit(&self, table: &Table) -> Option<Unit> {
        let numbers = table.filled(self.column).filter_map(|cell| self.marks.number(cell).ok());
        let mut numbers = numbers.map(Amount::as_f64);
        if numbers.clone().any(|number| number >= 10.0) {
            return Some(Unit::Minute);
        }
        numbers.any(|number| number.fract() != 0.0).then_some(Unit::Hour)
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
        ListPlace { position, count }: ListPlace,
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
        let length = self.signed(row, cell, timing)?;
        if length < Amount::ZERO {
            return Err(row.problem(format!("the {} {} is negative", self.role, cell.text)));
        }
        Ok(length)
    }

    /// A cell's length in the shop's unit, which may be negative.
    pub(super) fn signed(&self, row: Row, cell: Cell, timing: &Timing) -> Result<Amount, Problem> {
        let unit = self.units.and_then(|units| Unit::spelled(row.at(units)?.text)).or(self.unit);
        let length = match self.marks.number(cell) {
            Ok(number) => timing.convert(number, unit).map_err(|flaw| Flaw {
                cause: format!("{} {}", quoted(cell.text), flaw.cause),
                ..flaw
            }),
            Err(cause) => match self.spelled_out(cell, unit.or(timing.bare), timing) {
                Some(length) => length,
                None if cell.is_date() => {
                    Err(Flaw::new(format!("{} is a date, not a length of time", quoted(cell.text))))
                }
                None => Err(Flaw::new(cause)),
            },
        };
        length.map_err(|flaw| flaw.in_row(row, self.role))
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
                return Some(Err(Flaw::new(format!("{text} {cause}"))));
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
