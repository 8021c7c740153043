//! A program runs a sweep and writes its report, without the command. `cli/tests/sweep.rs` covers
//! the files that a sweep stores, and processes that share them.

use std::fs;
use std::sync::Mutex;
use std::sync::atomic::Ordering;

use jssp_experiments::{
    Error, Event, Pending, RunStatus, Sweep, SweepOptions, pending, write_report,
};
use tempfile::TempDir;

const TWO_SEEDS: &str = "seeds = [0, 1]
geometry.sizes = ['4x3']
test = { sizes = ['5x4'], count = 2, rules = ['spt'] }
[train]
updates = 2
policy = { layers = 1, width = 2 }
ppo.episodes = 8
validation = { instances = 2, rounds = 1 }";

fn read_sweep(scratch: &TempDir, text: &str) -> Sweep {
    let file = scratch.path().join("sweep.toml");
    fs::write(&file, text).unwrap();
    Sweep::read(&file).unwrap()
}

fn statuses(sweep: &Sweep, options: &SweepOptions) -> Vec<RunStatus> {
    let runs = sweep.list_runs(Some(&options.directory)).unwrap().runs;
    runs.iter().map(|run| run.status).collect()
}

#[test]
fn a_program_hears_of_each_step_and_gets_the_report_as_text() {
    let scratch = TempDir::new().unwrap();
    let sweep = read_sweep(&scratch, TWO_SEEDS);
    let options = SweepOptions::new(scratch.path().join("out"));
    assert_eq!(pending(&options.directory).unwrap(), Some(Pending::SweepStart));

    let steps = Mutex::new(Vec::new());
    let failed = sweep.run(&options, &|event| {
        let step = match event {
            Event::ScoringStarted => "score",
            Event::TrainingStarted { .. } => "train",
            Event::RunFinished { run, .. } => run,
            _ => return,
        };
        steps.lock().unwrap().push(step.to_owned());
    });
    assert!(failed.unwrap().is_empty());
    assert_eq!(
        steps.into_inner().unwrap(),
        ["score", "train", "score", "000-4x3-s0", "train", "score", "001-4x3-s1"]
    );

    assert_eq!(pending(&options.directory).unwrap(), None);
    let report = write_report(&options.directory).unwrap();
    assert!(!report.is_partial);
    assert!(report.text.starts_with("Runs finished: 2 of 2"), "{}", report.text);
    assert!(fs::read_to_string(report.page).unwrap().contains("<td>spt (non-delay)</td>"));
}

#[test]
fn a_cancelled_sweep_keeps_its_finished_runs_and_fails_none() {
    let scratch = TempDir::new().unwrap();
    let sweep = read_sweep(&scratch, TWO_SEEDS);
    let options = SweepOptions::new(scratch.path().join("out"));
    let outcome = sweep.run(&options, &|event| {
        if let Event::RunFinished { .. } = event {
            options.cancelled.store(true, Ordering::Relaxed);
        }
    });
    assert!(matches!(outcome, Err(Error::Cancelled)));
    assert_eq!(statuses(&sweep, &options), [RunStatus::Finished, RunStatus::New]);
    let left = pending(&options.directory).unwrap();
    assert_eq!(left, Some(Pending::SweepRuns { left: 1, total: 2 }));
    assert!(write_report(&options.directory).unwrap().is_partial);
}

#[test]
fn only_the_front_end_names_its_setting_in_an_error() {
    let scratch = TempDir::new().unwrap();
    let sweep = read_sweep(&scratch, TWO_SEEDS);
    let error = sweep.list_runs(Some(scratch.path())).unwrap_err();
    assert!(error.is_bad_input());
    assert!(error.to_string().ends_with("it is not empty, and not a sweep"), "{error}");
    assert_eq!(error.worded(|_| "`out`".to_owned()), format!("{error}; choose another `out`"));
}
