//! Several of one machine, and groups of machines.

use std::collections::HashMap;

use jssp_core::MAX_OPERATIONS;

use super::Reader;
use super::table::vocabulary::{COUNT, GROUP, MACHINE, MEMBER};
use super::table::{Row, Table, Title};
use crate::cells::{Cell, DecimalMarks};
use crate::messages::{Problem, quoted};
use crate::options::Role;
use crate::shop::{Amount, Lookup, MachineGroups, Names, Shop};

/// A count above this is more likely a capacity in hours or pieces.
const MOST_COPIES: i64 = 1_000;

/// Under a title such as `Capacity`, only numbers below this are taken as counts of machines.
const SMALL_COUNT: i64 = 8;

fn choose(reader: &mut Reader, table: &mut Table) -> Result<(), Problem> {
    table.follow(&reader.options.columns, &[Role::Machine, Role::Count, Role::Group]);
    let counts = |table: &Table, column| {
        table.filled(column).any(|cell| cell.is_number() || cell.is_digits())
    };
    // Under `Machines` there may be names, or how many there are.
    let is_plural =
        |table: &Table, at: usize| table.titles[at].rank(COUNT).is_some() && counts(table, at);
    let machine = table.candidates(MACHINE).into_iter().find(|&(_, at)| !is_plural(table, at));
    if let Some((_, column)) = machine
        && !table.has(Role::Machine)
    {
        table.assign(Role::Machine, column);
    }
    table.pick(COUNT, reader.options.dialect, counts)?;
    table.pick_leftmost(&[MEMBER, GROUP]);
    if let Some(group) = table.column(Role::Group)
        && !table.has(Role::Machine)
    {
        table.unassign(Role::Group);
        table.assign(Role::Machine, group);
    }
    if let Some(column) = table.column(Role::Count)
        && !reader.is_chosen(table, Role::Count)
        && table.titles[column].rank(COUNT).is_some_and(|rank| Title::tier_of(rank) > 0)
    {
        judge_vague_count(reader, table, column);
    }
    Ok(())
}

/// A column such as `Capacity` may count machines or hours. It is kept only if its numbers are
/// small and whole, and gets a warning either way.
fn judge_vague_count(reader: &mut Reader, table: &mut Table, column: usize) {
    let is_small = |cell: Cell| {
        let count = cell.readings().ok().and_then(|[count, _]| count.as_whole());
        count.is_some_and(|count| count < SMALL_COUNT)
    };
    let title = table.quoted(column);
    let ignore = reader.flag(Role::Ignore, table, column);
    if table.filled(column).all(is_small) {
        let warning =
            format!("{title} is taken as the number of machines; if it is not, give {ignore}");
        reader.warnings.push(warning);
        return;
    }
    let count = reader.flag(Role::Count, table, column);
    reader.warnings.push(format!(
        "{title} is not used, as it could be the number of machines or their hours: \
         give {count} or {ignore}"
    ));
    table.unassign(Role::Count);
    table.assign(Role::Ignore, column);
}

/// How many there are of a row's machine, which is one unless the row says otherwise.
fn count_of(row: Row, marks: DecimalMarks) -> Result<i64, Problem> {
    let Some(cell) = row.get(Role::Count)?.filter(|cell| !cell.is_nothing()) else { return Ok(1) };
    match marks.number(cell).ok().and_then(Amount::as_whole) {
        Some(count @ 0..=MOST_COPIES) => Ok(count),
        _ => Err(row.problem(format!(
            "the count {} is not a whole number from 0 to {MOST_COPIES}",
            quoted(cell.text)
        ))),
    }
}

/// The names of a machine's copies, such as `Mill #1` and `Mill #2`.
fn copies(name: &str, count: i64) -> Vec<String> {
    if count == 1 {
        return vec![name.to_owned()];
    }
    (1..=count).map(|number| format!("{name} #{number}")).collect()
}

impl MachineGroups {
    pub(super) fn read<'t>(
        reader: &mut Reader,
        tables: impl Iterator<Item = &'t Table>,
    ) -> Result<Self, Problem> {
        let mut groups = Self::default();
        let mut total = 0;
        for table in tables {
            let mut table = table.clone();
            choose(reader, &mut table)?;
            let marks = DecimalMarks::of(&table, table.column(Role::Count));
            let mut counts = HashMap::new();
            for row in table.rows() {
                let first = row.cells().next();
                if first.is_some_and(|(_, cell)| cell.text.eq_ignore_ascii_case("total")) {
                    continue;
                }
                let name = row.name(Role::Machine)?;
                let count = count_of(row, marks)?;
                if *counts.entry(name).or_insert(count) != count {
                    return Err(row.problem(format!("{} has another count above", quoted(name))));
                }
                total += count as usize;
                if total > MAX_OPERATIONS {
                    return Err(row.problem(jssp_core::InvalidInstance::TooLarge));
                }
                let group = row.text(Role::Group)?.filter(|group| !Cell::text(group).is_nothing());
                add_machine(&mut groups, name, count, group);
            }
            reader.describe("machines", &table);
        }
        groups.remove_repeated_members();
        Ok(groups)
    }
}

/// Adds `count` copies of a machine. Beside a group, the `name` may list several of its members.
fn add_machine(groups: &mut MachineGroups, name: &str, count: i64, group: Option<&str>) {
    let members = match group {
        Some(_) => name.split(['|', ',', ';']).map(str::trim).collect(),
        None => vec![name],
    };
    for member in members.into_iter().filter(|member| !member.is_empty()) {
        let copies = copies(member, count);
        if let Some(group) = group {
            groups.add(group, &copies);
        }
        groups.add(member, &copies);
    }
}

/// Finds a shop's machines by the names that other tables give them.
pub struct MachineLookup<'a> {
    machines: Lookup,
    groups: &'a MachineGroups,
}

impl<'a> MachineLookup<'a> {
    pub fn new(machines: &Names, groups: &'a MachineGroups) -> Self {
        Self { machines: Lookup::new(machines.all().iter().map(String::as_str)), groups }
    }

    pub fn of(shop: &'a Shop) -> Self {
        let names: Vec<_> = shop
            .instance()
            .machines()
            .map(|machine| shop.machine(machine).text().into_owned())
            .collect();
        Self { machines: Lookup::new(names.iter().map(String::as_str)), groups: &shop.groups }
    }

    /// The machines that one name stands for; none if the name is unknown.
    fn one(&self, name: &str) -> Option<Vec<u32>> {
        let found: Vec<_> =
            self.groups.members(name).filter_map(|member| self.machines.find(member)).collect();
        (!found.is_empty() || self.groups.knows(name)).then_some(found)
    }

    /// The machines of a name or a list; none if some name is unknown.
    pub fn find(&self, text: &str) -> Option<Vec<u32>> {
        if let Some(machines) = self.one(text) {
            return Some(machines);
        }
        let mut machines = Vec::new();
        for name in text.split(['|', ',', ';', '/']) {
            machines.extend(self.one(name.trim())?);
        }
        Some(machines)
    }

    /// Whether a cell stands for every machine.
    pub fn is_all(&self, cell: Option<Cell>) -> bool {
        let words = ["*", "all", "all machines", "any", "default", "shop", "plant", "alle"];
        cell.is_none_or(|cell| {
            self.one(cell.text).is_none()
                && (cell.is_nothing()
                    || words.contains(&&*cell.text.trim_matches(['(', ')']).to_lowercase()))
        })
    }
}
