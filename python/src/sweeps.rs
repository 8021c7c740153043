//! Running a sweep, and reading its results.

use std::path::{Path, PathBuf};
use std::time::Duration;

use jssp_api::Note;
use jssp_experiments::{
    Event, ResultRow, Scoring, Sweep, SweepOptions, read_results, write_report,
};
use jssp_learner::{Device, Ending};
use pyo3::prelude::*;
use serde_json::json;

use crate::calls::{Call, watched};
use crate::errors::{JsspError, invalid, of_sweep, sweep_message};
use crate::service::Listening;

/// What errors and the report call a sweep that has no file.
const UNNAMED: &str = "sweep";
const DEVICES: [Device; 4] = [Device::Cpu, Device::Actors, Device::CpuTensor, Device::Cuda];

/// A sweep's file, or its keys and values as a JSON object.
#[derive(FromPyObject)]
pub enum Source {
    Json(String),
    File(PathBuf),
}

impl Source {
    fn read(&self, call: &Call) -> PyResult<Sweep> {
        let sweep = match self {
            Self::File(path) => Sweep::read(path),
            Self::Json(text) => {
                let table: toml::Table = serde_json::from_str(text)
                    .map_err(|cause| invalid(format!("{UNNAMED}: {cause}")))?;
                Sweep::from_table(UNNAMED, &table)
            }
        };
        let sweep = sweep.map_err(of_sweep)?;
        for warning in sweep.warnings() {
            call.note(Note::Warning(warning.clone()));
        }
        Ok(sweep)
    }
}

/// The variant, the seed and the status of each run. It writes nothing.
#[pyfunction]
pub fn list_runs(
    source: Source,
    directory: Option<PathBuf>,
    watcher: &Bound<PyAny>,
) -> PyResult<Vec<(String, u32, String)>> {
    watched(watcher, |call| {
        let listing = source.read(call)?.list_runs(directory.as_deref()).map_err(of_sweep)?;
        let mut runs = Vec::new();
        for run in listing.runs {
            runs.push((run.variant, run.seed, run.status.to_string()));
        }
        Ok(runs)
    })
}

/// Does what the directory lacks, and writes the report.
#[pyfunction]
pub fn sweep(
    source: Source,
    directory: PathBuf,
    device: &str,
    checkpoint_seconds: f64,
    listening: Option<Listening>,
    watcher: &Bound<PyAny>,
) -> PyResult<()> {
    let mut options = SweepOptions::new(directory);
    options.device = device_named(device)?;
    options.checkpoint_every =
        Duration::try_from_secs_f64(checkpoint_seconds).unwrap_or(Duration::MAX);
    options.word_failure = sweep_message;
    watched(watcher, move |call| {
        options.cancelled = call.cancelled.clone();
        let sweep = source.read(call)?;
        let on_event = |event: Event| show(event, call);
        let failed = match listening {
            Some(listening) => {
                // After an error the pool is only dropped, so its actors wait for the next call.
                let pool = listening.start_pool(call)?;
                let failed = sweep.run_on(&pool, &options, &on_event).map_err(of_sweep)?;
                pool.stop(Ending::Finished);
                failed
            }
            None => sweep.run(&options, &on_event).map_err(of_sweep)?,
        };
        report(&options.directory, &failed)
    })
}

fn device_named(name: &str) -> PyResult<Device> {
    DEVICES.into_iter().find(|device| device.name() == name).ok_or_else(|| {
        let choices = DEVICES.map(Device::name).join(", ");
        invalid(format!("device: unknown device `{name}`; choose from {choices}"))
    })
}

fn show(event: Event, call: &Call) {
    match event {
        Event::Progress(progress) => {
            let mut status = format!("{} of {} runs ended", progress.ended, progress.total);
            if let Some(actors) = progress.actors {
                status += &format!(", actors: {actors}");
            }
            call.report(Some(progress.done), status);
        }
        Event::Scored { purpose: Scoring::References, done, .. } => {
            call.report_status(format!("searching for references: {:.0}%", 100.0 * done));
        }
        Event::RunFinished { run, mean_gap, .. } | Event::RunScored { run, mean_gap } => {
            call.note(Note::Info(format!("{run}: mean test gap {mean_gap:.2}%")));
        }
        Event::RunFailed { run, error } => call.note(Note::Info(format!("{run}: failed: {error}"))),
        Event::RunLocked { run } => {
            call.note(Note::Info(format!("{run}: another process is on it")));
        }
        _ => {}
    }
}

/// Writes the report, and then raises an error if any run has `failed`.
fn report(directory: &Path, failed: &[String]) -> PyResult<()> {
    let report = write_report(directory).map_err(of_sweep)?;
    if failed.is_empty() {
        return Ok(());
    }
    Err(JsspError::new_err(format!(
        "failed: {}; {} gives the causes. The same call tries again, and `load_sweep` reads the \
         other runs",
        failed.join(", "),
        report.page.display()
    )))
}

/// A sweep's results as they stand, as a JSON object.
#[pyfunction]
pub fn sweep_results(directory: PathBuf, watcher: &Bound<PyAny>) -> PyResult<String> {
    watched(watcher, |_| {
        let results = read_results(&directory).map_err(of_sweep)?;
        let rows: Vec<_> = results.rows.iter().map(ResultRow::cells).collect();
        let object = json!({
            "is_partial": results.is_partial,
            "text": results.text,
            "columns": results.columns,
            "rows": rows,
            "rankings": results.rankings,
        });
        Ok(object.to_string())
    })
}
