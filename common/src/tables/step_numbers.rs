//! The column that numbers a job's steps, and the number in a label such as `OP20`.

use std::collections::{HashMap, HashSet};

use super::operations::WORK;
use super::table::vocabulary::{STEP, TIMID_STEP_TIER};
use super::table::{Table, Title};
use super::{Reader, job_names};
use crate::cells::{Cell, DecimalMarks};
use crate::messages::{Problem, Setting, quoted};
use crate::options::Role;
use crate::shop::Decimal;

/// Chooses the column of the steps, and gives each row's number if there is one. `jobs` has each
/// row's job.
pub fn choose(
    reader: &mut Reader,
    table: &mut Table,
    jobs: &[u32],
) -> Result<Option<Vec<Decimal>>, Problem> {
    let best = best_column(reader, table, jobs)?;
    table.unassign(Role::Step);
    let Some((column, numbers)) = best else {
        reader.notes.push("steps in the order of the rows".to_owned());
        return Ok(None);
    };
    table.assign(Role::Step, column);
    // Where the steps start again in a row without a job, a new job's name has been left out.
    for row in table.rows().skip(1) {
        let above = row.index - 1;
        let is_same_job = row.continues() && jobs[above] == jobs[row.index];
        if is_same_job && numbers[row.index].rank() < numbers[above].rank() {
            return Err(row.missing(Role::Job));
        }
    }
    Ok(Some(numbers))
}

/// The likeliest column of steps, with each row's number in it.
fn best_column(
    reader: &Reader,
    table: &Table,
    jobs: &[u32],
) -> Result<Option<(usize, Vec<Decimal>)>, Problem> {
    let candidates = match table.column(Role::Step) {
        Some(chosen) => vec![(0, chosen)],
        None => table.candidates(STEP),
    };
    let mut best = None;
    for (rank, column) in candidates {
        // A title such as `Process` counts only if its cells number each job's rows cleanly.
        let is_doubtful = Title::tier_of(rank) >= TIMID_STEP_TIER;
        let numbers = match numbers(table, column, jobs) {
            Ok(Some(numbers)) => numbers,
            Err(problem) if !is_doubtful && best.is_none() => {
                let ignore = reader.flag(Role::Ignore, table, column);
                let problem =
                    problem.and(&format!("; to go by the order of the rows, give {ignore}"));
                return Err(
                    problem.advising(Setting::column(Role::Ignore, &table.titles[column].text))
                );
            }
            _ => continue,
        };
        let step_count = jobs.iter().zip(&numbers).collect::<HashSet<_>>().len();
        let has_repeats = step_count < jobs.len();
        if is_doubtful && has_repeats {
            continue;
        }
        // A number that never changes within a job, such as SAP's sequence, gives way to one that
        // does.
        let changes_within_job = step_count > job_names::count_distinct(jobs);
        if best.is_none() || changes_within_job {
            best = Some((column, numbers));
        }
        if changes_within_job || !has_repeats {
            break;
        }
    }
    Ok(best)
}

/// Which of the numbers in a label is the step's.
#[derive(Clone, Copy)]
enum NumberInLabel {
    /// As in `10 Saw`.
    First,
    /// As in `J1-O2`.
    Last,
}

/// The number of a step such as `20` or `OP20`.
pub fn step_number(label: &str) -> Option<Decimal> {
    if let Ok(number) = label.parse() {
        return Some(number);
    }
    let (_, number) = split_label(label, NumberInLabel::Last)
        .or_else(|| split_label(label, NumberInLabel::First))?;
    Some(number)
}

