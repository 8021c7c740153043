//! The standard format: `jobs machines`, then a line of `machine duration` pairs for each job.

use std::fmt::Write;

use jssp_core::Instance;

use super::draft::Draft;
use super::lines::{Line, after_title};
use crate::messages::Problem;
use crate::shop::{Decimal, Shop};

/// An instance in the standard format, which has no place for release times, downtime or any rule
/// of a real shop. [`Shop::to_shop_file`] writes those.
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
    let (jobs, machines) = header.size()?;
    match header.width() {
        2 => {}
        3 => {
            let cause = "a third number marks the flexible format, `fjs`";
            return Err(header.place.problem(cause));
        }
        _ => return Err(header.place.problem("expected only the numbers of jobs and machines")),
    }
    let mut draft = Draft::new(Some(machines));
    let (mut all_full, mut all_marked) = (true, true);
    for job in 0..jobs {
        let Some(line) = lines.next() else {
            let cause = format!("{jobs} jobs are announced, but the file ends after {job}");
            return Err(header.place.problem(cause));
        };
        let marked = read_job(line, &mut draft)?;
        let full = draft.end_job(line.place, Decimal::default())? >= machines as usize;
        // Jobs may differ in length, so only a break in the pattern shows a cut in the last one.
        let breaks_pattern = job >= 2 && !marked && (all_marked || all_full && !full);
        if breaks_pattern && lines.peek().is_none() && !text.ends_with('\n') {
            let cause = "the file seems cut off in its last job; if it is whole, end the line";
            return Err(line.place.problem(cause));
        }
        (all_full, all_marked) = (all_full && full, all_marked && marked);
    }
    let operations = draft.operation_count();
    let mut shop = draft.finish("the standard format")?;
    if let Some(line) = lines.next() {
        let is_number = |word: &str| word.parse::<Decimal>().is_ok();
        if line.width() > 1 || !is_number(line.text) {
            return Err(line.place.problem(format!("more follows the {jobs} announced jobs")));
        }
        let solution = lines.flat_map(Line::words).try_fold(0, |n, w| is_number(w).then(|| n + 1));
        if solution != Some(0) && solution != Some(operations) {
            let cause = format!("what follows this bound is no order of {operations} operations");
            return Err(line.place.problem(cause));
        }
        shop.notes.push(format!("the bound and solution from {} on are not used", line.place));
    }
    Ok(shop)
}

/// Adds a line's operations, and tells whether it ends in `-1 -1`.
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
