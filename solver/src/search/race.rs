//! What the workers share besides schedules: the clock and the shortest makespan so far.

use std::sync::Mutex;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::time::Instant;

use jssp_common::Time;

use super::Limits;

pub(super) struct Race<'a> {
    limits: &'a Limits<'a>,
    began: Instant,
    record: AtomicI64,
    /// Locked so that records are announced in the order in which they are set.
    on_better: Mutex<&'a (dyn Fn(Time) + Sync)>,
}

impl<'a> Race<'a> {
    pub(super) fn new(
        limits: &'a Limits<'a>,
        record: Time,
        on_better: &'a (dyn Fn(Time) + Sync),
    ) -> Self {
        Self { limits, began: Instant::now(), record: record.into(), on_better: on_better.into() }
    }

    /// The whole time allowed.
    pub(super) fn seconds(&self) -> f64 {
        self.limits.deadline.saturating_duration_since(self.began).as_secs_f64()
    }

    /// The share of the time that is spent, from 0 to 1.
    pub(super) fn progress(&self) -> f64 {
        (self.began.elapsed().as_secs_f64() / self.seconds()).min(1.0)
    }

    pub(super) fn is_over(&self) -> bool {
        self.record.load(Relaxed) <= self.limits.lower_bound
            || self.limits.cancelled.load(Relaxed)
            || Instant::now() >= self.limits.deadline
    }

    /// Notes that a worker holds a schedule of this makespan.
    pub(super) fn report(&self, makespan: Time) {
        if makespan < self.record.load(Relaxed) {
            let on_better = self.on_better.lock().expect("no worker panics");
            if makespan < self.record.fetch_min(makespan, Relaxed) {
                on_better(makespan);
            }
        }
    }
}
