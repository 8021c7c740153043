//! Lines of numbers, which the standard format and Taillard's are made of.

use std::str::SplitWhitespace;

use jssp_core::{InvalidInstance, MAX_OPERATIONS};

use crate::messages::{Place, Problem, quoted};
use crate::shop::Decimal;

/// The most lines of prose that may come before the numbers.
const MAX_TITLE_LINES: usize = 20;

/// A line that is not blank, without its comment.
#[derive(Clone, Copy)]
pub(crate) struct Line<'a> {
    pub place: Place,
    pub text: &'a str,
}

/// The numbers of jobs and of machines that a file announces.
#[derive(Clone, Copy)]
pub(crate) struct StatedSize {
    pub jobs: usize,
    pub machines: u32,
}

/// The lines that are neither blank nor only a comment.
pub(crate) fn all(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    (1..).zip(text.lines()).filter_map(|(number, line)| {
        let text = line.split('#').next()?.trim();
        // The OR-Library separates its instances by lines of plus signs.
        let is_blank = text.bytes().all(|byte| byte == b'+');
        (!is_blank).then_some(Line { place: Place::Line(number), text })
    })
}

/// The lines from the first that holds only numbers, and more than one.
pub(crate) fn after_title(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    let title = all(text).take(MAX_TITLE_LINES).position(Line::is_numbers);
    all(text).skip(title.unwrap_or(0))
}

/// Whether a line of numbers follows the title, if there is one.
pub(crate) fn has_numbers(text: &str) -> bool {
    after_title(text).next().is_some_and(Line::is_numbers)
}

/// A position or a count, which may be written `5` or `5.0`.
#[inline]
pub(crate) fn whole_number(word: &str) -> Option<u32> {
    word.parse().ok().or_else(|| word.parse::<Decimal>().ok()?.whole())
}

impl<'a> Line<'a> {
    pub fn words(self) -> SplitWhitespace<'a> {
        self.text.split_whitespace()
    }

    /// Its number of words.
    pub fn width(self) -> usize {
        self.words().count()
    }

    /// Whether it has two or more words, all of which look like numbers.
    pub fn is_numbers(self) -> bool {
        let is_number = |word: &str| word.bytes().all(|b| b.is_ascii_digit() || b".-".contains(&b));
        self.words().all(is_number) && self.words().nth(1).is_some()
    }

    #[inline]
    pub fn machine(self, word: &str) -> Result<u32, Problem> {
        let machine = whole_number(word);
        machine.ok_or_else(|| self.place.problem(format!("{} is not a machine", quoted(word))))
    }

    #[inline]
    pub fn duration(self, word: &str) -> Result<Decimal, Problem> {
        word.parse().map_err(|error| self.place.problem(format!("the duration {error}")))
    }

    /// The numbers of jobs and of machines with which the line begins.
    pub fn size(self) -> Result<StatedSize, Problem> {
        let mut words = self.words();
        let jobs = self.count(words.next().unwrap_or("0"))?;
        let machines = self.count(words.next().unwrap_or("0"))? as u32;
        Ok(StatedSize { jobs, machines })
    }

    fn count(self, word: &str) -> Result<usize, Problem> {
        let is_digits = word.bytes().all(|byte| byte.is_ascii_digit());
        // Digits that do not parse are too many for a `usize`.
        let count = word.parse().unwrap_or(usize::MAX);
        if !is_digits || count == 0 {
            return Err(self.place.problem(format!(
                "expected the numbers of jobs and machines, both above 0, but found {}",
                quoted(self.text)
            )));
        }
        if count > MAX_OPERATIONS {
            return Err(self.place.problem(InvalidInstance::TooLarge));
        }
        Ok(count)
    }
}
