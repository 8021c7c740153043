//! How far the whole sweep is.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::event::Progress;

pub struct Tracker(Mutex<Counts>);

struct Counts {
    total: usize,
    ended: usize,
    /// The estimated cost of the work that there was when this process began.
    total_cost: f64,
    /// The part of it that belongs to the runs which have ended.
    ended_cost: f64,
    /// By the run's index.
    open_runs: BTreeMap<usize, OpenRun>,
}

struct OpenRun {
    /// The estimated cost of the whole run.
    cost: f64,
    /// The share of its budget that was spent when this process began.
    spent_before: f64,
    spent: f64,
    is_in_flight: bool,
}

impl Tracker {
    /// For `total` runs, all of which count as ended until they are added.
    pub fn new(total: usize) -> Self {
        let open_runs = BTreeMap::new();
        Self(Mutex::new(Counts {
            total,
            ended: total,
            total_cost: 0.0,
            ended_cost: 0.0,
            open_runs,
        }))
    }

    /// Adds a run that needs work. `spent` is the share of its budget that is behind it.
    pub fn add(&self, run: usize, cost: f64, spent: f64) {
        let mut counts = self.counts();
        counts.ended -= 1;
        counts.total_cost += cost * (1.0 - spent);
        counts
            .open_runs
            .insert(run, OpenRun { cost, spent_before: spent, spent, is_in_flight: false });
    }

    pub fn start(&self, run: usize) {
        if let Some(run) = self.counts().open_runs.get_mut(&run) {
            run.is_in_flight = true;
        }
    }

    pub fn advance(&self, run: usize, spent: f64) {
        if let Some(run) = self.counts().open_runs.get_mut(&run) {
            run.spent = run.spent.max(spent);
        }
    }

    pub fn end(&self, run: usize) {
        let mut counts = self.counts();
        if let Some(run) = counts.open_runs.remove(&run) {
            counts.ended += 1;
            counts.ended_cost += run.cost * (1.0 - run.spent_before);
        }
    }

    pub fn progress(&self, actors: Option<usize>) -> Progress {
        let counts = self.counts();
        let mut done_cost = counts.ended_cost;
        let mut in_flight = 0;
        for run in counts.open_runs.values().filter(|run| run.is_in_flight) {
            in_flight += 1;
            done_cost += run.cost * (run.spent - run.spent_before);
        }
        // Where nothing had to be trained, each run that is scored counts the same.
        let done = if counts.total_cost > 0.0 {
            (done_cost / counts.total_cost).min(1.0)
        } else {
            counts.ended as f64 / counts.total as f64
        };
        Progress { done, ended: counts.ended, in_flight, total: counts.total, actors }
    }

    fn counts(&self) -> MutexGuard<'_, Counts> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_count_by_the_cost_that_they_had_left() {
        let tracker = Tracker::new(3);
        tracker.add(1, 60.0, 0.5);
        tracker.add(2, 10.0, 0.0);
        tracker.start(1);
        assert_eq!(tracker.progress(None).done, 0.0);
        tracker.advance(1, 0.75);
        assert_eq!(tracker.progress(None).done, 15.0 / 40.0);
        tracker.end(1);
        let Progress { done, ended, in_flight, .. } = tracker.progress(None);
        assert_eq!((done, ended, in_flight), (30.0 / 40.0, 2, 0));
    }
}
