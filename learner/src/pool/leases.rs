//! Who computes what: a state machine with no I/O and no clock of its own.
//!
//! A task is a row of units, an update's episodes or a gradient's shards, and a lease is a run of
//! them. An actor holds at most one lease. When a lease is overdue its units are offered to others,
//! but its holder may still answer, and gets no more work until it does. So a frozen actor delays
//! the run once, and a slow one is never wasted when it is the only one.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::time::{Duration, Instant};

/// How long a lease may take before any of its kind has been answered.
const FIRST_TIMEOUT: Duration = Duration::from_secs(10);
const SHORTEST_TIMEOUT: Duration = Duration::from_secs(1);
/// A lease is overdue at this many times its expected length.
const TIMEOUT_FACTOR: u32 = 4;
/// Once this many actors have left with leases of one task, that task may be what ends them.
const SUSPICIOUS_LOSSES: u32 = 3;
/// An actor that claims more threads is taken to have this many.
const MOST_THREADS: u32 = 1024;

pub(super) type ActorId = u64;

/// Tasks sort by urgency. Gradients come first, because the learner is waiting for them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Task {
    /// The shards of a gradient. The learner's process never uses the same number twice.
    Gradient(u64),
    /// The episodes of this update.
    Episodes(u64),
}

impl Task {
    pub(super) fn is_gradient(self) -> bool {
        matches!(self, Self::Gradient(_))
    }
}

/// How a task is shared out.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sharing {
    pub(super) units: u32,
    pub(super) most_per_lease: u32,
    /// An actor gets its share of the task in this many leases.
    pub(super) leases_per_actor: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Lease {
    pub(super) id: u64,
    pub(super) task: Task,
    pub(super) units: Range<u32>,
}

/// Whether the answer for a unit is still needed. The first valid one wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Arrival {
    First,
    Late,
}

#[derive(Debug)]
struct Actor {
    threads: u32,
    computes_gradients: bool,
    held: Option<HeldLease>,
}

impl Actor {
    fn can_do(&self, task: Task) -> bool {
        self.computes_gradients || !task.is_gradient()
    }

    fn is_overdue(&self) -> bool {
        self.held.as_ref().is_some_and(|held| held.is_overdue)
    }
}

#[derive(Debug)]
struct HeldLease {
    lease: Lease,
    since: Instant,
    units_per_thread: u32,
    is_overdue: bool,
}

#[derive(Debug)]
struct OpenTask {
    sharing: Sharing,
    /// The units that have no answer yet.
    missing: BTreeSet<u32>,
    /// The missing units that are in no lease, or only in overdue ones.
    on_offer: BTreeSet<u32>,
    /// How many actors have left with one of its leases.
    losses: u32,
    last_lost: Option<Lease>,
}

impl OpenTask {
    fn offer_again(&mut self, units: Range<u32>) {
        self.on_offer.extend(self.missing.range(units));
    }

    /// Takes the first units on offer: up to `most` of them, and only consecutive ones.
    fn take_offered(&mut self, most: u32) -> Option<Range<u32>> {
        let first = *self.on_offer.first()?;
        let mut end = first;
        while end - first < most && self.on_offer.remove(&end) {
            end += 1;
        }
        Some(first..end)
    }

    fn record_answer(&mut self, unit: u32) -> Arrival {
        self.on_offer.remove(&unit);
        if self.missing.remove(&unit) { Arrival::First } else { Arrival::Late }
    }
}

/// A moving average of the time that one thread of an actor takes for one unit.
#[derive(Debug, Default)]
struct Pace(Option<Duration>);

impl Pace {
    fn record(&mut self, sample: Duration) {
        self.0 = Some(match self.0 {
            // The sample is capped: an actor that froze for an hour says little about the others.
            Some(average) => (3 * average + sample.min(8 * average)) / 4,
            None => sample,
        });
    }

    fn timeout(&self, units_per_thread: u32) -> Duration {
        match self.0 {
            Some(average) => SHORTEST_TIMEOUT.max(average * TIMEOUT_FACTOR * units_per_thread),
            None => FIRST_TIMEOUT,
        }
    }
}

#[derive(Debug, Default)]
struct Paces {
    episode: Pace,
    shard: Pace,
}

impl Paces {
    fn of(&mut self, task: Task) -> &mut Pace {
        if task.is_gradient() { &mut self.shard } else { &mut self.episode }
    }
}

#[derive(Debug, Default)]
pub(super) struct Leases {
    actors: BTreeMap<ActorId, Actor>,
    tasks: BTreeMap<Task, OpenTask>,
    paces: Paces,
    /// Actors and leases are numbered from this one counter.
    last_id: u64,
}

impl Leases {
    /// Puts the `missing` units of a task on offer.
    pub(super) fn open(
        &mut self,
        task: Task,
        sharing: Sharing,
        missing: impl Iterator<Item = u32>,
    ) {
        let missing: BTreeSet<_> = missing.collect();
        let on_offer = missing.clone();
        self.tasks
            .insert(task, OpenTask { sharing, missing, on_offer, losses: 0, last_lost: None });
    }

