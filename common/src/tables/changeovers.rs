//! Changeover times between families, as a list or as a matrix.

use std::collections::BTreeMap;
use std::ops::Range;

use jssp_core::{InvalidInstance, MAX_OPERATIONS};

use super::table::vocabulary::{CHANGEOVER_TIME, FROM, MACHINE, TO};
use super::table::{Lengths, Row, Sheet, Table, Title};
use super::{MachineLookup, Reader};
use crate::cells::{Cell, DecimalMarks, Grid};
use crate::messages::{Place, Problem, listed};
use crate::options::Role;
use crate::shop::{Amount, Lookup, Names};

/// A matrix with a row for each family before, and a column for each after, as a list. A corner
/// that says `To \ From` turns that round.
pub fn from_matrix(sheet: &Sheet) -> Result<Option<Table>, Problem> {
    let Some(header_row) = sheet.likeliest() else { return Ok(None) };
    let table = sheet.table(header_row)?.with_corner();
    let titles = Lookup::new(table.titles.iter().map(|title| &*title.text));
    // The rows' families are in the first column, or in the second if the machines are first.
    let names_later_columns = |&column: &usize| {
        let is_later_title =
            |cell: &Cell| titles.find(cell.text).is_some_and(|at| at as usize > column);
        table.len() > 1 && 2 * table.filled(column).filter(is_later_title).count() > table.len()
    };
    let first_two = 0..table.titles.len().min(2);
    let Some(from) = first_two.into_iter().find(names_later_columns) else { return Ok(None) };
    let mut grid = Grid::default();
    for row in table.rows() {
        let machine = if from == 1 { row.at(0) } else { None };
        for to in from + 1..table.titles.len() {
            let Some(time) = row.filled(to) else { continue };
            if time.text.eq_ignore_ascii_case("x") {
                let own_column = row.at(from).and_then(|cell| titles.find(cell.text));
                if own_column == Some(to as u32) {
                    continue;
                }
                let cause =
                    "a changeover cannot be forbidden: in place of `x`, write 0 or a long time";
                return Err(row.problem(cause));
            }
            let cells =
                [machine, row.at(from), Some(Cell::text(&table.titles[to].text)), Some(time)];
            for (position, cell) in cells.into_iter().enumerate() {
                if let Some(cell) = cell {
                    grid.push(position, cell);
                }
            }
            grid.end_row(row.place());
        }
        if grid.is_full() {
            return Err(row.problem(InvalidInstance::TooMany("changeovers")));
        }
    }
    let corner = &table.titles[from];
    let sheet_name = Title::new(0, sheet.origin.sheet.as_deref().unwrap_or(""));
    let time_title = match corner.unit.or(sheet_name.unit) {
        Some(unit) => format!("time ({unit})"),
        None => "time".to_owned(),
    };
    let position = |word: &str| corner.words.iter().position(|own| own == word);
    let [down, across] = match (position("to"), position("from")) {
        (Some(to), Some(from)) if to < from => ["to", "from"],
        _ => ["from", "to"],
    };
    Ok(Some(table.reshaped(&["machine", down, across, &time_title], grid)))
}

/// Tables of changeovers, with their columns chosen.
pub struct Changeovers(Vec<Table>);

/// A change on one machine from one family to another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Changeover {
    pub machine: u32,
    pub from: u32,
    pub to: u32,
}

/// The time of each changeover.
pub type Times = BTreeMap<Changeover, Amount>;

/// Whether a cell stands for every family.
fn is_any(text: &str) -> bool {
    ["*", "any", "all", "other", "others"].contains(&&*text.to_lowercase())
}

impl Changeovers {
    pub fn new<'t>(
        reader: &Reader,
        tables: impl Iterator<Item = &'t Table>,
    ) -> Result<Self, Problem> {
        let mut chosen = Vec::new();
        for table in tables {
            let mut table = table.clone();
            let roles = [Role::Machine, Role::From, Role::To, Role::Duration];
            table.follow(&reader.options.columns, &roles);
            for wanted in [MACHINE, FROM, TO, CHANGEOVER_TIME] {
                reader.pick(&mut table, wanted)?;
            }
            chosen.push(table);
        }
        Ok(Self(chosen))
    }

    /// The first table, if any has a row.
    pub fn first(&self) -> Option<&Table> {
        self.0.iter().find(|table| table.len() > 0)
    }

    /// The families that they name.
    pub fn families(&self) -> Lookup {
        let mut names = Vec::new();
        for table in &self.0 {
            for column in [Role::From, Role::To].into_iter().filter_map(|role| table.column(role)) {
                names.extend(table.filled(column).map(|cell| cell.text));
            }
        }
        Lookup::new(names.into_iter().filter(|name| !is_any(name)))
    }

    /// The time of each changeover between these families. Where rows overlap, a named family beats
    /// `*`, and then a row for one machine beats one for all.
    pub fn times(
        self,
        reader: &mut Reader,
        roster: &MachineLookup,
        machine_count: usize,
        families: &Names,
    ) -> Result<Times, Problem> {
        let mut expansion = Expansion {
            roster,
            machine_count: machine_count as u32,
            families: Lookup::new(families.all().iter().map(String::as_str)),
            family_count: families.all().len() as u32,
            entries: BTreeMap::new(),
            count: 0,
        };
        for table in self.0 {
            expansion.add_table(reader, table)?;
        }
        Ok(expansion.entries.into_iter().map(|(key, entry)| (key, entry.time)).collect())
    }
}

