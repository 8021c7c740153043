//! Changeover times between families, as a list or as a matrix.

use std::collections::BTreeMap;

use jssp_core::{InvalidInstance, MAX_OPERATIONS};

use super::table::vocabulary::{CHANGEOVER_TIME, FROM, MACHINE, TO};
use super::table::{Lengths, Sheet, Table};
use super::{Reader, Roster};
use crate::cells::{Cell, DecimalMarks, Grid};
use crate::messages::{Problem, listed};
use crate::options::Role;
use crate::shop::{Amount, Lookup, Names};

/// A matrix with a row for each family before, and a column for each after, as a list. A corner
/// that says `To \ From` turns that round.
pub fn from_matrix(sheet: &Sheet) -> Result<Option<Table>, Problem> {
    let Some(head) = sheet.likeliest() else { return Ok(None) };
    let table = sheet.table(head)?.with_corner();
    let titles = Lookup::new(table.titles.iter().map(|title| &*title.text));
    let names_columns = |&column: &usize| {
        table.len() > 1
            && table
                .filled(column)
                .filter(|cell| titles.find(cell.text).is_some_and(|at| at as usize > column))
                .count()
                * 2
                > table.len()
    };
    let Some(from) = (0..2.min(table.titles.len())).find(names_columns) else { return Ok(None) };
    let mut grid = Grid::default();
    for row in table.rows() {
        for to in (from + 1..table.titles.len())
            .filter(|&to| row.at(to).is_some_and(|cell| !cell.is_nothing()))
        {
            if row.at(to).is_some_and(|cell| cell.text.eq_ignore_ascii_case("x")) {
                if row.at(from).and_then(|cell| titles.find(cell.text)) == Some(to as u32) {
                    continue;
                }
                let cause =
                    "a changeover cannot be forbidden: in place of `x`, write 0 or a long time";
                return Err(row.problem(cause));
            }
            let cells = [
                row.at(0).filter(|_| from == 1),
                row.at(from),
                Some(Cell::text(&table.titles[to].text)),
                row.at(to),
            ];
            cells
                .into_iter()
                .enumerate()
                .for_each(|(at, cell)| cell.into_iter().for_each(|cell| grid.push(at, cell)));
            grid.end_row(row.place());
        }
        if grid.is_full() {
            return Err(row.problem(InvalidInstance::TooMany("changeovers")));
        }
    }
    let name = super::table::Title::new(0, sheet.origin.sheet.as_deref().unwrap_or(""));
    let unit =
        table.titles[from].unit.or(name.unit).map(|unit| format!(" ({unit})")).unwrap_or_default();
    let corner = |word: &str| table.titles[from].words.iter().position(|own| own == word);
    let is_transposed = corner("to").zip(corner("from")).is_some_and(|(to, from)| to < from);
    let [down, across] = if is_transposed { ["to", "from"] } else { ["from", "to"] };
    Ok(Some(table.reshaped(&["machine", down, across, &format!("time{unit}")], grid)))
}

/// Tables of changeovers, with their columns chosen.
pub struct Changeovers(Vec<Table>);

/// The time of each changeover, by its machine and its two families.
pub type Times = BTreeMap<(u32, u32, u32), Amount>;

fn is_any(text: &str) -> bool {
    ["*", "any", "all", "other", "others"].contains(&&*text.to_lowercase())
}

