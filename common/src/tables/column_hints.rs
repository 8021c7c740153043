//! What the title and the cells of a column without a role suggest that it holds.

use super::foreign_titles::foreign_role;
use super::job_names;
use super::step_numbers;
use super::steps::{Routes, Step};
use super::table::vocabulary::*;
use super::table::{Measure, Per, Row, Table, Title};
use crate::shop::Lookup;

/// Words of titles, each with the role that they hint at. The first match counts.
const HINTS: &[(Role, &str)] = &[
    (
        Role::After,
        "predecessor preceding precedence depend dependency prerequisite after previous component child",
    ),
    (Role::Before, "successor parent next feeds"),
    (Role::Setup, "setup changeover teardown cleanup cleaning preparation"),
    (
        Role::Wait,
        "wait queue move transport transfer travel transit lag delay lead cooling drying curing buffer",
    ),
    (Role::Due, "due deadline delivery promise ship finish end"),
    (Role::Release, "release start earliest arrival ready available begin"),
    (Role::Quantity, "quantity piece size demand amount count volume"),
];

/// Whether a title is that of a code, such as `Drawing no` or `ID`.
pub fn is_code(title: &Title) -> bool {
    title.ending.is_some()
        || (title.subject.is_empty() && title.measure == Measure::None)
        || title.mentions("id no index row line unnamed")
}

/// The role that a title hints at.
pub fn hint(title: &Title) -> Option<Role> {
    if title.mentions("quantity") && title.per == Per::Nothing && title.measure == Measure::None {
        return Some(Role::Quantity);
    }
    let hinted = HINTS.iter().find(|(_, words)| title.mentions(words)).map(|(role, _)| *role);
    match (hinted, title.per) {
        (None | Some(Role::Quantity), Per::Pieces(_)) => Some(Role::UnitTime),
        (None | Some(Role::Quantity), Per::Time) => Some(Role::Rate),
        (None, _) if title.rank(UNIT_TIME).is_some() => Some(Role::UnitTime),
        (None, _) if title.measure == Measure::Time || title.rank(DURATION).is_some() => {
            Some(Role::Duration)
        }
        (None, _) => {
            foreign_role(title).map(|role| if role == Role::Count { Role::Quantity } else { role })
        }
        _ => hinted,
    }
}

/// Whether most of a column's cells name a job other than their own.
pub fn names_jobs(table: &Table, column: usize, jobs: &Lookup, is_numeric: bool) -> bool {
    let own = job_names::key(table);
    let names_other = |row: &Row| {
        let Some(cell) = row.at(column) else { return false };
        let is_own =
            |name: &str| own.iter().any(|&at| row.at(at).is_some_and(|own| own.text == name));
        cell.text
            .split([',', ';', '|'])
            .map(str::trim)
            .any(|name| !is_own(name) && jobs.find(name).is_some())
    };
    // Machines and steps may be lettered or numbered as jobs are, but have no blanks.
    let has_blanks = table.filled(column).count() < table.len();
    let is_hinted = matches!(hint(&table.titles[column]), Some(Role::After | Role::Before));
    (is_hinted || (has_blanks && !is_numeric))
        && 2 * table.rows().filter(names_other).count() > table.filled(column).count()
}

/// Whether a column's cells are all machines of other rows than their own.
pub fn names_machines(table: &Table, column: usize) -> bool {
    let Some(machine) = table.column(Role::Machine) else { return false };
    let pairs = || table.rows().filter_map(|row| Some((row.at(column)?, row.at(machine)?)));
    if pairs().next().is_none() || pairs().any(|(cell, own)| cell == own || cell.is_number()) {
        return false;
    }
    let machines = Lookup::new(table.filled(machine).map(|cell| cell.text));
    pairs().all(|(cell, own)| {
        let found = machines.find(cell.text);
        cell.is_nothing() || (found.is_some() && found != machines.find(own.text))
    })
}

/// Whether a column that is titled like a machine has several names for some one of the machines.
pub fn divides_machines(table: &Table, column: usize) -> bool {
    let is_titled = table.titles[column].rank(MACHINE).is_some();
    table.column(Role::Machine).filter(|_| is_titled).is_some_and(|machine| {
        !job_names::determines(&job_names::codes(table, machine), &job_names::codes(table, column))
    })
}

/// Whether a column such as `Next Operation` only repeats the numbers of the steps.
pub fn names_own_steps(table: &Table, column: usize) -> bool {
    let title = &table.titles[column];
    let is_titled = title.mentions("previous next") && title.mentions("operation step sequence");
    table.column(Role::Step).filter(|_| is_titled).is_some_and(|step| {
        let steps = Lookup::new(table.filled(step).map(|cell| cell.text));
        table.filled(column).all(|cell| cell.is_zero() || steps.find(cell.text).is_some())
    })
}

/// Whether a column numbers each job's rows in an order other than the one that is used.
pub fn reorders(table: &Table, column: usize, routes: &Routes, is_numeric: bool) -> bool {
    let title = &table.titles[column];
    let has_step_word = title.mentions("sequence step operation position order stage task");
    let is_hinted = (has_step_word && title.measure == Measure::None)
        || foreign_role(title) == Some(Role::Step);
    let is_unknown = !table.has(Role::Step)
        && hint(title).is_none()
        && (!is_numeric || is_code(title) || starts_alike(table, column, routes));
    if !(is_hinted || is_unknown) || title.rank(MACHINE).is_some() {
        return false;
    }
    let Ok(Some(numbers)) = step_numbers::numbers(table, column, &routes.of_row) else {
        return false;
    };
    let ranks = |steps: &Vec<Step>| {
        steps.iter().map(|step| numbers[step.rows[0]].rank()).collect::<Vec<_>>()
    };
    routes.steps.iter().any(|steps| !ranks(steps).is_sorted())
        && (is_hinted || starts_alike(table, column, routes))
}

/// Whether each job has the same smallest value in a column, as it has of its steps.
fn starts_alike(table: &Table, column: usize, routes: &Routes) -> bool {
    let smallest = |steps: &Vec<Step>| {
        let texts = steps.iter().filter_map(|step| table.row(step.rows[0]).at(column));
        texts.map(|cell| (cell.text.len(), cell.text)).min()
    };
    routes.steps.iter().all(|steps| smallest(steps) == smallest(&routes.steps[0]))
}

/// Whether a column that is titled like an order changes within a job.
pub fn splits(table: &Table, column: usize, routes: &Routes) -> bool {
    let title = &table.titles[column];
    let codes = || job_names::codes(table, column);
    (title.rank(JOB).is_some() || foreign_role(title) == Some(Role::Job))
        && !job_names::determines(&routes.of_row, &codes())
        && codes().windows(2).any(|pair| pair[0] == pair[1])
}
