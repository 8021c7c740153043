//! `sweep.json`: a sweep's variants and runs. It never changes once it is written.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use jssp_common::Size;
use jssp_learner::LATER_SETTINGS;
use serde::{Deserialize, Serialize};

use super::files::read_json;
use crate::error::Error;

/// The version of the whole directory: of its file names and of what each file holds.
pub const VERSION: u32 = 1;

/// The keys of a sweep file that a stored manifest may lack, each with the value that its absence
/// means.
const LATER_KEYS: [(&str, &str); 3] =
    [("test.model", "\"final\""), ("test.reference_iterations", "0"), ("test.with", "[]")];

/// Values as TOML writes them, by dotted key.
type Values = BTreeMap<String, String>;

#[derive(Serialize, Deserialize)]
pub struct Manifest {
    pub version: u32,
    /// The stem of the sweep file's name.
    pub name: String,
    /// The budget of each run, in words.
    pub budget: String,
    /// The sweep file, with its defaults filled in.
    pub file: Values,
    pub variants: Vec<Variant>,
    /// A run's index is its position here.
    pub runs: Vec<Run>,
}

/// What the runs that differ only in their seed share.
#[derive(Serialize, Deserialize)]
pub struct Variant {
    pub name: String,
    /// The training size, if the sweep has a geometry.
    pub size: Option<Size>,
    /// Its value of each varied setting, without quotes or brackets.
    pub varied: BTreeMap<String, String>,
    /// Every training setting but the seed, resolved.
    pub settings: Values,
    /// The checksum of the files that `instances` and `init` name, if it has either setting.
    pub checksum: Option<u32>,
}

#[derive(Serialize, Deserialize)]
pub struct Run {
    /// The name of its directory.
    pub name: String,
    /// A position in [`Manifest::variants`].
    pub variant: usize,
    pub seed: u32,
}

impl Manifest {
    pub(super) fn read(path: &Path) -> Result<Self, Error> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let Versioned { version } = read_json(path)?;
        if version != VERSION {
            let cause = format!("it has version {version}; this build reads {VERSION}");
            return Err(Error::unreadable(path, cause));
        }

        let mut manifest: Self = read_json(path)?;
        fill_in(&mut manifest.file, &LATER_KEYS);
        for variant in &mut manifest.variants {
            fill_in(&mut variant.settings, &LATER_SETTINGS);
        }
        for run in &manifest.runs {
            if run.variant >= manifest.variants.len() {
                return Err(Error::unreadable(
                    path,
                    format!("the run {} has no variant", run.name),
                ));
            }
        }
        Ok(manifest)
    }

    /// A line for each way in which `planned` differs from this stored manifest. Only the first
    /// kind of difference is listed, since it usually causes the others.
    pub(super) fn changes(&self, planned: &Self) -> Vec<String> {
        if self.file != planned.file {
            return changed_values(&self.file, &planned.file);
        }
        // The same file gives other settings if a preset differs between two releases.
        for (stored, planned) in self.variants.iter().zip(&planned.variants) {
            if stored.settings != planned.settings {
                return changed_values(&stored.settings, &planned.settings);
            }
        }
        let mut changes = Vec::new();
        for (stored, planned) in self.variants.iter().zip(&planned.variants) {
            if stored.checksum != planned.checksum {
                changes.push(format!("{}: {}", stored.name, Error::ChangedInputs));
            }
        }
        changes
    }
}

/// Adds the keys that the release which wrote `values` did not have.
fn fill_in(values: &mut Values, later_keys: &[(&str, &str)]) {
    for &(key, meaning) in later_keys {
        values.entry(key.to_owned()).or_insert_with(|| meaning.to_owned());
    }
}

fn changed_values(stored: &Values, planned: &Values) -> Vec<String> {
    let keys: BTreeSet<_> = stored.keys().chain(planned.keys()).collect();
    let mut changes = Vec::new();
    for key in keys {
        let before = stored.get(key).map_or("unset", String::as_str);
        let after = planned.get(key).map_or("unset", String::as_str);
        if before != after {
            changes.push(format!("{key} was {before}, and is now {after}"));
        }
    }
    changes
}
