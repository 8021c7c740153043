//! Reading and writing one file whole, with errors that name it.

use std::fs::{self, File};
use std::io::{ErrorKind, Read, Seek, SeekFrom};
use std::path::Path;

use jssp_common::write_atomically;
use serde::Deserialize;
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

/// A file that does not exist gives `None`.
pub fn read_optional(path: &Path) -> Result<Option<Vec<u8>>, Error> {
    match fs::read(path) {
        Ok(bytes) => Ok(Some(bytes)),
        Err(cause) if matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            Ok(None)
        }
        Err(cause) => Err(Error::io(path, cause)),
    }
}

/// The last line of a file that is whole, if it is of an ordinary length.
pub fn read_last_line(path: &Path) -> Option<String> {
    const TAIL_BYTES: u64 = 4096;
    let mut file = File::open(path).ok()?;
    let length = file.metadata().ok()?.len();
    file.seek(SeekFrom::Start(length.saturating_sub(TAIL_BYTES))).ok()?;
    let mut tail = String::new();
    file.read_to_string(&mut tail).ok()?;
    let (whole_lines, _torn_line) = tail.rsplit_once('\n')?;
    whole_lines.lines().next_back().map(str::to_owned)
}

pub fn read_optional_json<T: DeserializeOwned>(path: &Path) -> Result<Option<T>, Error> {
    read_optional(path)?.map(|bytes| parse_json(path, &bytes)).transpose()
}

/// Like [`read_optional_json`], for a file whose `version` must be from 1 to `newest`. A later
/// version is refused for that reason, and not for one of its new fields.
pub fn read_versioned<T: DeserializeOwned>(path: &Path, newest: u32) -> Result<Option<T>, Error> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u32,
    }
    let Some(bytes) = read_optional(path)? else { return Ok(None) };
    let Versioned { version } = parse_json(path, &bytes)?;
    if !(1..=newest).contains(&version) {
        let cause = format!("it has version {version}; this build reads up to {newest}");
        return Err(Error::unreadable(path, cause));
    }
    parse_json(path, &bytes).map(Some)
}

fn parse_json<T: DeserializeOwned>(path: &Path, bytes: &[u8]) -> Result<T, Error> {
    serde_json::from_slice(bytes).map_err(|cause| Error::damaged(path, cause))
}
