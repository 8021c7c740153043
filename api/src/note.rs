//! What a task tells its user on the way.

use std::fmt;

/// Something that the user should see, though the task goes on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Note {
    /// What was read, kept or left out.
    Info(String),
    /// What may be a mistake in the input.
    Warning(String),
}

/// Takes each note as it arises, so that those before an error are seen too.
pub type Notes<'a> = &'a dyn Fn(Note);

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Info(text) => f.write_str(text),
            Self::Warning(text) => write!(f, "warning: {text}"),
        }
    }
}
