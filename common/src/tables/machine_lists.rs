//! Cells that list several machines, and names that only look like a list.

use super::Reader;
use super::operations::WORK;
use super::table::{Row, Table};
use crate::cells::Cell;
use crate::messages::{Problem, Setting, quoted};
use crate::options::Role;
use crate::shop::{MachineGroups, Names};

/// Marks that may stand between the machines of a list, or be part of one name.
const LIST_MARKS: [&str; 6] = [",", ";", "/", " or ", " OR ", "\n"];
/// Marks between machines that would work together.
const TOGETHER_MARKS: [&str; 3] = ["+", "&", " and "];
/// The beginnings of names that suggest work on none of the shop's machines.
const ELSEWHERE: [&str; 7] = ["outside", "outsourc", "subcon", "external", "wait", "tbd", "?"];
/// The most warnings about cells that could mean something else.
const MAX_WARNINGS: usize = 3;

/// Splits a cell at any mark of a list.
pub fn split_list(text: &str) -> Vec<&str> {
    let text = text.trim_matches(['[', ']', '{', '}']);
    let mut parts = vec![text];
    for mark in LIST_MARKS.into_iter().chain(["|"]) {
        parts = parts.into_iter().flat_map(|part| part.split(mark)).collect();
    }
    parts
        .into_iter()
        .map(|part| part.trim().trim_matches(['\'', '"']))
        .filter(|part| !part.is_empty())
        .collect()
}

fn is_no_machine(cell: Cell) -> bool {
    cell.is_nothing()
        || ["no machine", "no resource"].iter().any(|words| words.eq_ignore_ascii_case(cell.text))
}

/// Tells the lists in a column of machines from the names that only look like one.
pub struct Lists<'a> {
    table: &'a Table,
    pub column: usize,
    /// Every cell's text.
    cells: Names,
    /// The machines that each of those stands for.
    machines: Vec<Vec<String>>,
}

impl<'a> Lists<'a> {
    pub fn new(
        reader: &mut Reader,
        table: &'a Table,
        groups: &MachineGroups,
    ) -> Result<Self, Problem> {
        let column = table
            .column(Role::Machine)
            .ok_or_else(|| table.problem("the header has no column `machine`"))?;
        let mut lists = Self { table, column, cells: Names::default(), machines: Vec::new() };
        // The first row with each text, for a refusal to point to.
        let mut firsts = Vec::new();
        for row in table.rows() {
            if lists.cells.intern(row.name(Role::Machine)?) as usize == firsts.len() {
                firsts.push(row);
            }
        }
        if !table.columns(Role::Alternative).any(|at| at == column) {
            lists.refuse_routes(reader)?;
        }
        let mut warnings = Vec::new();
        for (name, row) in lists.cells.all().iter().zip(firsts) {
            let (parts, warning) =
                lists.split(reader, name, groups).map_err(|cause| row.problem(cause))?;
            warnings.extend(warning);
            lists.machines.push(parts.into_iter().map(str::to_owned).collect());
        }
        reader.warnings.extend(warnings.into_iter().take(MAX_WARNINGS));
        Ok(lists)
    }

