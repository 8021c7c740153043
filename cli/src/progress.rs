//! What the libraries' progress callbacks show on the terminal.

use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use anyhow::Result;
use jssp_api::{NamedSolver, Plan, Task};
use jssp_common::Value;
use jssp_experiments::{Event, Scoring};
use jssp_learner::{Config, Record};
use jssp_solver::Method;

use crate::process::cancel_on_signal;
use crate::terminal::{ProgressBar, note};

const SOLVING_REFRESH_INTERVAL: Duration = Duration::from_millis(100);

/// Solves a task with a solver whose method is `method`. Anything longer than a greedy pass shows
/// its progress, and Ctrl-C ends it early with the best plan so far.
pub fn solve_with_progress(task: &Task, solver: &NamedSolver, method: Method) -> Result<Plan> {
    if method == Method::Greedy {
        return Ok(task.solve_watched(solver, &note, &AtomicBool::new(false), &|_| ())?);
    }
    let cancelled = cancel_on_signal()?;
    let started = Instant::now();
    let best_value = AtomicI64::new(Value::MAX);
    let schedules_made = AtomicUsize::new(0);
    let on_schedule = |value| {
        best_value.fetch_min(value, Ordering::Relaxed);
        schedules_made.fetch_add(1, Ordering::Relaxed);
    };
    let refresh = |bar: &ProgressBar| {
        let status = solving_status(task, best_value.load(Ordering::Relaxed));
        let done = match method {
            Method::Samples(n) => schedules_made.load(Ordering::Relaxed) as f64 / n.get() as f64,
            Method::TimeLimit(limit) => started.elapsed().div_duration_f64(limit),
            _ => return bar.show_status(status),
        };
        bar.report(done.min(1.0), status);
    };
    std::thread::scope(|scope| {
        // Nothing is ever sent. Dropping the sender, once there is a plan, ends the thread.
        let (_sender, receiver) = mpsc::channel::<()>();
        scope.spawn(move || {
            let bar = ProgressBar::start();
            while let Err(RecvTimeoutError::Timeout) =
                receiver.recv_timeout(SOLVING_REFRESH_INTERVAL)
            {
                refresh(&bar);
            }
        });
        Ok(task.solve_watched(solver, &note, &cancelled, &on_schedule)?)
    })
}

fn solving_status(task: &Task, best_value: Value) -> String {
    if best_value == Value::MAX {
        return "making the first schedule".to_owned();
    }
    let shop = task.shop();
    format!("best {} {} (Ctrl-C takes it)", shop.instance().objective(), shop.value(best_value))
}

pub fn announce_training(config: &Config, directory: &Path, updates_done: u64) {
    let resuming = match updates_done {
        0 => String::new(),
        _ => format!(", resuming after {updates_done} updates"),
    };
    note(format!(
        "training the {} preset for {} on {} threads, in {}{resuming}",
        config.preset,
        config.budget(),
        rayon::current_num_threads(),
        directory.display(),
    ));
}

/// Shows the records of one training run.
pub struct TrainingProgress {
    bar: ProgressBar,
    /// The latest one, since only some records have one.
    validation_gap: Option<f64>,
}

impl TrainingProgress {
    pub fn start() -> Self {
        Self { bar: ProgressBar::start(), validation_gap: None }
    }

    pub fn show(&mut self, record: &Record) {
        self.validation_gap = record.validation_gap.or(self.validation_gap);
        let rate = record.transitions as f64 / record.seconds.max(1e-9);
        let mut status = format!("update {}, {rate:.0} transitions/s", record.update);
        if let Some(gap) = self.validation_gap {
            status += &format!(", validation gap {gap:.1}%");
        }
        self.bar.report(record.progress, status);
    }
}

/// Shows the events of a sweep or a benchmark, with one bar at a time.
#[derive(Default)]
pub struct ExperimentProgress(Mutex<Stage>);

#[derive(Default)]
enum Stage {
    #[default]
    Idle,
    Training(TrainingProgress),
    Scoring(ProgressBar),
}

impl ExperimentProgress {
    pub fn show(&self, event: Event) {
        let mut stage = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        match (event, &mut *stage) {
            (Event::Updated(record), Stage::Training(progress)) => progress.show(record),
            (Event::Scored { purpose, instance, done }, Stage::Scoring(bar)) => {
                let activity = match purpose {
                    Scoring::References => "searching for references",
                    _ => "evaluating",
                };
                bar.report(done, format_args!("{activity}, {instance}"));
            }
            _ => {
                // The last stage's bar leaves the screen before anything else is shown.
                *stage = Stage::Idle;
                *stage = begin_stage(event);
            }
        }
    }
}

/// Prints the line of an event, if it has one, and returns the stage that follows it.
fn begin_stage(event: Event) -> Stage {
    match event {
        Event::TrainingStarted { config, directory, updates_done } => {
            announce_training(config, directory, updates_done);
            return Stage::Training(TrainingProgress::start());
        }
        Event::ScoringStarted => return Stage::Scoring(ProgressBar::start()),
        Event::RunFinished { run, seconds, mean_gap } => {
            note(format!("{run}: trained in {seconds:.1} s, mean test gap {mean_gap:.2}%"));
        }
        Event::RunFailed { run, error } => note(format!("{run}: failed: {error}")),
        Event::RunAlreadyFinished { run } => note(format!("{run}: finished already")),
        Event::RunLocked { run } => note(format!("{run}: another process is on it")),
        _ => {}
    }
    Stage::Idle
}