    /// Forgets `task`, so that any answer that still comes for it is late.
    pub(super) fn close(&mut self, task: Task) {
        self.tasks.remove(&task);
    }

    pub(super) fn is_done(&self, task: Task) -> bool {
        self.tasks.get(&task).is_some_and(|open| open.missing.is_empty())
    }

    pub(super) fn join(&mut self, threads: u32, computes_gradients: bool) -> ActorId {
        self.last_id += 1;
        let threads = threads.clamp(1, MOST_THREADS);
        self.actors.insert(self.last_id, Actor { threads, computes_gradients, held: None });
        self.last_id
    }

    /// Forgets an actor, and offers the units of its lease to others.
    pub(super) fn leave(&mut self, id: ActorId) {
        let Some(actor) = self.actors.remove(&id) else { return };
        let Some(held) = actor.held else { return };
        let Some(open) = self.tasks.get_mut(&held.lease.task) else { return };
        // The units of an overdue lease have been offered again already.
        if !held.is_overdue {
            open.offer_again(held.lease.units.clone());
        }
        open.losses += 1;
        open.last_lost = Some(held.lease);
    }

    /// Whether there are actors, and none of them computes gradients.
    pub(super) fn has_only_rollout_actors(&self) -> bool {
        !self.actors.is_empty() && self.actors.values().all(|actor| !actor.computes_gradients)
    }

    /// A lease that perhaps no actor can survive. It is the last one that was lost, once several
    /// of its task were lost or no actor is left. The count of losses then starts again.
    pub(super) fn take_suspect(&mut self) -> Option<Lease> {
        let enough_losses = if self.actors.is_empty() { 1 } else { SUSPICIOUS_LOSSES };
        let open = self.tasks.values_mut().find(|open| open.losses >= enough_losses)?;
        open.losses = 0;
        open.last_lost.take()
    }

    /// How many leases on gradients are held and not overdue.
    pub(super) fn active_gradient_leases(&self) -> usize {
        let held = self.actors.values().filter_map(|actor| actor.held.as_ref());
        held.filter(|held| held.lease.task.is_gradient() && !held.is_overdue).count()
    }

    pub(super) fn held_by(&self, actor: ActorId) -> Option<Lease> {
        let held = self.actors.get(&actor)?.held.as_ref()?;
        Some(held.lease.clone())
    }

    /// Takes a valid answer to the actor's lease, and says for each unit whether it is needed.
    pub(super) fn complete(&mut self, actor: ActorId, now: Instant) -> Vec<Arrival> {
        let Some(held) = self.actors.get_mut(&actor).and_then(|actor| actor.held.take()) else {
            return Vec::new();
        };
        let Lease { task, units, .. } = held.lease;
        self.paces.of(task).record((now - held.since) / held.units_per_thread);
        match self.tasks.get_mut(&task) {
            Some(open) => units.map(|unit| open.record_answer(unit)).collect(),
            None => vec![Arrival::Late; units.len()],
        }
    }

    /// Offers the units of leases that have become overdue again, and returns their holders.
    pub(super) fn expire(&mut self, now: Instant) -> Vec<ActorId> {
        let mut newly_overdue = Vec::new();
        for (&id, actor) in &mut self.actors {
            let Some(held) = &mut actor.held else { continue };
            let timeout = self.paces.of(held.lease.task).timeout(held.units_per_thread);
            if held.is_overdue || now - held.since <= timeout {
                continue;
            }
            held.is_overdue = true;
            if let Some(open) = self.tasks.get_mut(&held.lease.task) {
                open.offer_again(held.lease.units.clone());
            }
            newly_overdue.push(id);
        }
        newly_overdue
    }

    /// Leases the units on offer to idle actors, the most urgent task first.
    pub(super) fn grant(&mut self, now: Instant) -> Vec<(ActorId, Lease)> {
        let mut granted = Vec::new();
        for (&task, open) in &mut self.tasks {
            if open.on_offer.is_empty() {
                continue;
            }
            let all_threads = responsive_threads(&self.actors, task);
            for (&id, actor) in &mut self.actors {
                if actor.held.is_some() || !actor.can_do(task) {
                    continue;
                }
                let size = lease_size(task, open.sharing, actor.threads, all_threads);
                let Some(units) = open.take_offered(size) else { break };
                let units_per_thread = (units.len() as u32).div_ceil(actor.threads);
                self.last_id += 1;
                let lease = Lease { id: self.last_id, task, units };
                granted.push((id, lease.clone()));
                actor.held =
                    Some(HeldLease { lease, since: now, units_per_thread, is_overdue: false });
            }
        }
        granted
    }
}

/// The threads of all the actors that can do `task` and are not overdue.
fn responsive_threads(actors: &BTreeMap<ActorId, Actor>, task: Task) -> u32 {
    let responsive = actors.values().filter(|actor| actor.can_do(task) && !actor.is_overdue());
    responsive.map(|actor| actor.threads).sum()
}

