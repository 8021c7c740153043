//! Each operation's family, from the column whose values the changeovers name.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::Reader;
use super::changeovers::Changeovers;
use super::job_operations::Operation;
use super::parts::Parts;
use super::table::Table;
use super::table::vocabulary::FAMILY;
use crate::cells::Cell;
use crate::messages::Problem;
use crate::options::Role;
use crate::shop::{Lookup, Names};

/// Why a column may hold the families, the best reason first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reason {
    Titled,
    NamesProductsOrJobs,
    HoldsText,
}

/// A column that may hold the families. The fields are compared in order, and the least is best.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    names_no_family: bool,
    reason: Reason,
    families_named: Reverse<usize>,
    /// The operations come before the orders.
    table: usize,
    column: usize,
}

/// Gives each operation its family, and returns the families' names. Without changeovers there are
/// none.
pub fn read(
    reader: &Reader,
    parts: &mut Parts,
    changeovers: &Changeovers,
    operations: &mut [Vec<Operation>],
) -> Result<Names, Problem> {
    let mut families = Names::default();
    let Some(first) = changeovers.first() else { return Ok(families) };
    let mut tables = vec![&mut parts.table];
    tables.extend(parts.orders.as_mut().map(|orders| &mut orders.table));
    if !tables.iter().any(|table| table.has(Role::Family)) {
        let Some(best) = best_column(&tables, &changeovers.families()) else {
            let flag = reader.options.dialect.say("column", "family=TITLE");
            return Err(first.problem(format!(
                "no column of the operations has these families: add one, or name it with {flag}"
            )));
        };
        tables[best.table].assign(Role::Family, best.column);
    }
    for (job, operations) in parts.jobs.iter().zip(operations) {
        let of_order = match parts.order(job) {
            Some(row) => row.get(Role::Family)?,
            None => None,
        };
        for operation in operations {
            let own = parts.table.row(operation.options[0].row).get(Role::Family)?;
            let cell = own.or(of_order).filter(|cell| !cell.is_nothing());
            operation.family = cell.map(|cell| families.intern(cell.text));
        }
    }
    Ok(families)
}

fn best_column(tables: &[&mut Table], families: &Lookup) -> Option<Candidate> {
    let mut candidates = Vec::new();
    for (index, table) in tables.iter().enumerate() {
        for (column, reason) in possible_columns(table) {
            let named: HashSet<_> =
                table.filled(column).filter_map(|cell| families.find(cell.text)).collect();
            if !named.is_empty() || (reason == Reason::Titled && table.has_values(column)) {
                candidates.push(Candidate {
                    names_no_family: named.is_empty(),
                    reason,
                    families_named: Reverse(named.len()),
                    table: index,
                    column,
                });
            }
        }
    }
    candidates.into_iter().min()
}

fn possible_columns(table: &Table) -> Vec<(usize, Reason)> {
    let mut columns = Vec::new();
    for (_, column) in table.candidates(FAMILY) {
        columns.push((column, Reason::Titled));
    }
    for role in [Role::Product, Role::Job] {
        if let Some(column) = table.column(role) {
            columns.push((column, Reason::NamesProductsOrJobs));
        }
    }
    for column in table.unused() {
        if !table.filled(column).all(Cell::is_number) {
            columns.push((column, Reason::HoldsText));
        }
    }
    columns
}
