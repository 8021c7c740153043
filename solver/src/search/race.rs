//! What the runs share besides schedules: the budget and the best score so far.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use jssp_common::Time;

/// What an iteration takes on a current core: a fixed part, and a part for each operation. They
/// only let a budget of iterations be planned like a time limit, without a look at the clock.
const SECONDS_PER_ITERATION: f64 = 200e-9;
const SECONDS_PER_OPERATION: f64 = 2.5e-9;
/// Iterations times operations between two looks at the clock: some tens of microseconds.
const WORK_PER_POLL: usize = 8192;

/// How good a schedule is. Lower is better, and ties go to the shorter makespan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Score {
    pub(crate) value: Time,
    pub(crate) makespan: Time,
}

impl Score {
    pub(crate) const fn of_makespan(makespan: Time) -> Self {
        Self { value: makespan, makespan }
    }
}

/// How much searching there is.
#[derive(Clone, Copy)]
pub(crate) enum Budget {
    Until(Instant),
    /// In all runs together.
    Iterations(u64),
}

impl Budget {
    /// About how long one core would need for what is left of it.
    pub(crate) fn core_seconds(self, operations: usize) -> f64 {
        match self {
            Self::Until(deadline) => {
                let left = deadline.saturating_duration_since(Instant::now());
                left.as_secs_f64() * rayon::current_num_threads() as f64
            }
            Self::Iterations(count) => count as f64 * iteration_seconds(operations),
        }
    }
}

pub(super) fn iteration_seconds(operations: usize) -> f64 {
    SECONDS_PER_ITERATION + SECONDS_PER_OPERATION * operations as f64
}

/// When the search ends.
pub(crate) struct Limits<'a> {
    pub(crate) budget: Budget,
    /// The search stops as soon as a schedule is this good.
    pub(crate) bound: Score,
    /// Set from outside (Ctrl-C): return the best so far at once.
    pub(crate) cancelled: &'a AtomicBool,
}

pub(super) struct Race<'a> {
    pub(super) limits: &'a Limits<'a>,
    began: Instant,
    poll_every: u64,
    /// Runs from this number on are pointless, since one has met the bound.
    first_needless: AtomicU64,
    /// Locked while it is announced, so that records are heard in the order in which they are set.
    record: Mutex<Score>,
    on_better: &'a (dyn Fn(Score) + Sync),
}

impl<'a> Race<'a> {
    pub(super) fn new(
        limits: &'a Limits<'a>,
        operations: usize,
        record: Score,
        on_better: &'a (dyn Fn(Score) + Sync),
    ) -> Self {
        Self {
            limits,
            began: Instant::now(),
            poll_every: (WORK_PER_POLL / operations.max(1)).max(1) as u64,
            first_needless: AtomicU64::new(if record <= limits.bound { 0 } else { u64::MAX }),
            record: record.into(),
            on_better,
        }
    }

    /// The share of the budget that is spent, from 0 to 1, after this many `iterations`.
    pub(super) fn progress(&self, iterations: u64) -> f64 {
        share_spent(self.limits.budget, self.began, iterations)
    }

    /// Whether the run of this `number` has to stop, or need not start.
    pub(super) fn is_over_for(&self, number: u64) -> bool {
        number >= self.first_needless.load(Relaxed)
            || self.limits.cancelled.load(Relaxed)
            || matches!(self.limits.budget, Budget::Until(deadline) if Instant::now() >= deadline)
    }

    /// Starts the run of this `number`, which may make up to `allowance` iterations.
    pub(super) fn lap(&self, number: u64, allowance: u64) -> Lap<'_> {
        Lap { race: self, began: Instant::now(), number, allowance, spent: 0, next_poll: 0 }
    }
}

fn share_spent(budget: Budget, since: Instant, iterations: u64) -> f64 {
    let share = match budget {
        Budget::Until(deadline) => {
            since.elapsed().div_duration_f64(deadline.saturating_duration_since(since))
        }
        Budget::Iterations(count) => iterations as f64 / count as f64,
    };
    share.min(1.0)
}

/// One run's part in the race.
pub(super) struct Lap<'a> {
    race: &'a Race<'a>,
    began: Instant,
    number: u64,
    allowance: u64,
    spent: u64,
    next_poll: u64,
}

impl Lap<'_> {
    /// Takes one iteration from the budget, unless the run has to stop.
    #[inline]
    pub(super) fn step(&mut self) -> bool {
        if self.spent == self.next_poll {
            if self.spent == self.allowance || self.race.is_over_for(self.number) {
                return false;
            }
            self.next_poll = self.allowance.min(self.spent + self.race.poll_every);
        }
        self.spent += 1;
        true
    }

    /// The iterations made so far.
    #[inline]
    pub(super) fn spent(&self) -> u64 {
        self.spent
    }

    /// The share that is spent, from 0 to 1, of the budget that was left when the run began.
    pub(super) fn progress(&self) -> f64 {
        let budget = match self.race.limits.budget {
            Budget::Iterations(_) => Budget::Iterations(self.allowance),
            until => until,
        };
        share_spent(budget, self.began, self.spent)
    }

    /// Notes that the run holds a schedule of this score.
    pub(super) fn report(&mut self, score: Score) {
        let race = self.race;
        if score <= race.limits.bound {
            // Where the result must repeat, an earlier run may still meet the bound, and then wins.
            let repeats = matches!(race.limits.budget, Budget::Iterations(_));
            race.first_needless.fetch_min(if repeats { self.number } else { 0 }, Relaxed);
            self.next_poll = self.spent;
        }
        let mut record = race.record.lock().expect("no worker panics");
        if score < *record {
            *record = score;
            (race.on_better)(score);
        }
    }
}
