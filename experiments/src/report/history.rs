//! What a run has logged in `metrics.jsonl`, which it may still be writing.

use std::fs::File;
use std::io::{BufRead, BufReader, ErrorKind};
use std::path::Path;

use jssp_learner::{METRICS, Record};

use crate::error::Error;

/// A run's records in order. A run that has not started has none.
pub fn read_history(run_directory: &Path) -> Result<Vec<Record>, Error> {
    let path = run_directory.join(METRICS);
    let mut reader = match File::open(&path) {
        Ok(file) => BufReader::new(file),
        Err(cause) if matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            return Ok(Vec::new());
        }
        Err(cause) => return Err(Error::io(&path, cause)),
    };
    let mut records = Vec::new();
    loop {
        let mut line = Vec::new();
        reader.read_until(b'\n', &mut line).map_err(|cause| Error::io(&path, cause))?;
        // A live or killed run may have written only part of its last line.
        if !line.ends_with(b"\n") {
            return Ok(records);
        }
        let Ok(record) = serde_json::from_slice(&line) else {
            let line_number = records.len() + 1;
            return Err(Error::unreadable(
                &path,
                format!("line {line_number}: it is not a record"),
            ));
        };
        records.push(record);
    }
}
