//! Rows that need no more work, by a column of statuses or of ticks.

use std::collections::HashMap;

use super::table::vocabulary::{DUE, QUANTITY, WEIGHT};
use super::table::{Measure, Row, Table, Title};
use super::{Reader, job_names};
use crate::cells::Cell;
use crate::messages::{Problem, quoted};
use crate::options::Role;

/// Words of a status, of which the last are systems' codes.
const OVER: &str = "done complete completed finished closed cancelled canceled cnf teco";
const OVER_CODES: [&str; 2] = ["c", "x"];
/// Words of a status that leave it open how much is left.
const UNDER_WAY: &str = "hold started running progress partial partially partly";

/// Words of titles that mark work as done, and the cells that say so.
const TICKED: &str = "done complete completed finished closed cancelled canceled";
const TICKS: [&str; 7] = ["true", "yes", "y", "x", "✓", "done", "1"];

fn says(cell: Cell, list: &str) -> bool {
    let text = cell.text.to_lowercase();
    let mut words = text.split([' ', '-', '_']);
    !text.starts_with("not") && words.any(|word| list.split(' ').any(|known| known == word))
}

fn is_of_statuses(title: &Title) -> bool {
    title.mentions("status state")
}

fn is_of_ticks(title: &Title) -> bool {
    title.mentions(TICKED) && title.measure == Measure::None && !is_of_statuses(title)
}

fn is_over(title: &Title, cell: Cell) -> bool {
    let text = cell.text.to_lowercase();
    match is_of_ticks(title) {
        true => TICKS.contains(&&*text) && !title.mentions("quantity percent piece"),
        false => says(cell, OVER) && !says(cell, UNDER_WAY) || OVER_CODES.contains(&&*text),
    }
}

/// Whether a column is one of statuses, ticks or amounts that are done.
pub fn is_about(table: &Table, column: usize) -> bool {
    let title = &table.titles[column];
    is_of_statuses(title) || is_of_ticks(title) && !table.filled(column).any(Cell::is_date)
}

/// Whether such a column marks some row as needing no more work.
pub fn marks_any(table: &Table, column: usize) -> bool {
    is_about(table, column) && table.filled(column).any(|cell| is_over(&table.titles[column], cell))
}

/// The warning about such a column that is not used. Only operations `can_be_left_out`.
pub fn warning(
    reader: &Reader,
    table: &Table,
    column: usize,
    can_be_left_out: bool,
) -> Option<String> {
    let title = &table.titles[column];
    let shown = table.quoted(column);
    let planned = |cell: Cell| {
        format!(
            "{shown} is not used, so a row that is {} is planned like any other",
            quoted(cell.text)
        )
    };
    if let Some(cell) = table.filled(column).find(|&cell| is_over(title, cell)) {
        let remedy = match can_be_left_out {
            true => format!("{} leaves those out", reader.flag(Role::Status, table, column)),
            false => "delete what needs no more work".to_owned(),
        };
        return Some(format!("{}: {remedy}", planned(cell)));
    }
    if is_of_statuses(title) {
        let cell = table.filled(column).find(|&cell| says(cell, UNDER_WAY))?;
        return Some(format!("{}: give it the time that is left", planned(cell)));
    }
    let is_some = |cell: Cell| cell.is_number() && cell.text.contains(|c| ('1'..='9').contains(&c));
    let warning = format!("{shown} is not used, so work that is done is planned again: reduce it");
    table.filled(column).any(is_some).then_some(warning)
}

/// Drops the rows that the column which the user named as the status marks as done or cancelled.
pub fn without_finished(reader: &mut Reader, mut table: Table) -> Result<Table, Problem> {
    let Some(column) = table.column(Role::Status) else { return Ok(table) };
    let is_finished = |row: Row| {
        let mut columns = row.table.columns(Role::Status);
        columns.any(|at| row.at(at).is_some_and(|cell| is_over(&row.table.titles[at], cell)))
    };
    let is_of_whole_jobs = table.rows().all(|row| !row.continues() || row.at(column).is_none());
    let heads_others =
        |row: &Row| row.index + 1 < table.len() && table.row(row.index + 1).continues();
    if let Some(row) = table.rows().filter(|&row| is_finished(row)).find(heads_others)
        && is_of_whole_jobs
    {
        let title = table.quoted(column);
        return Err(row.problem(format!(
            "{title} may be the whole job's, or this step's: fill it in on each of the job's rows"
        )));
    }
    let finished: Vec<_> = table.rows().map(is_finished).collect();
    let Some(first) = finished.iter().position(|&is_finished| is_finished) else {
        return Ok(table);
    };
    let count = finished.iter().filter(|&&is_finished| is_finished).count();
    if count == table.len() {
        return Err(table.problem(format!("by {} no work is left", table.quoted(column))));
    }
    let more = if count > 1 { format!(" and {} more", count - 1) } else { String::new() };
    let place = table.row(first).place();
    reader.notes.push(format!("leaving out {place}{more}, as done or cancelled"));
    // A job's first row may be the only one with its due date or its quantity.
    for wanted in [DUE, WEIGHT, QUANTITY] {
        let best = table.candidates(wanted).first().map(|&(_, at)| table.filled(at).count());
        if best.is_some_and(|filled| (1..table.len()).contains(&filled)) {
            table.pick_leftmost(&[wanted]);
        }
    }
    let mut firsts = HashMap::new();
    for (row, job) in job_names::names(&table)?.1.into_iter().enumerate() {
        let first = *firsts.entry(job).or_insert(row);
        if finished[first] {
            table.continue_from(row, first);
        }
    }
    Ok(table.select((0..finished.len()).filter(|&row| !finished[row])))
}
