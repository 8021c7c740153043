//! The flexible format, `.fjs`: `jobs machines` and perhaps a mean that is not used, then a line
//! for each job. That has its number of operations and, for each of them, the number of its
//! options and their `machine duration` pairs.

use std::str::SplitWhitespace;

use super::draft::Draft;
use super::lines::{Line, StatedSize, after_title, whole_number};
use super::standard;
use crate::messages::{Problem, quoted};
use crate::shop::{Decimal, Shop};

/// Reads either of the two formats that may begin with the same two numbers. It is the flexible
/// one if there is a third number, if the file's name ends in `.fjs`, or if only that one fits.
pub(crate) fn parse_or_standard(text: &str, is_named_fjs: bool) -> Result<Shop, Problem> {
    let has_third_number = after_title(text).next().is_some_and(|header| header.width() == 3);
    if is_named_fjs || has_third_number {
        return parse(text);
    }
    match standard::parse(text) {
        Ok(shop) => Ok(shop),
        Err(as_standard) => parse(text).map_err(|_| as_standard),
    }
}

pub(crate) fn parse(text: &str) -> Result<Shop, Problem> {
    let mut lines = after_title(text);
    let header = lines.next().ok_or_else(|| Problem::new("the file has only comments"))?;
    let StatedSize { jobs, machines } = header.size()?;
    if header.width() > 3 {
        let cause = "expected only the numbers of jobs and machines, and the mean of the options";
        return Err(header.place.problem(cause));
    }
    // If there are no more lines than jobs, a line that ends early is an error on that line.
    let may_wrap = lines.clone().count() > jobs;
    let mut draft = Draft::new(Some(machines));
    for job in 0..jobs {
        let Some(first) = lines.next() else {
            let cause = format!("{jobs} jobs are announced, but the file ends after {job}");
            return Err(header.place.problem(cause));
        };
        let mut words =
            JobWords { job, line: first, rest: first.words(), lines: &mut lines, may_wrap };
        words.read_operations(&mut draft)?;
        draft.end_job(first.place, Decimal::default())?;
    }
    match lines.next() {
        Some(line) => Err(line.place.problem(format!("more follows the {jobs} announced jobs"))),
        None => draft.finish("the flexible format"),
    }
}

/// The words of one job, which may go on over several lines.
struct JobWords<'a, Lines> {
    job: usize,
    /// The line of the word that was read last.
    line: Line<'a>,
    /// The unread words of that line.
    rest: SplitWhitespace<'a>,
    lines: Lines,
    may_wrap: bool,
}

impl<'a, Lines: Iterator<Item = Line<'a>>> JobWords<'a, Lines> {
    fn read_operations(&mut self, draft: &mut Draft) -> Result<(), Problem> {
        for _ in 0..self.next_count("operations")? {
            for option in 0..self.next_count("options")? {
                let word = self.next_word()?;
                let machine = self.line.machine(word)?;
                let word = self.next_word()?;
                let duration = self.line.duration(word)?;
                if option == 0 {
                    draft.push(self.line.place, machine, duration)?;
                } else {
                    draft.push_alternative(self.line.place, machine, duration)?;
                }
            }
        }
        if let Some(word) = self.rest.next() {
            let cause = format!("{} follows the last operation of job {}", quoted(word), self.job);
            return Err(self.line.place.problem(cause));
        }
        Ok(())
    }

    fn next_word(&mut self) -> Result<&'a str, Problem> {
        loop {
            if let Some(word) = self.rest.next() {
                return Ok(word);
            }
            let Some(line) = self.lines.next().filter(|_| self.may_wrap) else {
                let cause = format!("job {} ends before all its operations do", self.job);
                return Err(self.line.place.problem(cause));
            };
            self.line = line;
            self.rest = line.words();
        }
    }

    fn next_count(&mut self, things: &str) -> Result<u32, Problem> {
        let word = self.next_word()?;
        match whole_number(word) {
            Some(count) if count > 0 => Ok(count),
            _ => {
                let cause =
                    format!("expected a number of {things}, from 1, but found {}", quoted(word));
                Err(self.line.place.problem(cause))
            }
        }
    }
}
