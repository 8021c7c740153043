//! What a reader says when it refuses its input.

use std::fmt;

/// Why a file could not be read: its name, the place in it where one is known, and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{source_name}: {}{}", problem.place, problem.cause)]
pub struct ReadError {
    source_name: String,
    problem: Problem,
}

/// A place in a file, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Whole,
    Line(u32),
}

impl Place {
    pub fn problem(self, cause: impl fmt::Display) -> Problem {
        Problem { place: self, cause: cause.to_string() }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Whole => Ok(()),
            Self::Line(line) => write!(f, "line {line}: "),
        }
    }
}

/// A [`ReadError`] that does not know its file yet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Problem {
    place: Place,
    cause: String,
}

impl Problem {
    pub fn new(cause: impl fmt::Display) -> Self {
        Place::Whole.problem(cause)
    }

    pub fn in_source(self, source_name: &str) -> ReadError {
        ReadError { source_name: source_name.to_owned(), problem: self }
    }
}

/// A file's text as a message shows it: in backticks, short, and harmless to a terminal.
pub(super) fn quoted(text: &str) -> String {
    const SHOWN: usize = 60;
    let visible = |c: char| if c.is_control() { char::REPLACEMENT_CHARACTER } else { c };
    let shown: String = text.chars().take(SHOWN).map(visible).collect();
    let more = if text.chars().nth(SHOWN).is_some() { "…" } else { "" };
    format!("`{shown}{more}`")
}