    /// The machines of a cell, with a warning if it could mean something else.
    fn split<'n>(
        &self,
        reader: &Reader,
        name: &'n str,
        groups: &MachineGroups,
    ) -> Result<(Vec<&'n str>, Option<String>), String> {
        let is_machine =
            |part: &str| self.cells.find(part.trim()).is_some() || groups.knows(part.trim());
        let shown = quoted(name);
        let parts = split_list(name);
        if is_no_machine(Cell::text(name)) {
            return Ok((Vec::new(), None));
        } else if groups.knows(name) || parts.is_empty() {
            return Ok((vec![name], None));
        } else if self.table.columns(Role::Alternative).any(|at| at == self.column) {
            return Ok((parts, None));
        } else if name.contains('|') {
            return Ok((
                name.split('|').map(str::trim).filter(|part| !part.is_empty()).collect(),
                None,
            ));
        }
        let mut together = TOGETHER_MARKS.into_iter().filter(|mark| name.contains(mark));
        if together.any(|mark| name.split(mark).all(is_machine)) {
            return Err(format!(
                "{shown} names several machines at once, but an operation has one: write | between alternatives"
            ));
        }
        // `Mill 1 / Mill 2`, of which one is a machine elsewhere.
        let stem = |part: &'n str| part.trim_end_matches(|c: char| c.is_ascii_digit());
        let are_alike =
            parts.iter().all(|&part| stem(part) == stem(parts[0]) && stem(part) != part)
                && stem(parts[0]).contains(char::is_alphabetic);
        let offers =
            (are_alike || name.contains(" or ")) && parts.iter().any(|part| is_machine(part));
        if parts.len() > 1 && (offers || parts.iter().all(|part| is_machine(part))) {
            let warning = format!(
                "{shown} is taken as a list of alternative machines; write | between them to be sure"
            );
            return Ok((parts, Some(warning)));
        }
        Ok((vec![name], self.doubt_about_name(reader, name)))
    }

    /// A warning if a cell that is taken as one machine's name may not be meant as one.
    fn doubt_about_name(&self, reader: &Reader, name: &str) -> Option<String> {
        let shown = quoted(name);
        let lower_case = name.to_lowercase();
        if split_list(name).len() > 1 || name.contains('+') || name.contains(" & ") {
            let flag = reader.flag(Role::Alternative, self.table, self.column);
            Some(format!(
                "{shown} is taken as one machine; if it lists alternatives, \
                 write | between them, or give {flag}"
            ))
        } else if ["any", "all", "either"].contains(&lower_case.as_str()) {
            Some(format!("{shown} is taken as one machine's name; write | between alternatives"))
        } else if ELSEWHERE.iter().any(|start| lower_case.starts_with(start)) {
            Some(format!(
                "{shown} is taken as a machine, which does one job at a time; \
                 write - for a step on no machine"
            ))
        } else {
            None
        }
    }

    /// Refuses `A,B` beside `4,2`, which is no time of 4.2.
    fn refuse_routes(&self, reader: &Reader) -> Result<(), Problem> {
        let Self { table, column, .. } = *self;
        let Some(time) = WORK.into_iter().find_map(|role| table.column(role)) else {
            return Ok(());
        };
        let lists = |row: &Row, mark: &str| {
            let count = |at| row.at(at).map_or(0, |cell| cell.text.split(mark).count());
            count(column) > 1 && count(column) == count(time)
        };
        for mark in [",", ";", "/", ">", "-"] {
            let Some(row) = table
                .rows()
                .find(|row| lists(row, mark) && !row.at(time).is_some_and(Cell::is_nothing))
            else {
                continue;
            };
            // A name with a comma meets a decimal comma only by chance.
            let has_mark = |row: &Row, at| row.at(at).is_some_and(|cell| cell.text.contains(mark));
            if table
                .rows()
                .all(|row| lists(&row, mark) || !(has_mark(&row, column) || has_mark(&row, time)))
            {
                let [machines, times] =
                    [column, time].map(|at| quoted(row.at(at).map_or("", |cell| cell.text)));
                let route = Setting::column(Role::Route, &table.titles[column].text);
                let flag = reader.options.dialect.spell(&route);
                let cause = format!(
                    "{machines} with the times {times} could be a job's steps, or alternatives: give {flag} for steps, or write | in both cells for alternatives"
                );
                return Err(row.problem(cause).advising(route));
            }
        }
        Ok(())
    }

    /// Whether a text is the name of one machine somewhere in the column.
    pub fn is_name(&self, text: &str) -> bool {
        self.cells.find(text).is_some_and(|at| self.machines[at as usize].len() == 1)
    }

    /// The names in a row's cell, of which a step on no machine has none.
    pub fn of(&self, row: Row) -> &[String] {
        let cell = row.at(self.column).and_then(|cell| self.cells.find(cell.text));
        cell.map_or(&[], |cell| &self.machines[cell as usize])
    }
}
