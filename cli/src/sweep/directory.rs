//! What a sweep stores. Any number of processes may share the directory: each file appears whole,
//! and only the holder of a run's lock writes that run's files.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use jssp_common::{Size, Time, Value, write_atomically};
use jssp_learner::LATER_SETTINGS;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::file::LATER_KEYS;
use crate::process::{bad_input, read_input};

/// The version of the whole directory: of its file names and of what each file holds.
pub const VERSION: u32 = 1;
const MANIFEST: &str = "sweep.json";
const TESTS: &str = "tests.json";
const RUNS: &str = "runs";
const OUTCOMES: &str = "outcomes";
const LOCKS: &str = ".locks";
pub const CHANGED_INPUTS: &str = "the files of `instances` or `init` changed after the sweep began";

/// `sweep.json`. It never changes, and a directory is a sweep once it is there.
#[derive(Serialize, Deserialize)]
pub struct Manifest {
    pub version: u32,
    /// The stem of the sweep file's name.
    pub name: String,
    /// Each run's, in words.
    pub budget: String,
    /// The sweep file's values by dotted key.
    pub file: BTreeMap<String, String>,
    pub variants: Vec<Variant>,
    /// In the order of `--index`.
    pub runs: Vec<Run>,
}

/// What the runs that differ only in their seed share.
#[derive(Serialize, Deserialize)]
pub struct Variant {
    pub name: String,
    /// The training size, if the sweep has a geometry.
    pub size: Option<Size>,
    /// Its value of each varied setting.
    pub varied: BTreeMap<String, String>,
    /// Every setting, resolved.
    pub settings: BTreeMap<String, String>,
    /// Of the files that `instances` and `init` name, if it has either.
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

/// `tests.json`. Every list of makespans in the directory is in the order of `instances`.
#[derive(Serialize, Deserialize)]
pub struct Tests {
    pub instances: Vec<TestInstance>,
    pub rules: Vec<RuleResult>,
}

#[derive(Serialize, Deserialize)]
pub struct TestInstance {
    pub name: String,
    /// `taillard`, or the family that generated it.
    pub suite: String,
    pub size: Size,
    pub reference: Time,
    /// Whether `reference` is a best known makespan, and not the computed lower bound.
    pub is_known: bool,
    /// Whether it is neither, but the makespan that a search found.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_searched: bool,
    /// What a gap is a share of, under another objective than the makespan. Every "makespan" of
    /// the directory is then a value of that objective.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub scale: Option<Value>,
}

#[derive(Serialize, Deserialize)]
pub struct RuleResult {
    pub rule: String,
    pub actions: String,
    pub makespans: Vec<Time>,
}

impl TestInstance {
    /// How far `value` lies above `reference`, in percent.
    pub fn gap(&self, value: Value, reference: Value) -> f64 {
        match self.scale {
            Some(scale) => 100.0 * (value - reference) as f64 / scale as f64,
            None => 100.0 * (value as f64 / reference as f64 - 1.0),
        }
    }

