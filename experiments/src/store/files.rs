//! Reading and writing one file whole, with errors that name it.

use std::fs;
use std::path::Path;

use jssp_common::write_atomically;
use serde::de::DeserializeOwned;

use crate::error::Error;

pub fn create_directory(path: &Path) -> Result<(), Error> {
    fs::create_dir_all(path).map_err(|cause| Error::io(path, cause))
}

/// Another process sees either all of the new file or none of it.
pub fn write_file(path: &Path, content: impl AsRef<[u8]>) -> Result<(), Error> {
    write_atomically(path, content.as_ref()).map_err(|cause| Error::io(path, cause))
}

/// Writes what `serde_json` has made, with a final line break.
pub fn write_json(path: &Path, json: serde_json::Result<String>) -> Result<(), Error> {
    let json = json.map_err(|cause| Error::io(path, cause.into()))?;
    write_file(path, json + "\n")
}

pub fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T, Error> {
    let bytes = fs::read(path).map_err(|cause| Error::unreadable(path, cause))?;
    parse_json(path, &bytes)
}

pub fn parse_json<T: DeserializeOwned>(path: &Path, bytes: &[u8]) -> Result<T, Error> {
    serde_json::from_slice(bytes).map_err(|cause| Error::damaged(path, cause))
}
