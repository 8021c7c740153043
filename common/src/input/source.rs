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

/// What messages call a file.
pub(crate) fn name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".to_owned() } else { path.display().to_string() }
}

/// The name and content of a file, or of standard input if `path` is `-`.
pub(crate) fn read(path: &Path, limit: u64) -> Result<(String, Vec<u8>), ReadError> {
    let is_stdin = path == Path::new("-");
    let name = name(path);
    let mut bytes = Vec::new();
    let size = if is_stdin {
        io::stdin().take(limit + 1).read_to_end(&mut bytes).map(|size| size as u64)
    } else {
        File::open(path).and_then(|file| match file.metadata()?.len() {
            size if size > limit => Ok(size),
            _ => file.take(limit + 1).read_to_end(&mut bytes).map(|size| size as u64),
        })
    };
    match size {
        Ok(size) if size <= limit => Ok((name, bytes)),
        Ok(_) => {
            let cause = format!("the file is larger than the limit of {} MiB", limit >> 20);
            Err(Problem::new(cause).in_source(&name))
        }
        Err(error) => Err(Problem::new(error).in_source(&name)),
    }
}

/// The content of a shop's file, unless it is larger than any that is read.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>, ReadError> {
    Ok(read(path, MAX_BYTES)?.1)
}

/// The text of a file in whatever encoding it was saved, with `\n` between its lines.
pub fn read_text(path: &Path) -> Result<String, ReadError> {
    let (name, bytes) = read(path, MAX_BYTES)?;
    let text = decode(&bytes, None).map_err(|problem| problem.in_source(&name))?;
    Ok(text.text.into_owned())
}
