//! What a reader says when it refuses its input.

use std::fmt;

use jssp_core::InvalidInstance;

use super::setting::Setting;

/// Why a file could not be read: its name, the place in it where one is known, and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}: {}", .0.source.as_deref().unwrap_or(""), .0.cause)]
pub struct ReadError(Problem);

impl ReadError {
    /// The options with which to try again, if the cause is a doubt that they settle.
    pub fn settings(&self) -> &[Setting] {
        self.0.settings()
    }
}

/// A place in a file, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    /// The file as a whole.
    Whole,
    /// A line of text.
    Line(u32),
    /// A row of a worksheet.
    Row(u32),
    /// An entry of a list, as in JSON.
    Entry(u32),
}

impl Place {
    /// A problem at this place.
    pub fn problem(self, cause: impl fmt::Display) -> Problem {
        match self {
            Self::Whole => Problem::new(cause),
            _ => Problem::new(format!("{self}: {cause}")),
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Whole => f.write_str("the file"),
            Self::Line(line) => write!(f, "line {line}"),
            Self::Row(row) => write!(f, "row {row}"),
            Self::Entry(entry) => write!(f, "entry {entry}"),
        }
    }
}

/// A [`ReadError`] that may not know its file yet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Problem {
    /// The name of the file, and perhaps of the sheet.
    source: Option<String>,
    cause: String,
    /// The options that the cause recommends.
    settings: Vec<Setting>,
}

impl Problem {
    pub fn new(cause: impl fmt::Display) -> Self {
        Self { source: None, cause: cause.to_string(), settings: Vec::new() }
    }

    /// Puts a place before the cause.
    pub fn at(self, place: Place) -> Self {
        Self { cause: place.problem(self.cause).cause, ..self }
    }

    /// Appends text to the cause.
    pub fn and(self, more: &str) -> Self {
        Self { cause: self.cause + more, ..self }
    }

    /// Adds an option with which to try again.
    pub fn advising(mut self, setting: impl Into<Option<Setting>>) -> Self {
        self.settings.extend(setting.into());
        self
    }

    pub fn settings(&self) -> &[Setting] {
        &self.settings
    }

    /// Appends the problem that comes `next` once this one's advice is followed.
    pub fn then(mut self, next: Self) -> Self {
        let source = match next.source {
            Some(other) if Some(&other) != self.source.as_ref() => other + ": ",
            _ => String::new(),
        };
        let mut new_settings = next.settings;
        new_settings.retain(|setting| !self.settings.contains(setting));
        self.settings.extend(new_settings);
        self.and(&format!("\nand then: {source}{}", next.cause))
    }

    pub fn into_cause(self) -> String {
        self.cause
    }

    /// Names its file, unless it knows that already.
    pub fn within(self, source_name: &str) -> Self {
        Self { source: self.source.or_else(|| Some(source_name.to_owned())), ..self }
    }

    /// The finished error, which names this file unless the problem names another.
    pub fn in_source(self, source_name: &str) -> ReadError {
        ReadError(self.within(source_name))
    }
}

impl From<ReadError> for Problem {
    fn from(ReadError(problem): ReadError) -> Self {
        problem
    }
}

/// An instance's refusal in the terms of a file, where times are not ticks.
pub(crate) fn invalid_instance(error: InvalidInstance) -> Problem {
    match error {
        InvalidInstance::TooLong => Problem::new(
            "the times add up to more than the limit of 15 digits, decimals included: \
             round them, or use a larger unit",
        ),
        other => Problem::new(other),
    }
}
