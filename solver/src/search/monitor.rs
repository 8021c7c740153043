//! Counts iterations, tells runs when to stop, and reports each new best score.
//!
//! All runs share one [`Monitor`]. Each has its own [`RunBudget`], which counts without locks and
//! asks the monitor only now and then whether to go on.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use super::limits::{Budget, Limits, Score};

/// Iterations times operations between two looks at the clock: some tens of microseconds.
const WORK_PER_POLL: usize = 8192;

/// What all runs share: the limits, and the best score so far.
pub(super) struct Monitor<'a> {
    pub(super) limits: &'a Limits<'a>,
    began: Instant,
    /// The iterations between two looks at the clock and at the other reasons to stop.
    poll_every: u64,
    /// Runs from this number on are pointless, since one has met the bound.
    first_needless: AtomicU64,
    /// The best score so far. It stays locked while it is announced,
    /// so that the caller hears scores in the order in which they were found.
    best: Mutex<Score>,
    on_better: &'a (dyn Fn(Score) + Sync),
}

impl<'a> Monitor<'a> {
    pub(super) fn new(
        limits: &'a Limits<'a>,
        operations: usize,
        best: Score,
        on_better: &'a (dyn Fn(Score) + Sync),
    ) -> Self {
        Self {
            limits,
            began: Instant::now(),
            poll_every: (WORK_PER_POLL / operations.max(1)).max(1) as u64,
            first_needless: AtomicU64::new(if best <= limits.bound { 0 } else { u64::MAX }),
            best: best.into(),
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
    pub(super) fn start_run(&self, number: u64, allowance: u64) -> RunBudget<'_> {
        RunBudget {
            monitor: self,
            began: Instant::now(),
            number,
            allowance,
            spent: 0,
            next_poll: 0,
        }
    }
}

/// The share of `budget`, from 0 to 1, that the time `since` then or these `iterations` make up.
fn share_spent(budget: Budget, since: Instant, iterations: u64) -> f64 {
    let share = match budget {
        Budget::Until(deadline) => {
            since.elapsed().div_duration_f64(deadline.saturating_duration_since(since))
        }
        Budget::Iterations(count) => iterations as f64 / count as f64,
    };
    share.min(1.0)
}

/// One run's part of the budget.
pub(super) struct RunBudget<'a> {
    monitor: &'a Monitor<'a>,
    began: Instant,
    /// Runs are numbered in the order in which they were drawn.
    number: u64,
    /// The most iterations that it may make.
    allowance: u64,
    spent: u64,
    /// The value of `spent` at which the monitor is next asked whether to go on.
    next_poll: u64,
}

impl RunBudget<'_> {
    /// Takes one iteration from the budget, unless the run has to stop.
    #[inline]
    pub(super) fn take_iteration(&mut self) -> bool {
        if self.spent == self.next_poll {
            if self.spent == self.allowance || self.monitor.is_over_for(self.number) {
                return false;
            }
            self.next_poll = self.allowance.min(self.spent + self.monitor.poll_every);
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
        let budget = match self.monitor.limits.budget {
            Budget::Iterations(_) => Budget::Iterations(self.allowance),
            until => until,
        };
        share_spent(budget, self.began, self.spent)
    }

    /// Notes that the run holds a schedule of this score.
    pub(super) fn report(&mut self, score: Score) {
        let monitor = self.monitor;
        if score <= monitor.limits.bound {
            // Where the result must repeat, an earlier run may still meet the bound, and then wins.
            let must_repeat = matches!(monitor.limits.budget, Budget::Iterations(_));
            let first_needless = if must_repeat { self.number } else { 0 };
            monitor.first_needless.fetch_min(first_needless, Relaxed);
            self.next_poll = self.spent;
        }
        let mut best = monitor.best.lock().expect("no worker panics");
        if score < *best {
            *best = score;
            (monitor.on_better)(score);
        }
    }
}
