//! Several of one machine, and groups of machines.

use std::collections::HashMap;

use super::Reader;
use crate::MAX_OPERATIONS;
use crate::formats::Shop;
use crate::formats::amount::Amount;
use crate::formats::error::{Problem, listed, quoted};
use crate::formats::labels::{Lookup, Names, loosely};
use crate::formats::table::vocabulary::{COUNT, GROUP, MACHINE, MEMBER};
use crate::formats::table::{Cell, Marks, Role, Table, Title};

/// A count above this is more likely a capacity in hours or pieces.
const MOST_COPIES: i64 = 1_000;

/// The machines that each name in a table of machines stands for.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Groups {
    /// By the loose form of the name.
    members: HashMap<String, Vec<String>>,
    /// The names that stand for other than one machine.
    several: Vec<String>,
}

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

impl Groups {
    pub(super) fn read<'t>(
        reader: &mut Reader,
        tables: impl Iterator<Item = &'t Table>,
    ) -> Result<Self, Problem> {
        let (mut groups, mut total) = (Self::default(), 0);
        for table in tables {
            let mut table = table.clone();
            choose(reader, &mut table)?;
            let marks = Marks::of(&table, table.column(Role::Count));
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
                    return Err(row.problem(crate::InvalidInstance::TooLarge));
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
        groups.members.values_mut().for_each(|members| {
            let mut seen = Names::default();
            members.retain(|member| seen.all().len() == seen.intern(member) as usize);
        });
        Ok(groups)
    }

    fn add(&mut self, name: &str, machines: &[String]) {
        let members = self.members.entry(loosely(name)).or_default();
        if members.is_empty() && machines.len() != 1 {
            self.several.push(name.to_owned());
        }
        members.extend_from_slice(machines);
    }

    pub(super) fn knows(&self, name: &str) -> bool {
        !self.members.is_empty() && self.members.contains_key(&loosely(name))
    }

    /// The machines that a name stands for: itself, unless the table of machines says otherwise.
    pub(super) fn members<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        let members = if self.members.is_empty() { None } else { self.members.get(&loosely(name)) };
        let members = members.filter(|all| all.len() != 1 || loosely(&all[0]) != loosely(name));
        members.into_iter().flatten().map(String::as_str).chain(members.is_none().then_some(name))
    }

    /// A warning about counts that change nothing, as a slip in a name would cause.
    pub(super) fn unused(&self, machines: &Names) -> Option<String> {
        let is_idle = |name: &&String| {
            self.members(name).next().is_some_and(|first| machines.find(first).is_none())
        };
        listed(self.several.iter().filter(is_idle).map(String::as_str))
            .map(|names| format!("no operation uses {names} of the table of machines"))
    }
}

/// Finds a shop's machines by the names that other tables give them.
pub struct Roster<'a> {
    machines: Lookup,
    groups: &'a Groups,
}

impl<'a> Roster<'a> {
    pub fn new(machines: &Names, groups: &'a Groups) -> Self {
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
