//! When a search ends: its budget, and the score that is good enough.

use std::sync::atomic::AtomicBool;
use std::time::Instant;

use jssp_common::{Schedule, Time};

/// What an iteration takes on a current core: a fixed part, and a part for each operation. They
/// only let a budget of iterations be planned like a time limit, without a look at the clock.
const SECONDS_PER_ITERATION: f64 = 200e-9;
const SECONDS_PER_OPERATION: f64 = 2.5e-9;

/// How good a schedule is. Lower is better, and ties go to the shorter makespan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Score {
    pub(crate) value: Time,
    pub(crate) makespan: Time,
}

impl Score {
    pub(super) fn of(schedule: &Schedule) -> Self {
        Self { value: schedule.value(), makespan: schedule.makespan() }
    }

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

/// About what one iteration takes in a shop of this many `operations`.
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

/// After how many moves in a row without a gain a run of tabu search gives up.
///
/// It grows with the root of the budget, so a larger one buys both longer runs and more of them.
pub(super) fn tabu_patience(core_seconds: f64, operations: usize) -> u64 {
    const FACTOR: f64 = 120.0;
    (FACTOR * (core_seconds * operations as f64).sqrt()).ceil() as u64
}
