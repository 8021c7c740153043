//! Several of one machine, and groups of machines.

use std::collections::HashMap;

use jssp_core::MAX_OPERATIONS;

use super::Reader;
use super::table::vocabulary::{COUNT, GROUP, MACHINE, MEMBER};
use super::table::{Table, Title};
use crate::cells::{Cell, DecimalMarks};
use crate::messages::{Problem, quoted};
use crate::options::Role;
use crate::shop::{Amount, Lookup, MachineGroups, Names, Shop};

/// A count above this is more likely a capacity in hours or pieces.
const MOST_COPIES: i64 = 1_000;

fn choose(reader: &mut Reader, table: &mut Table) -> Result<(), Problem> {
    table.follow(&reader.options.columns, &[Role::Machine, Role::Count, Role::Group]);
    let counts = |table: &Table, column| {
        table.filled(column).any(|cell| cell.is_number() || cell.is_digits())
    };
    // Under `Machines` there may be names, or how many there are.
    let is_plural =
        |table: &Table, at: usize| table.titles[at].rank(COUNT).is_some() && counts(table, at);
    let machine = table.candidates(MACHINE).into_iter().find(|&(_, at)| !is_plural(table, at));
    machine
        .filter(|_| !table.has(Role::Machine))
        .into_iter()
        .for_each(|(_, at)| table.assign(Role::Machine, at));
    table.pick(COUNT, reader.options.dialect, counts)?;
    table.pick_leftmost(&[MEMBER, GROUP]);
    if let Some(group) = table.column(Role::Group).filter(|_| !table.has(Role::Machine)) {
        table.unassign(Role::Group);
        table.assign(Role::Machine, group);
    }
    if let Some(column) =
        table.column(Role::Count).filter(|_| !reader.is_chosen(table, Role::Count))
        && table.titles[column].rank(COUNT).map(Title::tier_of) > Some(0)
    {
        // Machines come in small whole numbers, and hours do not.
        let is_small = |cell: Cell| {
            cell.readings().is_ok_and(|[count, _]| count.as_whole().is_some_and(|count| count < 8))
        };
        let title = table.quoted(column);
        if table.filled(column).all(is_small) {
            reader.warnings.push(format!(
                "{title} is taken as the number of machines; if it is not, give {}",
                reader.flag(Role::Ignore, table, column)
            ));
        } else {
            let cause = format!(
                "{title} is not used, as it could be the number of machines or their hours: give {} or {}",
                reader.flag(Role::Count, table, column),
                reader.flag(Role::Ignore, table, column)
            );
            reader.warnings.push(cause);
            table.unassign(Role::Count);
            table.assign(Role::Ignore, column);
        }
    }
    Ok(())
}

impl MachineGroups {
    pub(super) fn read<'t>(
        reader: &mut Reader,
        tables: impl Iterator<Item = &'t Table>,
    ) -> Result<Self, Problem> {
        let (mut groups, mut total) = (Self::default(), 0);
        for table in tables {
            let mut table = table.clone();
            choose(reader, &mut table)?;
            let marks = DecimalMarks::of(&table, table.column(Role::Count));
            let mut counted = HashMap::new();
            for row in table.rows().filter(|row| {
                !row.cells().take(1).any(|(_, cell)| cell.text.eq_ignore_ascii_case("total"))
            }) {
                let name = row.name(Role::Machine)?;
                let count = row.get(Role::Count)?.filter(|cell| !cell.is_nothing()).map(|cell| {
                    let count = marks
                        .number(cell)
                        .ok()
                        .and_then(Amount::as_whole)
                        .filter(|count| (0..=MOST_COPIES).contains(count));
                    count.ok_or_else(|| {
                        row.problem(format!(
                            "the count {} is not a whole number from 0 to {MOST_COPIES}",
                            quoted(cell.text)
                        ))
                    })
                });
                let count = count.transpose()?.unwrap_or(1);
                if *counted.entry(name).or_insert(count) != count {
                    return Err(row.problem(format!("{} has another count above", quoted(name))));
                }
                total += count as usize;
                if total > MAX_OPERATIONS {
                    return Err(row.problem(jssp_core::InvalidInstance::TooLarge));
                }
                let group = row.text(Role::Group)?.filter(|group| !Cell::text(group).is_nothing());
                let parts = if group.is_some() {
                    name.split(['|', ',', ';']).map(str::trim).collect()
                } else {
                    vec![name]
                };
                for part in parts.into_iter().filter(|part| !part.is_empty()) {
                    let copies: Vec<_> = (1..=count)
                        .map(|n| if count == 1 { part.to_owned() } else { format!("{part} #{n}") })
                        .collect();
                    for name in group.into_iter().chain([part]) {
                        groups.add(name, &copies);
                    }
                }
            }
            reader.describe("machines", &table);
        }
        groups.remove_repeated_members();
        Ok(groups)
    }
}

/// Finds a shop's machines by the names that other tables give them.
pub struct Roster<'a> {
    machines: Lookup,
    groups: &'a MachineGroups,
}

impl<'a> Roster<'a> {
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

    fn one(&self, name: &str) -> Option<Vec<u32>> {
        let found: Vec<_> =
            self.groups.members(name).filter_map(|member| self.machines.find(member)).collect();
        (!found.is_empty() || self.groups.knows(name)).then_some(found)
    }

    /// The machines of a name or a list; none if some name is unknown.
    pub fn find(&self, text: &str) -> Option<Vec<u32>> {
        let each = || {
            text.split(['|', ',', ';', '/'])
                .map(|name| self.one(name.trim()))
                .collect::<Option<Vec<_>>>()
        };
        self.one(text).or_else(|| Some(each()?.concat()))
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
