//! What a running sweep tells its caller.

use std::path::Path;

use jssp_learner::{Config, Record};

/// The progress callback. Several threads may call it at once.
pub type OnEvent<'a> = &'a (dyn Fn(Event) + Sync);

/// A step of a sweep. `run` is always the run's name, such as `003-6x3-s1`.
#[derive(Clone, Copy)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's comment covers its fields")]
pub enum Event<'a> {
    /// A run begins to train in `directory`. `updates_done` is above 0 if it resumes.
    TrainingStarted { config: &'a Config, directory: &'a Path, updates_done: u64 },
    /// A run has logged an update.
    Updated(&'a Record),
    /// A pass over the test instances begins.
    ScoringStarted,
    /// That pass has solved an `instance`. The share of it that is `done` is from 0 to 1.
    Scored { purpose: Scoring, instance: &'a str, done: f64 },
    /// A run has trained for `seconds`, and its model has this mean test gap in percent.
    RunFinished { run: &'a str, seconds: f64, mean_gap: f64 },
    /// A run that was trained before has been scored again, and has this mean test gap in percent.
    RunScored { run: &'a str, mean_gap: f64 },
    /// A run has failed. The sweep goes on, and tries it again when it is next started.
    RunFailed { run: &'a str, error: &'a str },
    /// A run needs no more work.
    RunAlreadyFinished { run: &'a str },
    /// Another process has a run's lock. This one does the other runs, and then waits for it.
    RunLocked { run: &'a str },
    /// The whole sweep has come this far.
    Progress(Progress),
}

/// How far a sweep is. Only the runs that this process was asked for count.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The share of the work that is done, from 0 to 1, by an estimate of each run's cost. What was
    /// done before this process began does not count as work.
    pub done: f64,
    /// The runs that have finished or failed.
    pub ended: usize,
    /// The runs that are being trained or scored.
    pub in_flight: usize,
    /// All of the runs.
    pub total: usize,
    /// The actors that are connected, if the sweep has a pool of them.
    pub actors: Option<usize>,
}

/// What a pass over the test instances is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scoring {
    /// A search finds the values that gaps are measured from.
    References,
    /// A model or a rule makes one greedy pass.
    Policy,
}
