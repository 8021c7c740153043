//! What the libraries' progress callbacks show on the terminal.

use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use anyhow::Result;
use jssp_api::text::count;
use jssp_api::{NamedSolver, Plan, Task};
use jssp_common::Value;
use jssp_experiments::{Event, Progress, Scoring};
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

/// The words that end the announcement of a run, if it does not start from the beginning.
fn resuming(updates_done: u64) -> String {
    match updates_done {
        0 => String::new(),
        _ => format!(", resuming after {updates_done} updates"),
    }
}

pub fn announce_training(config: &Config, directory: &Path, updates_done: u64) {
    let resuming = resuming(updates_done);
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

/// Shows the passes of a benchmark, with one bar at a time.
#[derive(Default)]
pub struct ExperimentProgress(Mutex<Option<ProgressBar>>);

impl ExperimentProgress {
    pub fn show(&self, event: Event) {
        let mut bar = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        match (event, &*bar) {
            (Event::ScoringStarted, _) => {
                // The last pass's bar leaves the screen before the next one is shown.
                *bar = None;
                *bar = Some(ProgressBar::start());
            }
            (Event::Scored { instance, done, .. }, Some(bar)) => {
                bar.report(done, format_args!("evaluating, {instance}"));
            }
            _ => {}
        }
    }
}

/// Shows one bar for a whole sweep, and a line when a run starts or ends.
pub struct SweepProgress(ProgressBar);

impl SweepProgress {
    pub fn start() -> Self {
        Self(ProgressBar::start())
    }

    pub fn show(&self, event: Event) {
        match event {
            // The time left is estimated from the first report on, so waiting is not reported.
            Event::Progress(progress @ Progress { actors: Some(0), .. }) => {
                self.0.show_status(sweep_status(progress));
            }
            Event::Progress(progress) => self.0.report(progress.done, sweep_status(progress)),
            Event::Scored { purpose: Scoring::References, done, .. } => {
                self.0.show_status(format!("searching for references: {:.0}%", 100.0 * done));
            }
            Event::TrainingStarted { directory, updates_done, .. } => {
                note(format!("training in {}{}", directory.display(), resuming(updates_done)));
            }
            Event::RunFinished { run, seconds, mean_gap } => {
                note(format!("{run}: trained in {seconds:.1} s, mean test gap {mean_gap:.2}%"));
            }
            Event::RunScored { run, mean_gap } => {
                note(format!("{run}: scored again, mean test gap {mean_gap:.2}%"));
            }
            Event::RunFailed { run, error } => note(format!("{run}: failed: {error}")),
            Event::RunAlreadyFinished { run } => note(format!("{run}: finished already")),
            Event::RunLocked { run } => note(format!("{run}: another process is on it")),
            _ => {}
        }
    }
}

fn sweep_status(Progress { ended, in_flight, total, actors, .. }: Progress) -> String {
    let runs = format!("{ended} of {} ended, {in_flight} in flight", count(total, "run"));
    match actors {
        None => runs,
        Some(0) => format!("{runs}, waiting for an actor"),
        Some(actors) => format!("{runs}, {}", count(actors, "actor")),
    }
}