/// The machines that a row is for, from the widest to the narrowest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Scope {
    AllMachines,
    Group,
    OneMachine,
}

/// How narrowly a row applies. The fields are compared in order, and the greater row counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Specificity {
    /// How many of its two families it names, where the others are `*`.
    named_families: u8,
    scope: Scope,
}

/// What a row says of a changeover.
#[derive(Clone, Copy)]
struct Entry {
    specificity: Specificity,
    time: Amount,
    place: Place,
}

/// The names in a table that the shop does not have.
#[derive(Default)]
struct Unknown {
    machines: Names,
    families: Names,
}

/// Expands rows, which may be for many machines and families, into single changeovers.
struct Expansion<'a> {
    roster: &'a MachineLookup<'a>,
    machine_count: u32,
    families: Lookup,
    family_count: u32,
    entries: BTreeMap<Changeover, Entry>,
    /// How many changeovers the rows have stood for, with repeats.
    count: usize,
}

impl Expansion<'_> {
    fn add_table(&mut self, reader: &mut Reader, mut table: Table) -> Result<(), Problem> {
        let Some(column) = table.column(Role::Duration) else {
            return Err(table.problem("the header has no column `time`"));
        };
        let marks = DecimalMarks::of(&table, [column]);
        let lengths = Lengths::new(&table, column, Role::Duration, marks)?;
        let mut unknown = Unknown::default();
        for row in table.rows() {
            let time = match lengths.read(row, &reader.timing)? {
                Some(time) => time,
                // A dash means that the change takes no time.
                None if row.at(column).is_some() => Amount::ZERO,
                None => return Err(row.missing(Role::Duration)),
            };
            self.add_row(row, time, &mut unknown)?;
        }
        let origin = &table.origin;
        for (names, lack) in [
            (unknown.machines, "the shop has no such machine"),
            (unknown.families, "no operation is of that family"),
        ] {
            if let Some(names) = listed(names.all().iter().map(String::as_str)) {
                reader.warnings.push(format!("{origin} has changeovers for {names}, but {lack}"));
            }
        }
        if let Some(unit) = lengths.unit
            && reader.timing.unit.is_none()
        {
            reader.warn_of_borrowed_unit(unit, "the changeovers");
        }
        if let Some(doubt) = lengths.doubt(&table, &reader.timing)
            && reader.options.unit.is_none()
        {
            reader.warnings.push(format!("in {origin}, {doubt}"));
        }
        if let Some(units) = lengths.units {
            table.assign(Role::TimeUnit, units);
        }
        reader.describe("changeovers", &table);
        Ok(())
    }

    fn add_row(&mut self, row: Row, time: Amount, unknown: &mut Unknown) -> Result<(), Problem> {
        let (all_from, is_from_named) = self.families_of(row.name(Role::From)?, unknown);
        let (all_to, is_to_named) = self.families_of(row.name(Role::To)?, unknown);
        let (machines, scope) = self.machines_of(row.get(Role::Machine)?, unknown);
        let added = (machines.len() * all_from.len()).saturating_mul(all_to.len());
        self.count = self.count.saturating_add(added);
        if self.count > MAX_OPERATIONS {
            return Err(row.problem(InvalidInstance::TooMany("changeovers")));
        }
        let named_families = u8::from(is_from_named) + u8::from(is_to_named);
        let specificity = Specificity { named_families, scope };
        let entry = Entry { specificity, time, place: row.place() };
        for machine in machines {
            for from in all_from.clone() {
                for to in all_to.clone() {
                    // `*` does not cover a change from a family to itself.
                    if from == to && !(is_from_named && is_to_named) {
                        continue;
                    }
                    let known =
                        self.entries.entry(Changeover { machine, from, to }).or_insert(entry);
                    if known.specificity < specificity {
                        *known = entry;
                    } else if known.specificity == specificity && known.time != time {
                        let cause = format!("this changeover has another time on {}", known.place);
                        return Err(row.problem(cause));
                    }
                }
            }
        }
        Ok(())
    }

    /// The families that a cell stands for, and whether it names one of the shop's.
    fn families_of(&self, name: &str, unknown: &mut Unknown) -> (Range<u32>, bool) {
        match self.families.find(name) {
            Some(family) => (family..family + 1, true),
            None if is_any(name) => (0..self.family_count, false),
            None => {
                unknown.families.intern(name);
                (0..0, false)
            }
        }
    }

    fn machines_of(&self, cell: Option<Cell>, unknown: &mut Unknown) -> (Vec<u32>, Scope) {
        let Some(cell) = cell.filter(|_| !self.roster.is_all(cell)) else {
            return ((0..self.machine_count).collect(), Scope::AllMachines);
        };
        match self.roster.find(cell.text) {
            Some(machines) if machines.len() == 1 => (machines, Scope::OneMachine),
            Some(machines) => (machines, Scope::Group),
            None => {
                unknown.machines.intern(cell.text);
                (Vec::new(), Scope::Group)
            }
        }
    }
}
