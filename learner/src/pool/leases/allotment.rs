//! Whose work an idle actor gets, and how much of it.
//!
//! Each actor that shares a step costs the learner one copy of the weights and one gradient. So
//! while there are runs enough, a task goes to one actor whole. It is split only when actors would
//! otherwise be idle, or when it is so long that the copies do not matter.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::owner::Owner;
use super::task::{OpenTask, OwnerId, Task};

/// A lease is estimated to take no longer than this, unless one unit does. That is long enough to
/// pay for its messages, and short enough that little waits for a slow actor or is lost with one.
const LONGEST_LEASE_SECONDS: f64 = 0.25;
/// A run is behind once its work exceeds this share of what each actor has yet to do. It is below
/// 1, since a run also waits for its learner and for a free actor.
const SHARE_OF_A_RUN_BEHIND: f64 = 0.75;
/// Several runs split their tasks for this many times their share of the threads, so that one
/// run's leases fill the time in which another waits for its last answers.
const OVERSUBSCRIPTION: f64 = 1.5;

/// Which owner an actor serves first: the one with the smallest rank.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    /// Scores are short work, and a finished run is waiting for them.
    Solves { id: OwnerId },
    /// A run that would end after the others, unless it is served without a pause.
    Behind { is_switch: bool, milliseconds_left: Reverse<u64> },
    /// The oldest goes first, so that results come in as a sweep goes along.
    InTime { is_switch: bool, id: OwnerId },
}

/// How the work and the actors of the pool stand, at the start of a round of grants.
pub(super) struct Demand {
    owners: usize,
    owners_with_offers: usize,
    /// A run with more work left than this is behind.
    behind_seconds: f64,
}

impl Demand {
    /// Returns `None` if nothing is on offer.
    pub(super) fn of(owners: &BTreeMap<OwnerId, Owner>, actors: usize) -> Option<Self> {
        let owners_with_offers = owners.values().filter(|owner| owner.has_offers()).count();
        let seconds_left: f64 = owners.values().map(|owner| owner.seconds_left).sum();
        (owners_with_offers > 0).then_some(Self {
            owners: owners.len(),
            owners_with_offers,
            behind_seconds: SHARE_OF_A_RUN_BEHIND * seconds_left / actors.max(1) as f64,
        })
    }

    /// The task for an actor that last served `last_owner`, among those that it `can_do`.
    pub(super) fn choose(
        &self,
        owners: &BTreeMap<OwnerId, Owner>,
        last_owner: Option<OwnerId>,
        can_do: impl Fn(Task) -> bool,
    ) -> Option<(OwnerId, Task)> {
        let offers = owners.iter().filter_map(|(&id, owner)| {
            let task = owner.offers().find(|&task| can_do(task))?;
            let is_switch = last_owner != Some(id);
            let rank = if task == Task::Solves {
                Rank::Solves { id }
            } else if owner.seconds_left > self.behind_seconds {
                let milliseconds_left = Reverse((1e3 * owner.seconds_left) as u64);
                Rank::Behind { is_switch, milliseconds_left }
            } else {
                Rank::InTime { is_switch, id }
            };
            Some((rank, id, task))
        });
        offers.min().map(|(_, id, task)| (id, task))
    }

    /// How many units of `open` an actor with `own_threads` is leased at once.
    pub(super) fn lease_size(
        &self,
        task: Task,
        open: &OpenTask,
        own_threads: u32,
        supply: Supply,
    ) -> u32 {
        let sharing = &open.sharing;
        let threads = self.threads_per_task(supply).max(own_threads);
        let per_thread = sharing.units().div_ceil(threads.saturating_mul(sharing.leases_per_actor));
        let share = (per_thread * own_threads).min(sharing.most_per_lease);
        let size = units_in_time(open, own_threads, share);
        if !task.is_gradient() {
            return size;
        }
        // A single run needs equal shares, since its actors have nothing else to do meanwhile.
        let needs_equal_shares = self.owners == 1 && size == share;
        if needs_equal_shares || size <= 2 * own_threads {
            round_up_to_few_nodes(size)
        } else {
            round_down_to_one_node(size)
        }
    }

    /// Among how many threads a task is split.
    fn threads_per_task(&self, supply: Supply) -> u32 {
        let fair_share = OVERSUBSCRIPTION * f64::from(supply.threads) / self.owners as f64;
        let idle_share = supply.idle_threads / self.owners_with_offers as u32;
        (fair_share as u32).max(idle_share).min(supply.threads)
    }
}

/// The threads of the actors that can do a task and are not overdue.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Supply {
    pub(super) threads: u32,
    pub(super) idle_threads: u32,
}

/// How many of the first units on offer fit into the longest lease: up to `most`, and at least one
/// for each thread.
fn units_in_time(open: &OpenTask, threads: u32, most: u32) -> u32 {
    let first = open.on_offer.first().copied().unwrap_or(0);
    let mut seconds_left = LONGEST_LEASE_SECONDS * f64::from(threads);
    for (count, seconds) in (0..most).zip(&open.sharing.seconds[first as usize..]) {
        seconds_left -= seconds;
        // The count is a multiple of the threads, so that they finish together.
        if seconds_left < 0.0 {
            return (count / threads * threads).max(threads).min(most);
        }
    }
    most
}

/// Rounds up to three significant bits, so that the shards are only a few nodes of their tree.
fn round_up_to_few_nodes(shards: u32) -> u32 {
    shards.next_multiple_of(1 << shards.ilog2().saturating_sub(2))
}

/// Rounds down to a power of two, so that the answer is a single gradient.
fn round_down_to_one_node(shards: u32) -> u32 {
    1 << shards.ilog2()
}
