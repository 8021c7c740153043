//! Names the layout of numbers that fit no format, if it is one that people publish.

use super::lines::{self, Line};
use crate::messages::Problem;
use crate::shop::Decimal;

/// So many lines show a layout well enough.
const MAX_LINES: usize = 10_000;

/// A better refusal than a reader's own, if the layout is a known one.
pub(crate) fn diagnose(text: &str) -> Option<Problem> {
    let is_numeric = |line: &Line| line.words().all(|word| word.parse::<Decimal>().is_ok());
    let lines: Vec<_> = lines::all(text).filter(is_numeric).take(MAX_LINES).collect();
    let first = lines.first()?;
    let cause = if is_matrix_of_durations(&lines) {
        "there is one matrix of durations and none of machines, as for a flow shop or an open shop. \
         For a flow shop, save it as a table with a row per job and a titled column per machine"
    } else if is_standard_without_size(&lines) {
        "the size is missing: begin with a line that has the numbers of jobs and machines"
    } else {
        return None;
    };
    Some(first.place.problem(cause))
}

/// Whether a size is followed by a single matrix of that size, either way round.
fn is_matrix_of_durations(lines: &[Line]) -> bool {
    let is_size_on_two_lines = matches!(lines, [a, b, ..] if a.width() == 1 && b.width() == 1);
    let (header, rows) = lines.split_at(if is_size_on_two_lines { 2 } else { 1 });
    let mut numbers = header.iter().flat_map(|line| line.words()).map(str::parse::<usize>);
    let (Some(Ok(jobs)), Some(Ok(machines))) = (numbers.next(), numbers.next()) else {
        return false;
    };
    let has_shape =
        |height, width| rows.len() == height && rows.iter().all(|row| row.width() == width);
    // A smaller matrix could be anything.
    let is_large_enough = machines > 2 || (machines == 2 && jobs > 2);
    is_large_enough
        && (has_shape(jobs, machines) || has_shape(machines, jobs))
        && !rows.iter().all(|&row| holds_pairs(row, machines))
}

/// Whether all lines, the first included, are jobs of the same two or more operations.
fn is_standard_without_size(lines: &[Line]) -> bool {
    let width = lines[0].width();
    width >= 4 && lines.iter().all(|&line| line.width() == width && holds_pairs(line, width / 2))
}

/// Whether a line could be pairs of a machine and a duration, in a shop of so many machines.
fn holds_pairs(line: Line, machines: usize) -> bool {
    let is_machine = |word: &str| word.parse().is_ok_and(|machine: usize| machine <= machines);
    line.width().is_multiple_of(2) && line.words().step_by(2).all(is_machine)
}
