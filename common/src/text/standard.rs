//! The standard format: `jobs machines`, then a line of `machine duration` pairs for each job.

use std::fmt::Write;

use jssp_core::Instance;

use super::draft::Draft;
use super::lines::{Line, StatedSize, after_title};
use crate::messages::Problem;
use crate::shop::{Decimal, Shop};

/// An instance in the standard format, which has no place for release times, downtime or any
/// constraint of a real shop. [`Shop::to_shop_file`] writes those.
pub fn write_standard(instance: &Instance) -> String {
    let mut text = format!("{} {}\n", instance.job_count(), instance.machine_count());
    for job in instance.jobs() {
        for step in instance.route(job) {
            let _ = write!(text, "{} {} ", step.machine.0, step.duration);
        }
        text.pop();
        text.push('\n');
    }
    text
}

pub(crate) fn parse(text: &str) -> Result<Shop, Problem> {
    let mut lines = after_title(text).peekable();
    let header = lines.next().ok_or_else(|| Problem::new("the file has only comments"))?;
    let StatedSize { jobs, machines } = header.size()?;
    match header.width() {
        2 => {}
        3 => {
            let cause = "a third number marks the flexible format, `fjs`";
            return Err(header.place.problem(cause));
        }
        _ => return Err(header.place.problem("expected only the numbers of jobs and machines")),
    }
    let mut draft = Draft::new(Some(machines));
    let mut all_were_full = true;
    let mut all_had_end_marks = true;
    for job in 0..jobs {
        let Some(line) = lines.next() else {
            let cause = format!("{jobs} jobs are announced, but the file ends after {job}");
            return Err(header.place.problem(cause));
        };
        let has_end_mark = read_job(line, &mut draft)?;
        let is_full = draft.end_job(line.place, Decimal::default())? >= machines as usize;
        // Jobs may differ in length, so a short last job proves nothing. It is taken as cut off
        // only if it lacks what two or more jobs before it all had, and its line does not end.
        let lacks_what_others_had = all_had_end_marks || (all_were_full && !is_full);
        let breaks_pattern = job >= 2 && !has_end_mark && lacks_what_others_had;
        if breaks_pattern && lines.peek().is_none() && !text.ends_with('\n') {
            let cause = "the file seems cut off in its last job; if it is whole, end the line";
            return Err(line.place.problem(cause));
        }
        all_were_full &= is_full;
        all_had_end_marks &= has_end_mark;
    }
    let operations = draft.operation_count();
    let mut shop = draft.finish("the standard format")?;
    // Some collections add a line with a bound, and then perhaps a solution.
    if let Some(bound) = lines.next() {
        if bound.width() > 1 || !is_number(bound.text) {
            return Err(bound.place.problem(format!("more follows the {jobs} announced jobs")));
        }
        if !is_solution_or_nothing(lines, operations) {
            let cause = format!("what follows this bound is no order of {operations} operations");
            return Err(bound.place.problem(cause));
        }
        shop.notes.push(format!("the bound and solution from {} on are not used", bound.place));
    }
    Ok(shop)
}

fn is_number(word: &str) -> bool {
    word.parse::<Decimal>().is_ok()
}

/// Whether the lines hold a number for each operation, or nothing at all.
fn is_solution_or_nothing<'a>(lines: impl Iterator<Item = Line<'a>>, operations: usize) -> bool {
    let mut count = 0;
    for word in lines.flat_map(Line::words) {
        if !is_number(word) {
            return false;
        }
        count += 1;
    }
    count == 0 || count == operations
}

/// Adds a line's operations, and tells whether it ends in the mark `-1 -1`.
fn read_job(line: Line, draft: &mut Draft) -> Result<bool, Problem> {
    let mut words = line.words();
    while let Some(machine) = words.next() {
        match (machine, words.next()) {
            ("-1", Some("-1")) if words.next().is_none() => return Ok(true),
            (_, Some(duration)) => {
                draft.push(line.place, line.machine(machine)?, line.duration(duration)?)?;
            }
            (_, None) => {
                let machine = line.machine(machine)?;
                return Err(line.place.problem(format!("machine {machine} has no duration")));
            }
        }
    }
    Ok(false)
}
