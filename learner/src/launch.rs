//! What every front end does before a run: gather its settings, and find it a directory.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::Duration;

use jssp_common::{Constraint, Family};

use crate::{BadInput, CONFIG, Config, Device, Error, Learner, Options, Settings};

/// A user's request for a run.
#[derive(Clone, Debug)]
pub struct Launch {
    /// A file of settings.
    pub file: Option<PathBuf>,
    /// What the user says beside it, which wins.
    pub settings: Settings,
    /// Without one, the run takes the first free `runs/N`.
    pub directory: Option<PathBuf>,
    pub resume: bool,
    pub device: Device,
    pub checkpoint_every: Duration,
}

impl Launch {
    /// With neither a file nor a preset, a resumed run is its own file.
    pub fn config(&self) -> Result<Config, Error> {
        let stored = self.directory.as_ref().map(|directory| directory.join(CONFIG));
        let stored = stored.filter(|file| self.resume && file.exists());
        let [stored, file] = [&stored, &self.file].map(|path| path.as_deref().map(Settings::read));
        let (mut stored, file) = (stored.transpose()?, file.transpose()?);
        if file.is_some() || self.settings.has("preset") {
            stored = stored.map(Settings::inherited);
        }
        let layers = stored.into_iter().chain(file).chain([self.settings.clone()]);
        Config::resolve(&layers.collect::<Vec<_>>())
    }

    /// Opens the run. If that fails, no numbered directory is left behind.
    pub fn open(&self, config: &Config) -> Result<(Learner, Options), Error> {
        let &Self { resume, device, checkpoint_every, .. } = self;
        let directory = self.directory.clone().map_or_else(claim_numbered_directory, Ok)?;
        let options = Options { directory, resume, device, checkpoint_every };
        let learner = Learner::open(config.clone(), &options);
        if learner.is_err() && self.directory.is_none() {
            let _ = fs::remove_dir(&options.directory);
        }
        Ok((learner?, options))
    }
}

/// The setting `families` that gives each of these the same `rules` of a real shop, which may be
/// `all`. Rules alone go with the uniform family.
pub fn families_with(families: &[Family], rules: &[String]) -> Vec<String> {
    let names = rules.iter().flat_map(|name| match name.as_str() {
        "all" => Constraint::ALL.iter().map(|rule| rule.name()).collect(),
        name => vec![name],
    });
    let rules: String = names.map(|rule| format!("+{rule}")).collect();
    let implied = (families.is_empty() && !rules.is_empty()).then_some(&Family::Uniform);
    families.iter().chain(implied).map(|family| format!("{family}{rules}")).collect()
}

/// The first free `runs/N`. Creating it is what keeps runs that start together apart.
fn claim_numbered_directory() -> Result<PathBuf, Error> {
    let runs = Path::new("runs");
    let invalid = |cause| Error::from(BadInput::NoNumberedDirectory { cause });
    fs::create_dir_all(runs).map_err(invalid)?;
    let mut number = 0_u64;
    loop {
        number += 1;
        let path = runs.join(number.to_string());
        match fs::create_dir(&path) {
            Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {}
            created => return created.map(|()| path).map_err(invalid),
        }
    }
}
