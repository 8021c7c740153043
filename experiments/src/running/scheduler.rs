//! Decides which of a sweep's tasks are in flight, and tells how each has ended.

use std::collections::{BTreeSet, VecDeque};
use std::fs::File;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::Scope;
use std::time::Duration;

use rayon::prelude::*;

use super::tasks::Tasks;
use super::tracker::Tracker;
use super::workers::{Workers, file_limit};
use crate::error::Error;
use crate::event::{Event, OnEvent};
use crate::options::SweepOptions;
use crate::planning::Plan;
use crate::statistics::mean;
use crate::store::{self, Directory, Outcome, Run, Tests, finished_run, reference_tests};

/// How often to look for actors that have come, and for locks that other processes have released.
const POLL_INTERVAL: Duration = Duration::from_millis(100);
/// The name of the lock for [`Task::Baselines`]. No run that a sweep names has this name.
const BASELINES_LOCK: &str = ".baselines";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Task {
    /// The search for references, and the rules' scores.
    Baselines,
    /// The training and scoring of the run with this index.
    Run(usize),
}

/// How a task has ended.
enum Ending {
    Baselines,
    Finished {
        run: usize,
        was_trained: bool,
    },
    /// Another process has finished it.
    AlreadyFinished {
        run: usize,
    },
    Failed {
        run: usize,
        error: String,
    },
}

/// Returns once each of the `selected` runs has ended, here or in another process, with the names
/// of those that failed.
pub fn complete_runs(
    plan: &Plan,
    selected: Range<usize>,
    workers: Workers,
    options: &SweepOptions,
    on_event: OnEvent,
) -> Result<Vec<String>, Error> {
    plan.check_device(options.device)?;
    let directory = Directory::at(&options.directory);
    let manifest = store::open(&directory, &plan.manifest)?;
    let tracker = Tracker::new(selected.len());
    let tasks = Tasks { plan, manifest, directory, workers, options, on_event, tracker };
    let (sender, endings) = mpsc::channel();
    let mut scheduler = Scheduler {
        tasks: &tasks,
        queue: queue(&tasks, selected)?,
        found_locked: BTreeSet::new(),
        in_flight: 0,
        sender,
        endings,
        tests: None,
        unannounced: Vec::new(),
        failed: BTreeSet::new(),
    };
    std::thread::scope(|scope| {
        let outcome = scheduler.run(scope);
        if outcome.is_err() && scheduler.in_flight > 0 {
            // The scope waits for the tasks in flight, which this stops at a checkpoint.
            options.cancelled.store(true, Ordering::Relaxed);
        }
        outcome
    })?;
    Ok(scheduler.failed.iter().map(|&run| tasks.manifest.runs[run].name.clone()).collect())
}

/// The tasks that are left, in the order in which to start them.
fn queue(tasks: &Tasks, selected: Range<usize>) -> Result<VecDeque<Task>, Error> {
    let runs = &tasks.manifest.runs;
    let spent: Vec<_> =
        runs[selected.clone()].par_iter().map(|run| budget_spent(tasks, run)).collect();
    let mut costs_left = Vec::new();
    for (index, spent) in selected.zip(spent) {
        let run = &runs[index];
        // A failure of an earlier attempt would make a waiting report take this run for ended.
        tasks.directory.remove_failure(run)?;
        let Some(spent) = spent else {
            (tasks.on_event)(Event::RunAlreadyFinished { run: &run.name });
            continue;
        };
        let cost = tasks.plan.cost(run);
        tasks.tracker.add(index, cost, spent);
        costs_left.push((index, cost * (1.0 - spent)));
    }
    if tasks.workers.is_pool() {
        // With the longest runs first, the last ones to end are short, and few actors wait for them.
        costs_left.sort_by(|(_, cost), (_, other_cost)| other_cost.total_cmp(cost));
    }
    let mut queue = VecDeque::from([Task::Baselines]);
    queue.extend(costs_left.into_iter().map(|(index, _)| Task::Run(index)));
    Ok(queue)
}

/// The share of a run's budget that is spent, or `None` if the run needs no more work. Whatever is
/// wrong with its files comes up again in its task, and fails that run alone.
fn budget_spent(tasks: &Tasks, run: &Run) -> Option<f64> {
    if let Ok(Some(_)) = finished_run(&tasks.directory, &tasks.manifest, run) {
        return None;
    }
    Some(tasks.directory.logged_progress(run))
}

struct Scheduler<'a> {
    tasks: &'a Tasks<'a>,
    queue: VecDeque<Task>,
    /// The tasks that another process was seen to have.
    found_locked: BTreeSet<Task>,
    in_flight: usize,
    sender: Sender<Result<Ending, Error>>,
    endings: Receiver<Result<Ending, Error>>,
    /// The references, once the baselines are complete.
    tests: Option<Tests>,
    /// The finished runs whose gaps wait for those references, each with whether it was only scored.
    unannounced: Vec<(usize, bool)>,
    failed: BTreeSet<usize>,
}

