//! `scores/`: a file for each model, rule and search, with its value for each instance that it has
//! solved. Models and instances are known by their checksums, so a score cannot be taken for
//! another's.

use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

use jssp_common::Value;
use serde::{Deserialize, Serialize};

use super::checksum::Checksum;
use super::files::{create_directory, read_versioned, write_json};
use super::test_set::TestInstance;
use crate::error::Error;

const VERSION: u32 = 1;

/// What made some schedules. As text, it is the stem of its file's name.
#[derive(Clone, Copy)]
pub enum Scored<'a> {
    Model(&'a Checksum),
    Rule { rule: &'a str, actions: &'a str },
    Search { iterations: u64 },
}

/// The scores of one model, rule or search.
pub struct Scores {
    path: PathBuf,
    file: ScoreFile,
}

#[derive(Serialize, Deserialize)]
struct ScoreFile {
    version: u32,
    /// It repeats the file's name, which shows if the file has been renamed.
    scored: String,
    values: BTreeMap<Checksum, Value>,
}

impl Scores {
    /// There are no values if `folder` has no file for `scored`.
    pub(super) fn read(folder: &Path, scored: Scored) -> Result<Self, Error> {
        let scored = scored.to_string();
        let path = folder.join(format!("{scored}.json"));
        let file = match read_versioned::<ScoreFile>(&path, VERSION)? {
            None => ScoreFile { version: VERSION, scored, values: BTreeMap::new() },
            Some(file) if file.scored == scored => file,
            Some(file) => {
                return Err(Error::damaged(&path, format!("it has the scores of {}", file.scored)));
            }
        };
        Ok(Self { path, file })
    }

    fn value(&self, instance: &TestInstance) -> Option<Value> {
        self.file.values.get(instance.checksum.as_ref()?).copied()
    }

    pub fn has(&self, instance: &TestInstance) -> bool {
        self.value(instance).is_some()
    }

    /// A value for each of the `instances`, unless some have not been scored.
    pub fn values<'a>(
        &self,
        instances: impl IntoIterator<Item = &'a TestInstance>,
    ) -> Result<Option<Vec<Value>>, Error> {
        let mut values = Vec::new();
        for instance in instances {
            let Some(value) = self.value(instance) else { return Ok(None) };
            instance.check_value(value, &self.path)?;
            values.push(value);
        }
        Ok(Some(values))
    }

    pub fn insert(&mut self, instance: &TestInstance, value: Value) -> Result<(), Error> {
        instance.check_value(value, &self.path)?;
        if let Some(checksum) = &instance.checksum {
            self.file.values.insert(checksum.clone(), value);
        }
        Ok(())
    }

    pub fn write(&self) -> Result<(), Error> {
        if let Some(folder) = self.path.parent() {
            create_directory(folder)?;
        }
        write_json(&self.path, serde_json::to_string(&self.file))
    }
}

impl Display for Scored<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Model(checksum) => write!(f, "model-{checksum}"),
            Self::Rule { rule, actions } => write!(f, "rule-{rule}-{actions}"),
            Self::Search { iterations } => write!(f, "search-{iterations}"),
        }
    }
}
