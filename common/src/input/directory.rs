//! The shops of a directory.

use std::path::{Path, PathBuf};

use crate::messages::{Problem, ReadError};

/// The files directly in `directory`, by name, without hidden ones and those that only describe
/// it (`README`, `LICENSE`, `*.md`). It is an error if there are none.
pub fn shop_files(directory: &Path) -> Result<Vec<PathBuf>, ReadError> {
    let failure = |cause: String| Problem::new(cause).in_source(&directory.display().to_string());
    if directory.is_file() {
        return Err(failure("it is a file: put it in a directory, and name that".to_owned()));
    }
    let paths = std::fs::read_dir(directory)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>, _>>());
    let mut paths = paths.map_err(|cause| failure(cause.to_string()))?;
    paths.retain(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let aside = [".", "README", "LICENSE"].iter().any(|start| name.starts_with(start));
        path.is_file() && !aside && !name.ends_with(".md")
    });
    paths.sort();
    if paths.is_empty() { Err(failure("it holds no instance files".to_owned())) } else { Ok(paths) }
}
