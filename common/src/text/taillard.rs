//! Taillard's format: a matrix of durations, then one of machines, each with a row per job.

use jssp_core::{InvalidInstance, MAX_OPERATIONS};

use super::draft::Draft;
use super::lines::{self, Line, after_title};
use crate::messages::Problem;
use crate::shop::{Decimal, Shop};

fn is_label(line: Line, label: &str) -> bool {
    line.text.trim_end_matches(':').eq_ignore_ascii_case(label)
}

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
    let Ok((jobs, machines)) = header.size() else {
        return false;
    };
    // A standard job can have as many numbers as there are machines, but never an odd count,
    // and no such line follows the last job.
    let fits = |line: Line| line.width() == machines as usize;
    let odd = machines % 2 == 1 && header.width() != 3;
    fits(first) && (odd || lines.nth(jobs - 1).is_some_and(|l| fits(l) || is_label(l, "machines")))
}

pub(crate) fn parse(text: &str) -> Result<Shop, Problem> {
    let mut durations = rows(text);
    let header = rows(text).next().ok_or_else(|| Problem::new("the file has no numbers"))?;
    let (jobs, width) = if lacks_size(text) {
        (rows(text).count() / 2, header.width())
    } else {
        durations.next();
        header.size().map(|(jobs, machines)| (jobs, machines as usize))?
    };
    if jobs.saturating_mul(width) > MAX_OPERATIONS {
        return Err(header.place.problem(InvalidInstance::TooLarge));
    }
    let mut found = 0;
    for row in durations.clone() {
        if found == 2 * jobs {
            return Err(row.place.problem("more follows the matrices: give one instance a file"));
        }
        if row.width() != width {
            let cause = format!("expected {width} numbers, but found {}", row.width());
            return Err(row.place.problem(cause));
        }
        found += 1;
    }
    if found < 2 * jobs {
        let cause =
            format!("two matrices of {jobs} rows should follow, but there are {found} rows");
        return Err(header.place.problem(cause));
    }
    let mut draft = Draft::new(Some(width as u32));
    for (durations, machines) in durations.clone().zip(durations.skip(jobs)) {
        let mut visited = vec![false; width + 1];
        for (duration, machine) in durations.words().zip(machines.words()) {
            let (duration, machine) = (durations.duration(duration)?, machines.machine(machine)?);
            let place = if duration.is_negative() { durations.place } else { machines.place };
            draft.push(place, machine, duration)?;
            // This is what tells the two matrices apart, and both from a miscounted standard file.
            if std::mem::replace(&mut visited[machine as usize], true) {
                let cause = format!("machine {machine} is twice in a row of the machines' matrix");
                return Err(place.problem(cause));
            }
        }
        draft.end_job(durations.place, Decimal::default())?;
    }
    draft.finish("Taillard's two matrices")
}

/// What numbers that fit no format look like, if that is a layout which people publish.
pub(crate) fn near_miss(text: &str) -> Option<Problem> {
    let is_numeric = |line: &Line| line.words().all(|word| word.parse::<Decimal>().is_ok());
    let lines: Vec<_> = lines::all(text).filter(is_numeric).take(10_000).collect();
    let start = lines.iter().take(2).take_while(|line| line.width() == 1).count().max(1);
    let (header, rows) = lines.split_at_checked(start)?;
    let mut sizes =
        header.iter().flat_map(|line| line.words()).map(|word| word.parse::<usize>().ok());
    let is_matrix =
        |(height, width)| rows.len() == height && rows.iter().all(|row| row.width() == width);
    let is_pairs = |line: &Line| {
        let machines = line.words().step_by(2).map(|word| word.parse::<usize>().ok());
        line.width() == lines[0].width()
            && machines
                .into_iter()
                .all(|machine| machine.is_some_and(|machine| 2 * machine <= line.width()))
    };
    let cause = match sizes.next().flatten().zip(sizes.next().flatten()) {
        Some((jobs, machines))
            if (machines > 2 || machines == 2 && jobs > 2)
                && (is_matrix((jobs, machines)) || is_matrix((machines, jobs)))
                && !is_job_shop(rows, machines) =>
        {
            "there is one matrix of durations and none of machines, as for a flow shop or an open shop. \
             For a flow shop, save it as a table with a row per job and a titled column per machine"
        }
        _ if lines[0].width() > 3
            && lines[0].width().is_multiple_of(2)
            && lines.iter().all(is_pairs) =>
        {
            "the size is missing: begin with a line that has the numbers of jobs and machines"
        }
        _ => return None,
    };
    Some(lines[0].place.problem(cause))
}

/// Whether every other number of each row could be a machine.
fn is_job_shop(rows: &[Line], machines: usize) -> bool {
    let is_machine = |word: &str| word.parse().is_ok_and(|machine: usize| machine <= machines);
    rows.iter().all(|row| row.width().is_multiple_of(2) && row.words().step_by(2).all(is_machine))
}
