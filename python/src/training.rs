//! Models, and training them.

use std::path::PathBuf;
use std::time::Duration;

use jssp_api::Note;
use jssp_learner::{Device, Launch, Record, Settings, families_with};
use pyo3::prelude::*;

use crate::calls::{Call, watched};
use crate::errors::{all_parsed, invalid, of_training};

const CHECKPOINT_EVERY: Duration = Duration::from_secs(30);

#[pyclass(frozen, module = "jssp._native")]
pub struct Model(pub jssp_policy::Model);

#[pymethods]
impl Model {
    /// A built-in model, or else a file.
    #[staticmethod]
    fn named(name: PathBuf) -> PyResult<Self> {
        jssp_policy::Model::named(name).map(Self).map_err(invalid)
    }

    #[staticmethod]
    fn from_bytes(content: &[u8]) -> PyResult<Self> {
        jssp_policy::Model::from_bytes(content).map(Self).map_err(invalid)
    }

    fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }
}

/// The final model and the run's directory. `settings` is a JSON object with the keys of a
/// configuration file, and `mix` is the names of the generators and of their constraints.
#[pyfunction]
pub fn train(
    settings: &str,
    mix: (Vec<String>, Vec<String>),
    file: Option<PathBuf>,
    directory: Option<PathBuf>,
    resume: bool,
    watcher: &Bound<PyAny>,
) -> PyResult<(Model, PathBuf)> {
    let table: toml::Table =
        serde_json::from_str(settings).map_err(|cause| invalid(format!("settings: {cause}")))?;
    let mut settings = Settings::new("the arguments", table);
    let (generators, constraints) = mix;
    let families = families_with(&all_parsed("families", &generators)?, &constraints);
    if !families.is_empty() {
        settings.set("families", families);
    }
    let launch = Launch {
        file,
        settings,
        directory,
        resume,
        device: Device::Cpu,
        checkpoint_every: CHECKPOINT_EVERY,
    };
    watched(watcher, |call| run(&launch, call).map_err(of_training))
}

fn run(launch: &Launch, call: &Call) -> Result<(Model, PathBuf), jssp_learner::Error> {
    let (learner, options) = launch.open(&launch.config()?)?;
    call.note(Note::Info(format!("training in {}", options.directory.display())));
    // Only some records have a validation gap, so the status keeps the latest.
    let mut latest_gap = String::new();
    let mut on_record = |record: &Record| {
        if let Some(gap) = record.validation_gap {
            latest_gap = format!(", validation gap {gap:.1}%");
        }
        call.report(Some(record.progress), format!("update {}{latest_gap}", record.update));
    };
    let outcome = learner.train_locally(None, &call.cancelled, &mut on_record)?;
    Ok((Model(outcome.model), options.directory))
}
