//! The flexible format, `.fjs`: `jobs machines` and perhaps a mean that is not used, then a line
//! for each job. That has its number of operations and, for each of them, the number of its
//! options and their `machine duration` pairs.

use super::draft::Draft;
use super::lines::{Line, after_title};
use super::standard;
use crate::messages::{Problem, quoted};
use crate::shop::{Decimal, Shop};

/// Reads either of the two formats that may begin with the same two numbers. It is the flexible
/// one if there is a third, if the file `is_named` `.fjs`, or if only that one fits.
pub(crate) fn or_standard(text: &str, is_named: bool) -> Result<Shop, Problem> {
    let is_marked = after_title(text).next().is_some_and(|header| header.width() == 3);
    match is_named || is_marked {
        true => parse(text),
        false => standard::parse(text).or_else(|problem| parse(text).map_err(|_| problem)),
    }
}

pub(crate) fn parse(text: &str) -> Result<Shop, Problem> {
    let mut lines = after_title(text);
    let header = lines.next().ok_or_else(|| Problem::new("the file has only comments"))?;
    let (jobs, machines) = header.size()?;
    if header.width() > 3 {
        let cause = "expected only the numbers of jobs and machines, and the mean of the options";
        return Err(header.place.problem(cause));
    }
    // With a line for each job, one that ends early is at fault itself.
    let may_wrap = lines.clone().count() > jobs;
    let mut draft = Draft::new(Some(machines));
    for job in 0..jobs {
        let Some(first) = lines.next() else {
            let cause = format!("{jobs} jobs are announced, but the file ends after {job}");
            return Err(header.place.problem(cause));
        };
        let (mut line, mut words) = (first, first.words());
        read_job(&mut draft, &mut || loop {
            if let Some(word) = words.next() {
                return Ok((line, word));
            }
            let cut = || line.place.problem(format!("job {job} ends before all its operations do"));
            line = lines.next().filter(|_| may_wrap).ok_or_else(cut)?;
            words = line.words();
        })?;
        if let Some(word) = words.next() {
            let cause = format!("{} follows the last operation of job {job}", quoted(word));
            return Err(line.place.problem(cause));
        }
        draft.end_job(first.place, Decimal::default())?;
    }
    match lines.next() {
        Some(line) => Err(line.place.problem(format!("more follows the {jobs} announced jobs"))),
        None => draft.finish("the flexible format"),
    }
}

fn read_job<'a>(
    draft: &mut Draft,
    next: &mut impl FnMut() -> Result<(Line<'a>, &'a str), Problem>,
) -> Result<(), Problem> {
    for _ in 0..count(next()?, "operations")? {
        for option in 0..count(next()?, "options")? {
            let machine = next().and_then(|(line, word)| line.machine(word))?;
            let (line, word) = next()?;
            let add = if option == 0 { Draft::push } else { Draft::push_alternative };
            add(draft, line.place, machine, line.duration(word)?)?;
        }
    }
    Ok(())
}

fn count((line, word): (Line, &str), things: &str) -> Result<u32, Problem> {
    let cause = || format!("expected a number of {things}, from 1, but found {}", quoted(word));
    line.machine(word).ok().filter(|&count| count > 0).ok_or_else(|| line.place.problem(cause()))
}
