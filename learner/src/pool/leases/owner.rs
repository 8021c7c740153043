//! One owner's open tasks, and its paces.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::pace::Pace;
use super::task::{OpenTask, Task};

#[derive(Debug, Default)]
pub(super) struct Owner {
    pub(super) tasks: BTreeMap<Task, OpenTask>,
    /// An estimate of all the work that it has yet to have done, in seconds of one core.
    pub(super) seconds_left: f64,
    /// How many of its leases are held, overdue ones included.
    pub(super) leases_held: u32,
    pass_pace: Pace,
    shard_pace: Pace,
    validation_pace: Pace,
    /// For how long it had work on offer while no actor held a lease of it, until `unserved_since`.
    unserved: Duration,
    unserved_since: Option<Instant>,
}

impl Owner {
    pub(super) fn pace(&mut self, task: Task) -> &mut Pace {
        match task {
            Task::Episodes(_) | Task::Solves => &mut self.pass_pace,
            Task::Gradient(_) => &mut self.shard_pace,
            Task::Validation(_) => &mut self.validation_pace,
        }
    }

    /// The tasks that have units on offer, the most urgent first.
    pub(super) fn offers(&self) -> impl Iterator<Item = Task> {
        let offering = self.tasks.iter().filter(|(_, open)| !open.on_offer.is_empty());
        offering.map(|(&task, _)| task)
    }

    pub(super) fn has_offers(&self) -> bool {
        self.offers().next().is_some()
    }

    /// Starts or stops the clock of [`Self::unserved`].
    pub(super) fn update_unserved(&mut self, now: Instant) {
        if self.leases_held == 0 && self.has_offers() {
            self.unserved_since.get_or_insert(now);
        } else if let Some(since) = self.unserved_since.take() {
            self.unserved += now - since;
        }
    }

    /// For how long, in all, it has had work on offer while no actor was working for it.
    pub(super) fn unserved(&self, now: Instant) -> Duration {
        self.unserved + self.unserved_since.map_or(Duration::ZERO, |since| now - since)
    }
}
