//! Lines of numbers, which the standard format and Taillard's are made of.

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

pub(crate) fn all(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    (1..).zip(text.lines()).filter_map(|(number, line)| {
        let text = line.split('#').next()?.trim();
        // The OR-Library rules its instances off with plus signs.
        let is_blank = text.bytes().all(|byte| byte == b'+');
        (!is_blank).then_some(Line { place: Place::Line(number), text })
    })
}

/// The lines from the first that holds only numbers, and more than one.
pub(crate) fn after_title(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    let title = all(text).take(MAX_TITLE_LINES).position(Line::is_numbers);
    all(text).skip(title.unwrap_or(0))
}

impl<'a> Line<'a> {
    pub fn words(self) -> impl Iterator<Item = &'a str> {
        self.text.split_whitespace()
    }

    pub fn width(self) -> usize {
        self.words().count()
    }

    pub fn is_numbers(self) -> bool {
        let is_number = |word: &str| word.bytes().all(|b| b.is_ascii_digit() || b".-".contains(&b));
        self.words().all(is_number) && self.words().nth(1).is_some()
    }

    #[inline]
    pub fn machine(self, word: &str) -> Result<u32, Problem> {
        let machine = word.parse().ok().or_else(|| word.parse::<Decimal>().ok()?.whole());
        machine.ok_or_else(|| self.place.problem(format!("{} is not a machine", quoted(word))))
    }

    #[inline]
    pub fn duration(self, word: &str) -> Result<Decimal, Problem> {
        word.parse().map_err(|error| self.place.problem(format!("the duration {error}")))
    }

    /// The numbers of jobs and of machines with which the line begins.
    pub fn size(self) -> Result<(usize, u32), Problem> {
        let count = |word: Option<&str>| {
            let word = word.filter(|word| word.bytes().all(|byte| byte.is_ascii_digit()));
            match word.map(|word| word.parse().unwrap_or(usize::MAX)) {
                Some(count @ 1..=MAX_OPERATIONS) => Ok(count),
                Some(0) | None => Err(self.place.problem(format!(
                    "expected the numbers of jobs and machines, both above 0, but found {}",
                    quoted(self.text)
                ))),
                Some(_) => Err(self.place.problem(InvalidInstance::TooLarge)),
            }
        };
        let mut words = self.words();
        Ok((count(words.next())?, count(words.next())? as u32))
    }
}