impl<'a> Scheduler<'a> {
    fn run<'scope>(&mut self, scope: &'scope Scope<'scope, 'a>) -> Result<(), Error> {
        let file_limit = file_limit();
        while self.in_flight > 0 || !self.queue.is_empty() {
            self.tasks.options.fail_if_cancelled()?;
            while self.in_flight < self.tasks.workers.capacity(file_limit)
                && let Some((task, lock)) = self.take_unlocked_task()?
            {
                self.start(task, lock, scope);
            }
            if let Ok(ending) = self.endings.recv_timeout(POLL_INTERVAL) {
                self.in_flight -= 1;
                self.announce(ending?)?;
            }
            self.tasks.report_progress();
        }
        Ok(())
    }

    /// Takes the first task of the queue that no other process has, with its lock.
    fn take_unlocked_task(&mut self) -> Result<Option<(Task, File)>, Error> {
        for position in 0..self.queue.len() {
            let task = self.queue[position];
            let name = match task {
                Task::Baselines => BASELINES_LOCK,
                Task::Run(run) => &self.tasks.manifest.runs[run].name,
            };
            if let Some(lock) = self.tasks.directory.try_lock(name)? {
                self.queue.remove(position);
                return Ok(Some((task, lock)));
            }
            if self.found_locked.insert(task) && task != Task::Baselines {
                (self.tasks.on_event)(Event::RunLocked { run: name });
            }
        }
        Ok(None)
    }

    fn start<'scope>(&mut self, task: Task, lock: File, scope: &'scope Scope<'scope, 'a>) {
        self.in_flight += 1;
        let tasks = self.tasks;
        let sender = self.sender.clone();
        let work = move || {
            let _guard = CancelOnPanic(&tasks.options.cancelled);
            let ending = perform(tasks, task);
            drop(lock);
            let _ = sender.send(ending);
        };
        if tasks.workers.is_pool() {
            scope.spawn(work);
        } else {
            // Local work stays on the caller's thread, and so on the caller's pool of threads.
            work();
        }
    }

    fn announce(&mut self, ending: Ending) -> Result<(), Error> {
        let Tasks { manifest, directory, on_event, .. } = self.tasks;
        match ending {
            Ending::Baselines => self.tests = reference_tests(directory, &manifest.test)?,
            Ending::Finished { run, was_trained } => self.unannounced.push((run, was_trained)),
            Ending::AlreadyFinished { run } => {
                on_event(Event::RunAlreadyFinished { run: &manifest.runs[run].name });
            }
            Ending::Failed { run, error } => {
                on_event(Event::RunFailed { run: &manifest.runs[run].name, error: &error });
                self.failed.insert(run);
            }
        }
        let Some(tests) = &self.tests else { return Ok(()) };
        for (index, was_trained) in self.unannounced.drain(..) {
            let run = &manifest.runs[index];
            if let Some(Outcome::Finished { seconds, values, .. }) =
                finished_run(directory, manifest, run)?
            {
                let pairs = tests.instances.iter().zip(values);
                let mean_gap = mean(pairs.map(|(one, value)| one.gap(value, one.reference)));
                let run = &run.name;
                if was_trained {
                    on_event(Event::RunScored { run, mean_gap });
                } else {
                    on_event(Event::RunFinished { run, seconds, mean_gap });
                }
            }
        }
        Ok(())
    }
}

/// Stops the sweep if a task panics, since the scheduler would wait for that task for ever.
struct CancelOnPanic<'a>(&'a AtomicBool);

impl Drop for CancelOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.store(true, Ordering::Relaxed);
        }
    }
}

/// Does a task whose lock this process has. A run that fails is an ending too. It is an error only
/// if the sweep is cancelled, the baselines fail, or a failure cannot be stored.
fn perform(tasks: &Tasks, task: Task) -> Result<Ending, Error> {
    let Task::Run(run) = task else {
        tasks.complete_baselines()?;
        return Ok(Ending::Baselines);
    };
    tasks.tracker.start(run);
    let stored = &tasks.manifest.runs[run];
    tasks.directory.remove_failure(stored)?;
    let attempt = || {
        if finished_run(&tasks.directory, &tasks.manifest, stored)?.is_some() {
            return Ok(Ending::AlreadyFinished { run });
        }
        Ok(Ending::Finished { run, was_trained: tasks.complete_run(run)? })
    };
    let ending = match attempt() {
        Ok(ending) => ending,
        Err(error) => {
            // Cancelling ends training with an error, but that run has not failed.
            tasks.options.fail_if_cancelled()?;
            let error = (tasks.options.word_failure)(&error);
            tasks.directory.write_failure(stored, &error)?;
            Ending::Failed { run, error }
        }
    };
    tasks.tracker.end(run);
    Ok(ending)
}
