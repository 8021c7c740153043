//! Taillard's format: a matrix of durations, then one of machines, each with a row per job.

use jssp_core::{InvalidInstance, MAX_OPERATIONS};

use super::draft::Draft;
use super::lines::{Line, StatedSize, after_title};
use crate::messages::Problem;
use crate::shop::{Decimal, Shop};

fn is_label(line: Line, label: &str) -> bool {
    line.text.trim_end_matches(':').eq_ignore_ascii_case(label)
}

/// The lines after the title, without the labels of the two matrices.
fn rows(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    after_title(text).filter(|&line| !is_label(line, "times") && !is_label(line, "machines"))
}

/// Whether the file opens with a row of durations, where others have the size.
fn lacks_size(text: &str) -> bool {
    let mut lines = after_title(text);
    let (Some(first), Some(second)) = (lines.next(), lines.next()) else {
        return false;
    };
    let width = first.width();
    width > 2
        && !is_label(second, "times")
        && rows(text).all(|row| row.width() == width)
        && rows(text).count().is_multiple_of(2)
}

/// Whether numbers are laid out as two matrices, and not in the standard format.
pub(crate) fn recognise(text: &str) -> bool {
    let mut lines = after_title(text);
    let (Some(header), Some(first)) = (lines.next(), lines.next()) else {
        return false;
    };
    if is_label(first, "times") || lacks_size(text) {
        return true;
    }
    let Ok(StatedSize { jobs, machines }) = header.size() else {
        return false;
    };
    let is_matrix_row = |line: Line| line.width() == machines as usize;
    if !is_matrix_row(first) {
        return false;
    }
    // A job in the standard format may be as wide, but it is made of pairs, so its width is even.
    // A job in the flexible format, whose header has three numbers, may have an odd width.
    if machines % 2 == 1 && header.width() != 3 {
        return true;
    }
    // Only here does a second matrix follow the line of the last job.
    lines.nth(jobs - 1).is_some_and(|line| is_matrix_row(line) || is_label(line, "machines"))
}

pub(crate) fn parse(text: &str) -> Result<Shop, Problem> {
    let mut matrix_rows = rows(text);
    let header = rows(text).next().ok_or_else(|| Problem::new("the file has no numbers"))?;
    let (jobs, machines) = if lacks_size(text) {
        (rows(text).count() / 2, header.width())
    } else {
        matrix_rows.next();
        let size = header.size()?;
        (size.jobs, size.machines as usize)
    };
    if jobs.saturating_mul(machines) > MAX_OPERATIONS {
        return Err(header.place.problem(InvalidInstance::TooLarge));
    }
    check_shape(header, matrix_rows.clone(), jobs, machines)?;
    let mut draft = Draft::new(Some(machines as u32));
    let machine_rows = matrix_rows.clone().skip(jobs);
    for (duration_row, machine_row) in matrix_rows.zip(machine_rows) {
        read_job(&mut draft, duration_row, machine_row, machines)?;
    }
    draft.finish("Taillard's two matrices")
}

/// Refuses rows that are not exactly two matrices of this size.
fn check_shape<'a>(
    header: Line,
    rows: impl Iterator<Item = Line<'a>>,
    jobs: usize,
    machines: usize,
) -> Result<(), Problem> {
    let mut found = 0;
    for row in rows {
        if found == 2 * jobs {
            return Err(row.place.problem("more follows the matrices: give one instance a file"));
        }
        if row.width() != machines {
            let cause = format!("expected {machines} numbers, but found {}", row.width());
            return Err(row.place.problem(cause));
        }
        found += 1;
    }
    if found < 2 * jobs {
        let cause =
            format!("two matrices of {jobs} rows should follow, but there are {found} rows");
        return Err(header.place.problem(cause));
    }
    Ok(())
}

fn read_job(
    draft: &mut Draft,
    duration_row: Line,
    machine_row: Line,
    machines: usize,
) -> Result<(), Problem> {
    // The machines may count from 0 or from 1.
    let mut is_visited = vec![false; machines + 1];
    for (duration, machine) in duration_row.words().zip(machine_row.words()) {
        let duration = duration_row.duration(duration)?;
        let machine = machine_row.machine(machine)?;
        let place = if duration.is_negative() { duration_row.place } else { machine_row.place };
        draft.push(place, machine, duration)?;
        // This check catches swapped matrices, and a standard file with a wrong size.
        if is_visited[machine as usize] {
            let cause = format!("machine {machine} is twice in a row of the machines' matrix");
            return Err(place.problem(cause));
        }
        is_visited[machine as usize] = true;
    }
    draft.end_job(duration_row.place, Decimal::default())?;
    Ok(())
}