    /// Whether gaps to `value` are numbers.
    fn admits(&self, value: Value) -> bool {
        value >= 0 && self.scale.unwrap_or(value) > 0
    }
}

impl RuleResult {
    pub fn name(&self) -> String {
        format!("{} ({})", self.rule, self.actions)
    }
}

impl Tests {
    fn fits(&self, makespans: &[Time]) -> bool {
        let mut pairs = self.instances.iter().zip(makespans);
        makespans.len() == self.instances.len()
            && pairs.all(|(instance, &value)| instance.admits(value))
    }
}

/// `outcomes/RUN.json`: how a run ended.
#[derive(Serialize, Deserialize)]
#[serde(tag = "status", rename_all = "kebab-case")]
pub enum Outcome {
    Finished { updates: u64, transitions: u64, seconds: f64, makespans: Vec<Time> },
    Failed { error: String },
}

pub struct Directory(PathBuf);

impl Directory {
    pub fn at(path: &Path) -> Self {
        Self(path.to_owned())
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    pub fn is_sweep(&self) -> bool {
        self.0.join(MANIFEST).exists()
    }

    /// Refuses a directory that holds anything but the sweep `ours`.
    pub fn admit(&self, ours: &Manifest) -> Result<()> {
        let invalid = |cause: &str| bad_input(format!("{}: {cause}", self.0.display()));
        // Listed before the manifest is looked for, as another process may be filling it.
        let is_occupied = match fs::read_dir(&self.0) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => false,
            Err(cause) => return Err(invalid(&format!("cannot be a directory: {cause}"))),
            Ok(entries) => entries.flatten().any(|entry| {
                let name = entry.file_name().to_string_lossy().into_owned();
                let is_temporary = name.starts_with('.') && name.ends_with(".tmp");
                // A start that was cut short leaves the tests, and a fresh volume has `lost+found`.
                let is_ours = name == LOCKS || (name == TESTS && self.0.join(LOCKS).exists());
                !(is_temporary || is_ours || name == "lost+found")
            }),
        };
        if self.is_sweep() {
            let changes = self.manifest()?.changes(ours);
            if !changes.is_empty() {
                let changes = changes.join("\n");
                return Err(invalid(&format!(
                    "it holds another sweep; undo these changes, or choose another --out:\n{changes}"
                )));
            }
        } else if is_occupied {
            return Err(invalid("it is not empty, and not a sweep; choose another --out"));
        }
        Ok(())
    }

    /// Makes the directory the sweep `ours`, unless it is already. Of several processes that start
    /// together, one calls `tests` and the others wait.
    pub fn establish(&self, ours: &Manifest, tests: impl FnOnce() -> Result<Tests>) -> Result<()> {
        self.admit(ours)?;
        fs::create_dir_all(self.0.join(LOCKS)).map_err(|cause| {
            bad_input(format!("{}: cannot be a directory: {cause}", self.0.display()))
        })?;
        let lock = self.lock_file("sweep")?;
        lock.lock().with_context(|| format!("cannot lock {}", self.0.display()))?;
        if self.is_sweep() {
            return self.admit(ours);
        }
        write(&self.0.join(TESTS), serde_json::to_string(&tests()?)?)?;
        write(&self.0.join(MANIFEST), serde_json::to_string_pretty(ours)?)
    }

    /// The right to work on `run`, unless another process has it. The operating system takes it
    /// back when the file is dropped or the process ends, however it ends.
    pub fn claim(&self, run: &Run) -> Result<Option<File>> {
        let lock = self.lock_file(&run.name)?;
        match lock.try_lock() {
            Ok(()) => Ok(Some(lock)),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(cause)) => {
                Err(cause).with_context(|| format!("cannot lock {}", self.0.display()))
            }
        }
    }

    fn lock_file(&self, name: &str) -> Result<File> {
        let path = self.0.join(LOCKS).join(name);
        File::create(&path).with_context(|| path.display().to_string())
    }

