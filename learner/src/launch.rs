//! What every front end does before a run: gather its settings, and find it a directory.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::Duration;

use jssp_core::{Constraint, Family};

use crate::config::{CONFIG, Config, Settings};
use crate::device::Device;
use crate::error::{BadInput, Error};
use crate::training::{Learner, Options};

/// A user's request for a run.
#[derive(Clone, Debug)]
pub struct Launch {
    /// A file of settings.
    pub file: Option<PathBuf>,
    /// Settings that the user gives beside the file. They win over it.
    pub settings: Settings,
    /// Without one, the run takes the first free `runs/N`.
    pub directory: Option<PathBuf>,
    pub resume: bool,
    pub device: Device,
    pub checkpoint_every: Duration,
}

impl Launch {
    /// The run's configuration. A resumed run starts from its stored settings, unless the user
    /// names a file or a preset.
    pub fn config(&self) -> Result<Config, Error> {
        let mut layers = Vec::new();
        if let Some(stored) = self.stored_settings()? {
            let starts_afresh = self.file.is_some() || self.settings.has("preset");
            layers.push(if starts_afresh { stored.inherited() } else { stored });
        }
        if let Some(file) = &self.file {
            layers.push(Settings::read(file)?);
        }
        layers.push(self.settings.clone());
        Config::resolve(&layers)
    }

    /// Opens the run. If that fails, no numbered directory is left behind.
    pub fn open(&self, config: &Config) -> Result<(Learner, Options), Error> {
        let directory = match &self.directory {
            Some(directory) => directory.clone(),
            None => claim_numbered_directory()
                .map_err(|cause| BadInput::NoNumberedDirectory { cause })?,
        };
        let &Self { resume, device, checkpoint_every, .. } = self;
        let options = Options { directory, resume, device, checkpoint_every };
        let learner = Learner::open(config.clone(), &options);
        if learner.is_err() && self.directory.is_none() {
            let _ = fs::remove_dir(&options.directory);
        }
        Ok((learner?, options))
    }

    /// The settings of the run that is to be resumed, if there is one.
    fn stored_settings(&self) -> Result<Option<Settings>, Error> {
        let Some(directory) = &self.directory else { return Ok(None) };
        let file = directory.join(CONFIG);
        if !self.resume || !file.exists() {
            return Ok(None);
        }
        Settings::read(&file).map(Some)
    }
}

/// The setting `families` that gives each of these generators the same `constraints`, one of which
/// may be `all`. Constraints without a generator go with the uniform one.
pub fn families_with(generators: &[Family], constraints: &[String]) -> Vec<String> {
    let mut suffix = String::new();
    for name in constraints {
        if name == "all" {
            for constraint in Constraint::ALL {
                suffix += &format!("+{constraint}");
            }
        } else {
            suffix += &format!("+{name}");
        }
    }
    if generators.is_empty() && !constraints.is_empty() {
        return vec![format!("{}{suffix}", Family::Uniform)];
    }
    generators.iter().map(|generator| format!("{generator}{suffix}")).collect()
}

/// The first free `runs/N`. Creating it is what keeps runs that start together apart.
fn claim_numbered_directory() -> std::io::Result<PathBuf> {
    let runs = Path::new("runs");
    fs::create_dir_all(runs)?;
    let mut number = 1_u64;
    loop {
        let path = runs.join(number.to_string());
        match fs::create_dir(&path) {
            Ok(()) => return Ok(path),
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => number += 1,
            Err(cause) => return Err(cause),
        }
    }
}
