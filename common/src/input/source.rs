//! Where a file comes from, and how its bytes are fetched.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::encoding::decode;
use crate::messages::{Problem, ReadError};
use crate::shop::Rows;

/// Where a shop or one of its tables comes from. Messages use the name of what is in memory.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Source {
    /// A file, or standard input if the path is `-`.
    File(PathBuf),
    /// A name, and the content of a file.
    Bytes(String, Vec<u8>),
    /// A name, and a table.
    Rows(String, Rows<'static>),
}

impl Source {
    /// Its path, if it is a file.
    pub fn path(&self) -> Option<&Path> {
        if let Self::File(path) = self { Some(path) } else { None }
    }

    /// What messages call it.
    pub fn name(&self) -> String {
        match self {
            Self::File(path) => name(path),
            Self::Bytes(name, _) | Self::Rows(name, _) => name.clone(),
        }
    }
}

impl<P: Into<PathBuf>> From<P> for Source {
    fn from(path: P) -> Self {
        Self::File(path.into())
    }
}

/// The largest shop or downtime file, and the most that a workbook may inflate to.
pub(crate) const MAX_BYTES: u64 = 256 << 20;

/// Whether a path is `-`, which stands for standard input.
fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// What messages call a file.
fn name(path: &Path) -> String {
    if is_stdin(path) { "standard input".to_owned() } else { path.display().to_string() }
}

/// The name and content of a file or of standard input, which may have at most `limit` bytes.
pub(crate) fn read(path: &Path, limit: u64) -> Result<(String, Vec<u8>), ReadError> {
    let name = name(path);
    match read_within(path, limit) {
        Ok(Some(bytes)) => Ok((name, bytes)),
        Ok(None) => {
            let cause = format!("the file is larger than the limit of {} MiB", limit >> 20);
            Err(Problem::new(cause).in_source(&name))
        }
        Err(error) => Err(Problem::new(error).in_source(&name)),
    }
}

/// The content, or none if it has more than `limit` bytes.
fn read_within(path: &Path, limit: u64) -> io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    // A pipe states no size, so one byte beyond the limit is read to see whether there is one.
    if is_stdin(path) {
        io::stdin().take(limit + 1).read_to_end(&mut bytes)?;
    } else {
        let file = File::open(path)?;
        if file.metadata()?.len() > limit {
            return Ok(None);
        }
        file.take(limit + 1).read_to_end(&mut bytes)?;
    }
    Ok((bytes.len() as u64 <= limit).then_some(bytes))
}

/// The content of a shop's file, unless it is larger than any that is read.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>, ReadError> {
    Ok(read(path, MAX_BYTES)?.1)
}

/// The text of a file in whatever encoding it was saved, with `\n` between its lines.
pub fn read_text(path: &Path) -> Result<String, ReadError> {
    let (name, bytes) = read(path, MAX_BYTES)?;
    let text = decode(&bytes).map_err(|problem| problem.in_source(&name))?;
    Ok(text.text.into_owned())
}