    pub fn manifest(&self) -> Result<Manifest> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let path = self.0.join(MANIFEST);
        let invalid = |cause: String| bad_input(format!("{}: {cause}", path.display()));
        let Versioned { version } = read(&path)?;
        if version != VERSION {
            return Err(invalid(format!("it has version {version}; this build reads {VERSION}")));
        }
        let mut manifest: Manifest = read(&path)?;
        // A key that its release did not have yet means what that release did.
        let complete = |values: &mut BTreeMap<String, String>, later: &[(&str, &str)]| {
            for &(key, meaning) in later {
                values.entry(key.to_owned()).or_insert_with(|| meaning.to_owned());
            }
        };
        complete(&mut manifest.file, &LATER_KEYS);
        manifest.variants.iter_mut().for_each(|one| complete(&mut one.settings, &LATER_SETTINGS));
        match manifest.runs.iter().find(|run| run.variant >= manifest.variants.len()) {
            Some(run) => Err(invalid(format!("the run {} has no variant", run.name))),
            None => Ok(manifest),
        }
    }

    pub fn tests(&self) -> Result<Tests> {
        let path = self.0.join(TESTS);
        let tests: Tests = read(&path)?;
        // A suite's name goes into the names of files.
        let is_sound = |instance @ TestInstance { suite, reference, .. }: &TestInstance| {
            instance.admits(*reference)
                && suite.chars().all(|c| c.is_ascii_alphanumeric() || c == '-')
        };
        if !tests.instances.iter().all(is_sound) {
            return Err(damaged(&path, "an instance's suite or reference is not valid"));
        }
        if !tests.rules.iter().all(|rule| tests.fits(&rule.makespans)) {
            return Err(damaged(&path, "a rule lacks a makespan for some instance"));
        }
        Ok(tests)
    }

    pub fn run_directory(&self, run: &Run) -> PathBuf {
        self.0.join(RUNS).join(&run.name)
    }

    fn outcome_file(&self, run: &Run) -> PathBuf {
        self.0.join(OUTCOMES).join(format!("{}.json", run.name))
    }

    /// None until the run has ended.
    pub fn outcome(&self, run: &Run) -> Result<Option<Outcome>> {
        let path = self.outcome_file(run);
        match fs::read(&path) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(None),
            bytes => parse(&path, &bytes.with_context(|| path.display().to_string())?).map(Some),
        }
    }

    /// Like [`Self::outcome`], but a finished run is sure to have a makespan for each of `tests`.
    pub fn checked_outcome(&self, run: &Run, tests: &Tests) -> Result<Option<Outcome>> {
        match self.outcome(run)? {
            Some(Outcome::Finished { makespans, .. }) if !tests.fits(&makespans) => {
                Err(damaged(&self.outcome_file(run), "it lacks a makespan for some instance"))
            }
            outcome => Ok(outcome),
        }
    }

    pub fn record(&self, run: &Run, outcome: &Outcome) -> Result<()> {
        let folder = self.0.join(OUTCOMES);
        fs::create_dir_all(&folder).with_context(|| folder.display().to_string())?;
        write(&self.outcome_file(run), serde_json::to_string(outcome)?)
    }

    /// Makes a failed run an unfinished one again.
    pub fn forget(&self, run: &Run) -> Result<()> {
        let path = self.outcome_file(run);
        fs::remove_file(&path).with_context(|| path.display().to_string())
    }
}

impl Manifest {
    /// A line for each value that `now` changes. Where the file is the same, a preset may differ.
    fn changes(&self, now: &Self) -> Vec<String> {
        let pairs = self.variants.iter().zip(&now.variants);
        let settings = pairs.clone().map(|(was, now)| (&was.settings, &now.settings));
        let differing = [(&self.file, &now.file)].into_iter().chain(settings).find(|(a, b)| a != b);
        let Some((was, now)) = differing else {
            let changed = pairs.filter(|(was, now)| was.checksum != now.checksum);
            return changed.map(|(was, _)| format!("{}: {CHANGED_INPUTS}", was.name)).collect();
        };
        let keys: BTreeSet<_> = was.keys().chain(now.keys()).collect();
        let line = |key: &String| {
            let [was, now] = [was, now].map(|all| all.get(key).map_or("unset", String::as_str));
            (was != now).then(|| format!("{key} was {was}, and is now {now}"))
        };
        keys.into_iter().filter_map(line).collect()
    }
}

fn read<T: DeserializeOwned>(path: &Path) -> Result<T> {
    parse(path, &read_input(path)?)
}

fn parse<T: DeserializeOwned>(path: &Path, bytes: &[u8]) -> Result<T> {
    serde_json::from_slice(bytes).map_err(|cause| damaged(path, cause))
}

fn damaged(path: &Path, cause: impl std::fmt::Display) -> anyhow::Error {
    bad_input(format!("{}: it is damaged: {cause}", path.display()))
}

fn write(path: &Path, json: String) -> Result<()> {
    write_atomically(path, (json + "\n").as_bytes()).with_context(|| path.display().to_string())
}
