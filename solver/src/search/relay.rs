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

use jssp_common::{Rng, Stream};
use rayon::prelude::*;

use super::elite::{Elite, Pool, Start};
use super::race::{Budget, Lap, Race};

/// A budget of iterations has a lane for each so many runs that it is expected to hold. More lanes
/// keep more threads busy, but draw from a staler pool.
const RUNS_PER_LANE: u64 = 24;
const FEWEST_LANES: u64 = 2;
const MOST_LANES: u64 = 16;

/// A thread's means of making runs. A run depends only on its arguments, never on earlier runs.
pub(super) trait Runner {
    type Plan: Elite;

    /// The best schedule of one run.
    fn run(&mut self, start: &Start<Self::Plan>, lap: &mut Lap, rng: &mut Rng) -> Self::Plan;
}

/// The best schedule that the threads of the current pool find before `race` is over.
///
/// `seeds` must be non-empty and sorted best first. A run makes about `run_length` iterations.
pub(super) fn relay<R: Runner>(
    seeds: Vec<R::Plan>,
    seed: u64,
    run_length: u64,
    race: &Race,
    runner: impl Fn() -> R + Sync,
) -> Arc<R::Plan> {
    let threads = rayon::current_num_threads();
    let mut state = State {
        race,
        seed,
        pool: Pool::new(seeds),
        waiting: VecDeque::new(),
        finished: BTreeMap::new(),
        drawn: 0,
        taken: 0,
        spent: 0,
    };
    match race.limits.budget {
        Budget::Until(_) => (0..threads).for_each(|_| state.draw(u64::MAX)),
        Budget::Iterations(count) => {
            let lanes = (count / run_length.max(1) / RUNS_PER_LANE).clamp(FEWEST_LANES, MOST_LANES);
            (0..lanes).for_each(|lane| state.draw(count / lanes + u64::from(lane < count % lanes)));
        }
    }
    let (state, changed) = (Mutex::new(state), Condvar::new());
    (0..threads).into_par_iter().with_max_len(1).for_each(|_| {
        let mut own = None;
        let mut locked = state.lock().expect("no worker panics");
        while locked.taken < locked.drawn {
            let Some(Run { number, allowance, start, mut rng }) = locked.waiting.pop_front() else {
                locked = changed.wait(locked).expect("no worker panics");
                continue;
            };
            drop(locked);
            let mut lap = race.lap(number, allowance);
            // Starting counts as an iteration, so that runs without a move use the budget up too.
            let plan = catch_unwind(AssertUnwindSafe(|| {
                lap.step().then(|| own.get_or_insert_with(&runner).run(&start, &mut lap, &mut rng))
            }));
            locked = state.lock().expect("no worker panics");
            changed.notify_all();
            // A panic goes on with the lock held, which fails the threads that wait for this run.
            let plan = plan.unwrap_or_else(|panic| resume_unwind(panic));
            locked.finish(number, Outcome { plan, allowance, spent: lap.spent() });
        }
    });
    state.into_inner().expect("no worker panics").pool.best()
}

struct Run<P> {
    number: u64,
    /// The iterations that its lane has left.
    allowance: u64,
    start: Start<P>,
    rng: Rng,
}

struct Outcome<P> {
    /// None if it was too late to start.
    plan: Option<P>,
    allowance: u64,
    spent: u64,
}

struct State<'a, P> {
    race: &'a Race<'a>,
    seed: u64,
    pool: Pool<P>,
    waiting: VecDeque<Run<P>>,
    /// By number, the runs whose results wait for an earlier one's.
    finished: BTreeMap<u64, Outcome<P>>,
    drawn: u64,
    taken: u64,
    /// The iterations of the runs taken.
    spent: u64,
}

impl<P: Elite> State<'_, P> {
    fn draw(&mut self, allowance: u64) {
        let number = self.drawn;
        if allowance > 0 && !self.race.is_over_for(number) {
            // The third counter keeps these streams apart from those of sampling.
            let mut rng = Rng::new(Stream::Solving, &[self.seed, number, u64::MAX]);
            let start = self.pool.draw(self.race.progress(self.spent), &mut rng);
            self.waiting.push_back(Run { number, allowance, start, rng });
            self.drawn += 1;
        }
    }

    fn finish(&mut self, number: u64, outcome: Outcome<P>) {
        let in_order = matches!(self.race.limits.budget, Budget::Iterations(_));
        self.finished.insert(if in_order { number } else { self.taken }, outcome);
        while let Some(Outcome { plan, allowance, spent }) = self.finished.remove(&self.taken) {
            self.taken += 1;
            self.spent += spent;
            if let Some(plan) = plan
                && self.pool.best().score() > self.race.limits.bound
            {
                self.pool.offer(plan, self.race.progress(self.spent));
                self.draw(allowance - spent);
            }
        }
    }
}
