//! A task's units: which are missing, and which are on offer.

use std::collections::BTreeSet;
use std::ops::Range;

/// Names a run, or a call that asks for schedules. Older owners have smaller ids.
pub(crate) type OwnerId = u64;

/// One owner's tasks sort by urgency: what it is waiting for comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Task {
    /// The shards of a gradient. An owner never uses the same number twice.
    Gradient(u64),
    /// The validation instances, for the weights of this version.
    Validation(u64),
    /// The episodes of this update.
    Episodes(u64),
    /// The instances that are to be scheduled.
    Solves,
}

impl Task {
    pub(crate) fn is_gradient(self) -> bool {
        matches!(self, Self::Gradient(_))
    }
}

/// How a task is shared out.
#[derive(Clone, Debug)]
pub(crate) struct Sharing {
    /// For each unit, an estimate of its time on one core.
    pub(crate) seconds: Vec<f64>,
    pub(crate) most_per_lease: u32,
    /// An actor gets its share of the task in this many leases.
    pub(crate) leases_per_actor: u32,
}

impl Sharing {
    pub(crate) fn units(&self) -> u32 {
        self.seconds.len() as u32
    }

    pub(super) fn seconds_of(&self, units: &Range<u32>) -> &[f64] {
        &self.seconds[units.start as usize..units.end as usize]
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Lease {
    pub(crate) id: u64,
    pub(crate) owner: OwnerId,
    pub(crate) task: Task,
    pub(crate) units: Range<u32>,
}

/// Whether the answer for a unit is still needed. The first valid one wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arrival {
    First,
    Late,
}

#[derive(Debug)]
pub(super) struct OpenTask {
    pub(super) sharing: Sharing,
    /// The units that have no answer yet.
    pub(super) missing: BTreeSet<u32>,
    /// The missing units that are in no lease, or only in overdue ones.
    pub(super) on_offer: BTreeSet<u32>,
    /// How many actors have left with one of its leases.
    pub(super) losses: u32,
}

impl OpenTask {
    pub(super) fn new(sharing: Sharing, missing: BTreeSet<u32>) -> Self {
        Self { sharing, on_offer: missing.clone(), missing, losses: 0 }
    }

    pub(super) fn offer_again(&mut self, units: Range<u32>) {
        self.on_offer.extend(self.missing.range(units));
    }

    /// Takes the first units on offer: up to `most` of them, and only consecutive ones.
    pub(super) fn take_offered(&mut self, most: u32) -> Range<u32> {
        let first = self.on_offer.first().copied().unwrap_or(0);
        let mut end = first;
        while end - first < most && self.on_offer.remove(&end) {
            end += 1;
        }
        first..end
    }

    pub(super) fn record_answer(&mut self, unit: u32) -> Arrival {
        self.on_offer.remove(&unit);
        if self.missing.remove(&unit) { Arrival::First } else { Arrival::Late }
    }
}
