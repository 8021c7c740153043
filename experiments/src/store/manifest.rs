//! `sweep.json`: the variants, runs and tests of the sweep file that was last run in a directory.
//! They are the ones that a report shows.

use std::collections::BTreeMap;
use std::path::{Component, Path};

use jssp_actor::Extension;
use jssp_common::Size;
use jssp_learner::LATER_SETTINGS;
use serde::{Deserialize, Serialize};

use super::files::read_versioned;
use super::record::{RunRecord, ScoredModel, Values};
use super::scores::Scored;
use super::test_set::TestInstance;
use crate::error::Error;

/// The version of the whole directory: of its file names and of what each file holds.
pub const VERSION: u32 = 2;

/// The keys of a sweep file that a stored manifest may lack, each with the value that its absence
/// means.
const LATER_KEYS: [(&str, &str); 3] =
    [("test.model", "\"final\""), ("test.reference_iterations", "0"), ("test.with", "[]")];

#[derive(Clone, Serialize, Deserialize)]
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
    /// It is empty in a directory of version 1.
    #[serde(default)]
    pub test: TestPlan,
}

/// What is scored, and on which instances.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct TestPlan {
    pub model: ScoredModel,
    pub reference_iterations: u64,
    pub rules: Vec<TestedRule>,
    /// The reference of an instance that is searched is its lower bound here. The search's value is
    /// among the scores.
    pub instances: Vec<TestInstance>,
}

/// A rule with its action set, both by name.
#[derive(Clone, Serialize, Deserialize)]
pub struct TestedRule {
    pub rule: String,
    pub actions: String,
}

impl TestedRule {
    pub fn scored(&self) -> Scored<'_> {
        Scored::Rule { rule: &self.rule, actions: &self.actions }
    }
}

/// What the runs that differ only in their seed share.
#[derive(Clone, Serialize, Deserialize)]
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
    /// The registered views, rewards and generators that it trains with.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub extensions: Vec<Extension>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Run {
    /// The name of its directory.
    pub name: String,
    /// A position in [`Manifest::variants`].
    pub variant: usize,
    pub seed: u32,
}

impl Manifest {
    pub(super) fn read(path: &Path) -> Result<Self, Error> {
        let Some(mut manifest) = read_versioned::<Self>(path, VERSION)? else {
            return Err(Error::unreadable(path, "it is missing"));
        };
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
            let parts: Vec<_> = Path::new(&run.name).components().collect();
            if !matches!(parts[..], [Component::Normal(_)]) {
                return Err(Error::damaged(path, format!("`{}` is not a run's name", run.name)));
            }
        }
        if !manifest.test.instances.iter().all(TestInstance::is_valid) {
            return Err(Error::damaged(path, "an instance's suite or reference is not valid"));
        }
        Ok(manifest)
    }

    /// The record that one of its runs starts with.
    pub fn record(&self, run: &Run) -> RunRecord {
        let Variant { settings, checksum, extensions, .. } = &self.variants[run.variant];
        RunRecord::new(run.seed, settings.clone(), *checksum, extensions.clone())
    }
}

/// Adds the keys that the release which wrote `values` did not have.
fn fill_in(values: &mut Values, later_keys: &[(&str, &str)]) {
    for &(key, meaning) in later_keys {
        values.entry(key.to_owned()).or_insert_with(|| meaning.to_owned());
    }
}
