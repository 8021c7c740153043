//! Hands runs to threads, and their results to the pool.
//!
//! Runs go in lanes: when the pool takes a run's result, it draws the start of that lane's next
//! run. Under a time limit there is a lane for each thread, and results are taken as they come.
//! Under a budget of iterations the lanes share it equally, their number does not depend on the
//! threads, and results are taken in the order in which the runs were drawn. Every draw then sees
//! the same pool on any number of threads.

use std::collections::{BTreeMap, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Condvar, Mutex};

use rayon::prelude::*;

use jssp_common::{Rng, Schedule, Stream};

use super::elite::Pool;
use super::limits::{Budget, Score};
use super::monitor::{Monitor, RunBudget};
use super::start::Start;

/// A budget of iterations has a lane for each so many runs that it is expected to hold. More lanes
/// keep more threads busy, but draw from a staler pool.
const RUNS_PER_LANE: u64 = 24;
const FEWEST_LANES: u64 = 2;
const MOST_LANES: u64 = 16;

/// A thread's means of making runs. A run depends only on its arguments, never on earlier runs.
pub(super) trait LocalSearch {
    /// The best schedule of one run.
    fn run(&mut self, start: &Start, budget: &mut RunBudget, rng: &mut Rng) -> Schedule;
}

/// The best schedule that rayon's threads find before `monitor` stops them.
///
/// `seed_schedules` must be non-empty and sorted best first. A run makes about `run_length`
/// iterations.
pub(super) fn run_in_parallel<S: LocalSearch>(
    seed_schedules: Vec<Schedule>,
    seed: u64,
    run_length: u64,
    monitor: &Monitor,
    new_search: impl Fn() -> S + Sync,
) -> Schedule {
    let threads = rayon::current_num_threads();
    let mut queue = RunQueue {
        monitor,
        seed,
        pool: Pool::new(seed_schedules),
        waiting: VecDeque::new(),
        finished: BTreeMap::new(),
        drawn: 0,
        taken: 0,
        spent: 0,
    };
    for allowance in lane_allowances(monitor.limits.budget, run_length, threads) {
        queue.draw(allowance);
    }
    let queue = Mutex::new(queue);
    let changed = Condvar::new();
    // One task for each thread: a worker returns only when the whole search has ended.
    (0..threads)
        .into_par_iter()
        .with_max_len(1)
        .for_each(|_| work(&queue, &changed, monitor, &new_search));
    let best = queue.into_inner().expect("no worker panics").pool.best();
    Arc::unwrap_or_clone(best)
}

/// The iterations that each lane may make.
fn lane_allowances(budget: Budget, run_length: u64, threads: usize) -> Vec<u64> {
    let Budget::Iterations(total) = budget else { return vec![u64::MAX; threads] };
    let expected_runs = total / run_length.max(1);
    let lanes = (expected_runs / RUNS_PER_LANE).clamp(FEWEST_LANES, MOST_LANES);
    (0..lanes).map(|lane| total / lanes + u64::from(lane < total % lanes)).collect()
}

/// One thread's loop: makes waiting runs until the results of all runs have been taken.
fn work<S: LocalSearch>(
    queue: &Mutex<RunQueue>,
    changed: &Condvar,
    monitor: &Monitor,
    new_search: &impl Fn() -> S,
) {
    // A search's buffers are large, so a thread that never gets a run makes none.
    let mut search = None;
    let mut locked = queue.lock().expect("no worker panics");
    while locked.taken < locked.drawn {
        let Some(WaitingRun { number, allowance, start, mut rng }) = locked.waiting.pop_front()
        else {
            locked = changed.wait(locked).expect("no worker panics");
            continue;
        };
        drop(locked);
        let mut budget = monitor.start_run(number, allowance);
        let result = catch_unwind(AssertUnwindSafe(|| {
            // Starting counts as an iteration, so that runs without a move use the budget up too.
            if !budget.take_iteration() {
                return None;
            }
            Some(search.get_or_insert_with(new_search).run(&start, &mut budget, &mut rng))
        }));
        locked = queue.lock().expect("no worker panics");
        changed.notify_all();
        // A panic goes on with the lock held, which fails the threads that wait for this run.
        let schedule = result.unwrap_or_else(|panic| resume_unwind(panic));
        locked.finish(number, FinishedRun { schedule, allowance, spent: budget.spent() });
    }
}

struct WaitingRun {
    number: u64,
    /// The iterations that its lane has left.
    allowance: u64,
    start: Start,
    rng: Rng,
}

struct FinishedRun {
    /// None if it was too late to start.
    schedule: Option<Schedule>,
    allowance: u64,
    spent: u64,
}

/// What the threads share under a lock: the pool, and the runs on their way from and to it.
struct RunQueue<'a> {
    monitor: &'a Monitor<'a>,
    seed: u64,
    pool: Pool,
    waiting: VecDeque<WaitingRun>,
    /// By their turn, the runs whose results wait for an earlier one's.
    finished: BTreeMap<u64, FinishedRun>,
    /// How many runs have been drawn from the pool.
    drawn: u64,
    /// How many results the pool has taken.
    taken: u64,
    /// The iterations of the runs taken.
    spent: u64,
}

impl RunQueue<'_> {
    /// Queues the next run of a lane that has `allowance` iterations left, unless the lane is done.
    fn draw(&mut self, allowance: u64) {
        let number = self.drawn;
        if allowance == 0 || self.monitor.is_over_for(number) {
            return;
        }
        // The third counter keeps these streams apart from those of sampling.
        let mut rng = Rng::new(Stream::Solving, &[self.seed, number, u64::MAX]);
        let start = self.pool.draw(self.monitor.progress(self.spent), &mut rng);
        self.waiting.push_back(WaitingRun { number, allowance, start, rng });
        self.drawn += 1;
    }

    /// Files a run's result, and gives the pool every result whose turn has come.
    fn finish(&mut self, number: u64, run: FinishedRun) {
        let turn = match self.monitor.limits.budget {
            Budget::Iterations(_) => number,
            Budget::Until(_) => self.taken,
        };
        self.finished.insert(turn, run);
        while let Some(run) = self.finished.remove(&self.taken) {
            self.taken += 1;
            self.spent += run.spent;
            if let Some(schedule) = run.schedule
                && Score::of(&self.pool.best()) > self.monitor.limits.bound
            {
                self.pool.offer(schedule, self.monitor.progress(self.spent));
                self.draw(run.allowance - run.spent);
            }
        }
    }
}