impl Changeovers {
    pub fn new<'t>(
        reader: &Reader,
        tables: impl Iterator<Item = &'t Table>,
    ) -> Result<Self, Problem> {
        let choose = |table: &Table| {
            let mut table = table.clone();
            table.follow(
                &reader.options.columns,
                &[Role::Machine, Role::From, Role::To, Role::Duration],
            );
            [MACHINE, FROM, TO, CHANGEOVER_TIME]
                .into_iter()
                .try_for_each(|wanted| reader.pick(&mut table, wanted))?;
            Ok(table)
        };
        tables.map(choose).collect::<Result<_, _>>().map(Self)
    }

    /// The first table, if any has a row.
    pub fn first(&self) -> Option<&Table> {
        self.0.iter().find(|table| table.len() > 0)
    }

    /// The families that they name.
    pub fn families(&self) -> Lookup {
        let cells = |table: &'_ Table| [Role::From, Role::To].map(|role| table.column(role));
        let names = self
            .0
            .iter()
            .flat_map(|table| cells(table).into_iter().flatten().flat_map(|at| table.filled(at)));
        Lookup::new(names.map(|cell| cell.text).filter(|name| !is_any(name)))
    }

    /// A row for one machine beats one for all, and a named family beats `*`.
    pub fn times(
        self,
        reader: &mut Reader,
        machines: (&Roster, usize),
        families: &Names,
    ) -> Result<Times, Problem> {
        let (roster, machine_count) = machines;
        let lookup = Lookup::new(families.all().iter().map(String::as_str));
        let (mut times, mut count) = (BTreeMap::new(), 0);
        for mut table in self.0 {
            let column = table
                .column(Role::Duration)
                .ok_or_else(|| table.problem("the header has no column `time`"))?;
            let lengths =
                Lengths::new(&table, column, Role::Duration, DecimalMarks::of(&table, [column]))?;
            let (mut strange_machines, mut strange_families) = (Names::default(), Names::default());
            for row in table.rows() {
                let time = lengths.read(row, &reader.timing)?;
                let time = time
                    .or(row.at(column).map(|_| Amount::ZERO))
                    .ok_or_else(|| row.missing(Role::Duration))?;
                let mut family = |role| {
                    let name = row.name(role)?;
                    Ok::<_, Problem>(match lookup.find(name) {
                        Some(family) => (family..family + 1, 1),
                        None if is_any(name) => (0..families.all().len() as u32, 0),
                        None => {
                            strange_families.intern(name);
                            (0..0, 0)
                        }
                    })
                };
                let ((from, from_rank), (to, to_rank)) = (family(Role::From)?, family(Role::To)?);
                let cell = row.get(Role::Machine)?;
                let (machines, machine_rank) = match cell.filter(|_| !roster.is_all(cell)) {
                    None => ((0..machine_count as u32).collect(), 0),
                    Some(cell) => {
                        let found = roster.find(cell.text).unwrap_or_else(|| {
                            strange_machines.intern(cell.text);
                            Vec::new()
                        });
                        let rank = if found.len() == 1 { 2 } else { 1 };
                        (found, rank)
                    }
                };
                count =
                    (machines.len() * from.len()).saturating_mul(to.len()).saturating_add(count);
                if count > MAX_OPERATIONS {
                    return Err(row.problem(InvalidInstance::TooMany("changeovers")));
                }
                let rank = (from_rank + to_rank, machine_rank);
                for (machine, from) in machines
                    .iter()
                    .flat_map(|&machine| from.clone().map(move |from| (machine, from)))
                {
                    for to in to.clone().filter(|&to| to != from || rank.0 == 2) {
                        let known =
                            times.entry((machine, from, to)).or_insert((rank, time, row.place()));
                        if known.0 < rank {
                            *known = (rank, time, row.place());
                        } else if known.0 == rank && known.1 != time {
                            return Err(row.problem(format!(
                                "this changeover has another time on {}",
                                known.2
                            )));
                        }
                    }
                }
            }
            let origin = table.origin.to_string();
            let names = |names: &Names| listed(names.all().iter().map(String::as_str));
            reader.warnings.extend(names(&strange_machines).map(|names| {
                format!("{origin} has changeovers for {names}, but the shop has no such machine")
            }));
            reader.warnings.extend(names(&strange_families).map(|names| {
                format!("{origin} has changeovers for {names}, but no operation is of that family")
            }));
            if let Some(unit) = lengths.unit.filter(|_| reader.timing.unit.is_none()) {
                let flag = reader.options.dialect.say("unit", "UNIT");
                reader.warnings.push(format!("the durations name no unit, and are taken to be in {unit} like the changeovers; if they are not, give {flag}"));
            }
            let doubt =
                lengths.doubt(&table, &reader.timing).filter(|_| reader.options.unit.is_none());
            reader.warnings.extend(doubt.map(|doubt| format!("in {origin}, {doubt}")));
            lengths.units.into_iter().for_each(|units| table.assign(Role::TimeUnit, units));
            reader.describe("changeovers", &table);
        }
        Ok(times.into_iter().map(|(key, (_, time, _))| (key, time)).collect())
    }
}
