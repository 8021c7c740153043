//! The sweeps that a report is asked for, each read from its directory.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::results::Results;
use crate::error::Error;
use crate::store::Directory;

pub struct StoredSweep {
    pub directory: Directory,
    pub results: Results,
    /// What tells it from the other sweeps. The only sweep of a report has none.
    pub label: Option<String>,
}

impl StoredSweep {
    /// Refuses any directory but a sweep's.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let directory = Directory::at(path);
        if !directory.is_sweep() {
            return Err(Error::unreadable(path, "it is not the directory of a sweep"));
        }
        Ok(Self { results: Results::read(&directory)?, directory, label: None })
    }

    /// Each is labelled by its directory's name, or by its whole path if two have the same name.
    pub fn read_several(paths: &[PathBuf]) -> Result<Vec<Self>, Error> {
        let mut sweeps = Vec::new();
        let mut places = BTreeSet::new();
        for path in paths {
            let mut sweep = Self::read(path)?;
            let place = fs::canonicalize(path).map_err(|cause| Error::unreadable(path, cause))?;
            let name = path.file_name().or(place.file_name()).unwrap_or_default();
            sweep.label = Some(name.to_string_lossy().into_owned());
            if !places.insert(place) {
                return Err(Error::cannot_report(format!("{} is given twice", path.display())));
            }
            sweeps.push(sweep);
        }
        let names: BTreeSet<_> = sweeps.iter().map(|sweep| &sweep.label).collect();
        if names.len() < sweeps.len() {
            for sweep in &mut sweeps {
                sweep.label = Some(sweep.directory.path().display().to_string());
            }
        }
        Ok(sweeps)
    }

    /// `text` after the sweep's label, if it has one.
    pub fn labelled(&self, text: &str) -> String {
        match &self.label {
            Some(label) => format!("{label}: {text}"),
            None => text.to_owned(),
        }
    }

    /// The name of the objective that its tests compare by.
    pub fn objective(&self) -> &str {
        let manifest = &self.results.manifest;
        let of_training = manifest.variants.first().and_then(|one| one.settings.get("objective"));
        let quoted = manifest.file.get("test.objective").or(of_training);
        quoted.map_or("makespan", |name| name.trim_matches('"'))
    }
}
