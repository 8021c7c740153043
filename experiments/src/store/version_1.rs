//! The directories of version 1, which held one sweep that could not change.
//!
//! `tests.json` had the instances and the rules' values, and `outcomes/RUN.json` each run's values.
//! Neither was tied to a checksum, so migration keeps the runs and leaves all scoring to be done
//! again.

use std::fs;
use std::path::PathBuf;

use super::directory::{Directory, MANIFEST};
use super::files::{create_directory, read_json, read_optional_json, write_file};
use super::manifest::{Manifest, Run};
use super::record::{RunRecord, Trained};
use super::test_set::{Outcome, TestInstance, Tests};
use crate::error::Error;

pub const VERSION: u32 = 1;

const TESTS: &str = "tests.json";
const OUTCOMES: &str = "outcomes";
/// Where migration keeps the files that it replaces.
const ARCHIVE: &str = "version-1";

pub fn tests(directory: &Directory) -> Result<Tests, Error> {
    let path = directory.path().join(TESTS);
    let tests: Tests = read_json(&path)?;
    if !tests.instances.iter().all(TestInstance::is_valid) {
        return Err(Error::damaged(&path, "an instance's suite or reference is not valid"));
    }
    for rule in &tests.rules {
        tests.check_values(&rule.values, &path)?;
    }
    Ok(tests)
}

fn outcome_file(directory: &Directory, run: &Run) -> PathBuf {
    directory.path().join(OUTCOMES).join(format!("{}.json", run.name))
}

/// A run's outcome, in which a finished run is sure to have a value for each of `tests`.
pub fn checked_outcome(
    directory: &Directory,
    run: &Run,
    tests: &Tests,
) -> Result<Option<Outcome>, Error> {
    let path = outcome_file(directory, run);
    let outcome = read_optional_json(&path)?;
    if let Some(Outcome::Finished { values, .. }) = &outcome {
        tests.check_values(values, &path)?;
    }
    Ok(outcome)
}

/// The record for a run of the `manifest`, if the run has started and its folder still holds it.
pub fn record(
    directory: &Directory,
    manifest: &Manifest,
    run: &Run,
) -> Result<Option<RunRecord>, Error> {
    let folder = directory.run_directory(run);
    if let Some(record) = RunRecord::read(&folder)? {
        return Ok(Some(record));
    }
    let mut record = manifest.record(run);
    let Some(mut found) = RunRecord::from_config(&folder) else { return Ok(None) };
    found.inputs = record.inputs;
    if found.identity() != record.identity() {
        return Ok(None);
    }
    let outcome = read_optional_json(&outcome_file(directory, run))?;
    if let Some(Outcome::Finished { updates, transitions, seconds, .. }) = outcome {
        record.trained = Some(Trained::new(updates, transitions, seconds));
    }
    Ok(Some(record))
}

/// Gives each run its record, and copies the manifest to the archive. The directory is still of
/// version 1 afterwards, so this can be interrupted and repeated.
pub fn prepare_migration(directory: &Directory, manifest: &Manifest) -> Result<(), Error> {
    for run in &manifest.runs {
        if directory.try_lock(&run.name)?.is_none() {
            let cause = "a process of an earlier release is working there; stop it first";
            return Err(Error::unreadable(directory.path(), cause));
        }
    }
    for run in &manifest.runs {
        if let Some(record) = record(directory, manifest, run)? {
            record.write(&directory.run_directory(run))?;
        }
    }
    let archive = directory.path().join(ARCHIVE);
    create_directory(&archive)?;
    let path = directory.path().join(MANIFEST);
    write_file(&archive.join(MANIFEST), fs::read(&path).map_err(|cause| Error::io(&path, cause))?)
}

/// Moves the scores of version 1 to the archive, once the manifest is of a later version.
pub fn finish_migration(directory: &Directory) -> Result<(), Error> {
    let archive = directory.path().join(ARCHIVE);
    for name in [TESTS, OUTCOMES] {
        let path = directory.path().join(name);
        let archived = archive.join(name);
        if archive.exists() && path.exists() && !archived.exists() {
            fs::rename(&path, archived).map_err(|cause| Error::io(&path, cause))?;
        }
    }
    Ok(())
}
