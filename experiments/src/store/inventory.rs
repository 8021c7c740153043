//! Finds the stored runs that a sweep file names, and gives the new ones folders of their own.

use std::collections::{HashMap, HashSet};

use super::checksum::Checksum;
use super::directory::Directory;
use super::manifest::Manifest;
use super::record::RunRecord;
use super::version_1;
use crate::error::Error;

/// The runs that a directory holds or has promised a folder to.
#[derive(Default)]
pub struct Inventory {
    by_identity: HashMap<Checksum, Entry>,
    /// The names of all folders, whatever they hold, and of all promised ones.
    taken_names: HashSet<String>,
}

struct Entry {
    name: String,
    stage: Stage,
}

/// Of two folders with one identity, the one at the later stage counts.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Stage {
    Promised,
    Started,
    Trained,
}

impl Inventory {
    /// Reads a directory of any version, which need not exist. It writes nothing.
    pub fn take(directory: &Directory) -> Result<Self, Error> {
        let mut inventory = Self::default();
        if !directory.is_sweep() {
            return Ok(inventory);
        }
        let manifest = directory.manifest()?;
        for run in &manifest.runs {
            let record = match manifest.version {
                version_1::VERSION => version_1::record(directory, &manifest, run)?,
                _ => RunRecord::read(&directory.run_directory(run))?,
            };
            match record {
                Some(record) => inventory.add_stored(&run.name, &record),
                // Another process may be about to start this run under this name.
                None => inventory.add(&run.name, manifest.record(run).identity(), Stage::Promised),
            }
        }
        for name in directory.run_names()? {
            if inventory.taken_names.insert(name.clone()) {
                let folder = directory.run_folder(&name);
                let Ok(record) = RunRecord::read(&folder) else {
                    // A damaged folder that the sweep does not use is no reason to stop it.
                    continue;
                };
                // A folder from `jssp train` or from a sweep of version 1 has no record.
                if let Some(record) = record.or_else(|| RunRecord::from_config(&folder)) {
                    inventory.add_stored(&name, &record);
                }
            }
        }
        Ok(inventory)
    }

    fn add_stored(&mut self, name: &str, record: &RunRecord) {
        let stage = if record.trained.is_some() { Stage::Trained } else { Stage::Started };
        self.add(name, record.identity(), stage);
    }

    fn add(&mut self, name: &str, identity: Checksum, stage: Stage) {
        self.taken_names.insert(name.to_owned());
        if self.by_identity.get(&identity).is_none_or(|known| known.stage < stage) {
            self.by_identity.insert(identity, Entry { name: name.to_owned(), stage });
        }
    }

    /// The `planned` manifest, in which each run has the name of its folder. A new run keeps its
    /// planned name, with a number after it if that name is taken.
    pub fn name_runs(&self, planned: &Manifest) -> Manifest {
        let mut manifest = planned.clone();
        for run in &mut manifest.runs {
            if let Some(entry) = self.by_identity.get(&planned.record(run).identity()) {
                run.name = entry.name.clone();
                continue;
            }
            let planned_name = run.name.clone();
            let mut number = 1;
            while self.taken_names.contains(&run.name) {
                number += 1;
                run.name = format!("{planned_name}-{number}");
            }
        }
        manifest
    }

    /// Whether a run with this record's identity has spent its budget.
    pub fn has_trained(&self, record: &RunRecord) -> bool {
        self.by_identity.get(&record.identity()).is_some_and(|entry| entry.stage == Stage::Trained)
    }

    /// How many of the runs that have started are not among those of `manifest`.
    pub fn count_others(&self, manifest: &Manifest) -> usize {
        let named: HashSet<_> = manifest.runs.iter().map(|run| &run.name).collect();
        let is_other =
            |entry: &&Entry| entry.stage > Stage::Promised && !named.contains(&entry.name);
        self.by_identity.values().filter(is_other).count()
    }
}
