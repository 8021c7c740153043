//! What a reader says when it refuses its input.

use std::fmt;

/// Why a file could not be read: its name, the place in it where one is known, and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{source_name}: {}", problem.0)]
pub struct ReadError {
    source_name: String,
    problem: Problem,
}

/// A place in a file, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Whole,
    Line(u32),
    /// Of a worksheet.
    Row(u32),
    /// Of a JSON list.
    Entry(u32),
}

impl Place {
    pub fn problem(self, cause: impl fmt::Display) -> Problem {
        match self {
            Self::Whole => Problem::new(cause),
            _ => Problem(format!("{self}: {cause}")),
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

/// A [`ReadError`] that does not know its file yet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Problem(String);

impl Problem {
    pub fn new(cause: impl fmt::Display) -> Self {
        Self(cause.to_string())
    }

    pub fn into_cause(self) -> String {
        self.0
    }

    pub fn in_source(self, source_name: &str) -> ReadError {
        ReadError { source_name: source_name.to_owned(), problem: self }
    }
}

/// A file's text as a message shows it: in backticks, short, and harmless to a terminal.
pub(super) fn quoted(text: &str) -> String {
    const SHOWN: usize = 60;
    let shown: String = text.chars().take(SHOWN).map(visible).collect();
    let more = if text.chars().nth(SHOWN).is_some() { "…" } else { "" };
    format!("`{shown}{more}`")
}

/// A stand-in for what a terminal would obey, or XML forbids.
pub(super) fn visible(character: char) -> char {
    match character {
        '\t' | '\n' => ' ',
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}' => '\u{fffd}',
        _ if character.is_control() => '\u{fffd}',
        _ => character,
    }
}

/// The note that lists a file's unused columns or keys, if there are any.
pub(super) fn not_using<'a>(mut names: impl Iterator<Item = &'a str>) -> Option<String> {
    const LISTED: usize = 12;
    let listed = names.by_ref().take(LISTED).map(quoted).collect::<Vec<_>>().join(", ");
    match names.count() {
        _ if listed.is_empty() => None,
        0 => Some(format!("not using {listed}")),
        more => Some(format!("not using {listed} and {more} more")),
    }
}
