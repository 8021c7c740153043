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
    let io_failure = |error: std::io::Error| failure(error.to_string());
    let mut paths = Vec::new();
    for entry in std::fs::read_dir(directory).map_err(io_failure)? {
        let path = entry.map_err(io_failure)?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let is_hidden = name.starts_with('.');
        let is_description =
            name.starts_with("README") || name.starts_with("LICENSE") || name.ends_with(".md");
        if path.is_file() && !is_hidden && !is_description {
            paths.push(path);
        }
    }
    paths.sort();
    if paths.is_empty() { Err(failure("it holds no instance files".to_owned())) } else { Ok(paths) }
}