/// A label's text before a number, and that number: `op` and 20 for `OP-20`.
fn split_label(label: &str, which: NumberInLabel) -> Option<(String, Decimal)> {
    let is_digit = |c: char| c.is_ascii_digit();
    let (start, end) = match which {
        NumberInLabel::Last => (label.trim_end_matches(is_digit).len(), label.len()),
        NumberInLabel::First => {
            let start = label.find(is_digit)?;
            (start, label.len() - label[start..].trim_start_matches(is_digit).len())
        }
    };
    // `3D print` and `5-axis mill` are words, and `10 Saw` or `10 - Saw` is a number.
    let rest = &label[end..];
    let stands_apart = match rest.strip_prefix(['-', '.']) {
        Some(after) => !after.starts_with(|c: char| c.is_lowercase() || is_digit(c)),
        None => rest.is_empty() || rest.starts_with([' ', ':', ')', '_']),
    };
    if !stands_apart {
        return None;
    }
    let prefix =
        label[..start].chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase);
    Some((prefix.collect(), label[start..end].parse().ok()?))
}

/// The number in each row's label, where that begins as the labels above it do.
fn label_numbers(
    cells: &[Option<Cell>],
    jobs: &[u32],
    which: NumberInLabel,
) -> Vec<Option<Decimal>> {
    let mut prefixes = HashMap::new();
    let mut numbers = Vec::new();
    for (cell, &job) in cells.iter().zip(jobs) {
        let Some((prefix, number)) = cell.and_then(|cell| split_label(cell.text, which)) else {
            numbers.push(None);
            continue;
        };
        // Before a last number, as in `J1-O2`, each job may have a beginning of its own.
        let scope = match which {
            NumberInLabel::Last => Some(job),
            NumberInLabel::First => None,
        };
        let usual = prefixes.entry(scope).or_insert_with(|| prefix.clone());
        numbers.push((*usual == prefix).then_some(number));
    }
    numbers
}

/// Whether most rows have a number, and those are out of order. The other rows then cannot be
/// placed among them.
fn mostly_numbered_out_of_order(numbers: &[Option<Decimal>], jobs: &[u32]) -> bool {
    let numbered: Vec<_> = jobs
        .iter()
        .zip(numbers)
        .filter_map(|(job, number)| Some((job, number.as_ref()?.rank())))
        .collect();
    let goes_back = numbered
        .array_windows()
        .any(|[(job, step), (next_job, next_step)]| job == next_job && step > next_step);
    2 * numbered.len() > jobs.len() && goes_back
}

/// Each row's number in a column; none if the column holds words.
pub fn numbers(
    table: &Table,
    column: usize,
    jobs: &[u32],
) -> Result<Option<Vec<Decimal>>, Problem> {
    if !table.filled(column).any(|cell| cell.text.contains(|c: char| c.is_ascii_digit())) {
        return Ok(None);
    }
    let mut cells = Vec::new();
    for row in table.rows() {
        cells.push(row.usable(column, Role::Step)?);
    }
    let has_labels = !cells.iter().flatten().all(|cell| cell.is_number());
    let by_first =
        if has_labels { label_numbers(&cells, jobs, NumberInLabel::First) } else { Vec::new() };
    if !cells.iter().flatten().any(|cell| cell.is_number()) {
        let by_last = label_numbers(&cells, jobs, NumberInLabel::Last);
        let complete =
            |numbers: &[Option<Decimal>]| numbers.iter().copied().collect::<Option<Vec<_>>>();
        if let Some(numbers) = complete(&by_last).or_else(|| complete(&by_first)) {
            return Ok(Some(numbers));
        }
        if !mostly_numbered_out_of_order(&by_first, jobs) {
            return Ok(None);
        }
    }
    let times = WORK.into_iter().chain([Role::Release]).flat_map(|role| table.columns(role));
    let marks = DecimalMarks::of(table, [column]).or(DecimalMarks::of(table, times));
    let mut numbers = Vec::new();
    for (row, cell) in table.rows().zip(cells) {
        let cell = cell.ok_or_else(|| row.missing(Role::Step))?;
        let in_label = by_first.get(row.index).copied().flatten();
        numbers.push(match (marks.number(cell), in_label) {
            (Ok(number), _) => number.shown(9),
            (Err(_), Some(number)) => number,
            (Err(doubt), None) if cell.is_number() => return Err(row.problem(doubt)),
            (Err(_), None) => {
                return Err(row.problem(format!("the step {} is not a number", quoted(cell.text))));
            }
        });
    }
    Ok(Some(numbers))
}