/// How many units an actor is leased at once, which is in proportion to its threads.
fn lease_size(task: Task, sharing: Sharing, own_threads: u32, all_threads: u32) -> u32 {
    let per_thread = sharing.units.div_ceil(all_threads.saturating_mul(sharing.leases_per_actor));
    let size = (per_thread * own_threads).min(sharing.most_per_lease);
    if task.is_gradient() { round_up_to_few_nodes(size) } else { size }
}

/// Rounds up to three significant bits, so that a run of shards is only a few nodes of their tree.
fn round_up_to_few_nodes(shards: u32) -> u32 {
    shards.next_multiple_of(1 << shards.ilog2().saturating_sub(2))
}

#[cfg(test)]
mod tests {
    use super::Arrival::{First, Late};
    use super::Task::{Episodes, Gradient};
    use super::*;

    fn open(leases: &mut Leases, task: Task, units: u32, most_per_lease: u32) {
        leases.open(task, Sharing { units, most_per_lease, leases_per_actor: 1 }, 0..units);
    }

    /// The actor, task and units of each new lease.
    fn grant(leases: &mut Leases, now: Instant) -> Vec<(ActorId, Task, Range<u32>)> {
        leases.grant(now).into_iter().map(|(actor, l)| (actor, l.task, l.units)).collect()
    }

    #[test]
    fn work_is_shared_by_threads_and_returns_when_an_actor_leaves() {
        let mut leases = Leases::default();
        let now = Instant::now();
        let task = Episodes(5);
        let big = leases.join(3, true);
        let small = leases.join(1, true);
        open(&mut leases, task, 8, 100);
        assert_eq!(grant(&mut leases, now), [(big, task, 0..6), (small, task, 6..8)]);
        leases.leave(big);
        assert_eq!(grant(&mut leases, now), []);
        assert_eq!(leases.complete(small, now), [First; 2]);
        assert_eq!(grant(&mut leases, now), [(small, task, 0..6)]);
    }

    #[test]
    fn an_overdue_lease_goes_to_another_and_the_first_answer_wins() {
        let mut leases = Leases::default();
        let start = Instant::now();
        let at = |seconds| start + Duration::from_secs(seconds);
        let frozen = leases.join(1, true);
        let healthy = leases.join(1, true);
        open(&mut leases, Episodes(0), 2, 100);
        leases.grant(at(0));
        assert_eq!(leases.complete(healthy, at(5)), [First]);
        // Episodes take 5 s, so the time-out has grown from 10 s to 20 s.
        assert!(leases.expire(at(19)).is_empty());
        assert_eq!(leases.expire(at(21)), [frozen]);
        assert_eq!(grant(&mut leases, at(21)), [(healthy, Episodes(0), 0..1)]);
        assert_eq!(leases.complete(healthy, at(26)), [First]);
        open(&mut leases, Episodes(1), 2, 100);
        assert_eq!(grant(&mut leases, at(26)), [(healthy, Episodes(1), 0..2)]);
        assert_eq!(leases.complete(frozen, at(27)), [Late]);
        assert_eq!(leases.held_by(frozen), None);
    }

    #[test]
    fn a_late_answer_counts_when_nobody_else_took_the_work() {
        let mut leases = Leases::default();
        let start = Instant::now();
        let task = Episodes(0);
        let only = leases.join(1, true);
        let later = start + 2 * FIRST_TIMEOUT;
        open(&mut leases, task, 4, 3);
        assert_eq!(grant(&mut leases, start), [(only, task, 0..3)]);
        assert_eq!(leases.expire(later), [only]);
        assert_eq!(leases.complete(only, later), [First; 3]);
        assert_eq!(grant(&mut leases, later), [(only, task, 3..4)]);
    }

    #[test]
    fn gradients_come_first_and_go_only_to_actors_that_compute_them() {
        let mut leases = Leases::default();
        let now = Instant::now();
        let rollouts_only = leases.join(1, false);
        assert!(leases.has_only_rollout_actors());
        let [a, b, c] = [(); 3].map(|()| leases.join(1, true));
        assert!(!leases.has_only_rollout_actors());
        open(&mut leases, Episodes(1), 8, 100);
        open(&mut leases, Gradient(7), 128, 1000);
        let expected = [
            (a, Gradient(7), 0..48),
            (b, Gradient(7), 48..96),
            (c, Gradient(7), 96..128),
            (rollouts_only, Episodes(1), 0..2),
        ];
        assert_eq!(grant(&mut leases, now), expected);
    }

    #[test]
    fn a_lease_is_suspect_once_it_has_ended_three_actors_or_the_last() {
        let mut leases = Leases::default();
        let now = Instant::now();
        let actors = [(); 4].map(|()| leases.join(1, true));
        open(&mut leases, Episodes(0), 1, 1);
        let suspects = actors.map(|actor| {
            leases.grant(now);
            leases.leave(actor);
            leases.take_suspect().is_some()
        });
        assert_eq!(suspects, [false, false, true, true]);
    }
}
