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
const PATIENCE: u32 = 4;
/// A task that has seen off this many actors may be what ends them.
const SUSPICIOUS_LOSSES: u32 = 3;

pub(crate) type ActorId = u64;

/// In the order of urgency: the learner is waiting for a gradient.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Task {
    /// Numbered by the learner's process, which never uses a number twice.
    Gradient(u64),
    /// Of this update.
    Episodes(u64),
}

impl Task {
    fn is_gradient(self) -> bool {
        matches!(self, Self::Gradient(_))
    }
}

/// How a task is shared out.
#[derive(Clone, Copy, Debug)]
pub(super) struct Terms {
    pub(super) units: u32,
    pub(super) most_per_lease: u32,
    /// An actor gets its share in this many leases.
    pub(super) instalments: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Lease {
    pub(super) id: u64,
    pub(super) task: Task,
    pub(super) units: Range<u32>,
}

#[derive(Debug)]
struct Actor {
    threads: u32,
    computes_gradients: bool,
    held: Option<Held>,
}

impl Actor {
    fn can_do(&self, task: Task) -> bool {
        self.computes_gradients || !task.is_gradient()
    }
}

#[derive(Debug)]
struct Held {
    lease: Lease,
    since: Instant,
    /// How many units each of the actor's threads has to compute.
    rounds: u32,
    overdue: bool,
}

#[derive(Debug)]
struct Work {
    terms: Terms,
    missing: BTreeSet<u32>,
    /// The missing units that no lease in good time covers.
    on_offer: BTreeSet<u32>,
    /// How many actors have left with one of its leases, and the last such lease.
    lost: Option<(u32, Lease)>,
}

impl Work {
    fn offer_again(&mut self, units: Range<u32>) {
        self.on_offer.extend(self.missing.range(units));
    }
}

#[derive(Debug, Default)]
pub(super) struct Leases {
    actors: BTreeMap<ActorId, Actor>,
    tasks: BTreeMap<Task, Work>,
    /// Moving averages of the time that an actor's thread takes for an episode, and for a shard.
    paces: [Option<Duration>; 2],
    last_id: u64,
}

impl Leases {
    /// Puts the `missing` units of a task on offer.
    pub(super) fn open(&mut self, task: Task, terms: Terms, missing: impl Iterator<Item = u32>) {
        let missing: BTreeSet<_> = missing.collect();
        self.tasks.insert(task, Work { terms, on_offer: missing.clone(), missing, lost: None });
    }

    /// Whatever answers still come for `task` are late.
    pub(super) fn close(&mut self, task: Task) {
        self.tasks.remove(&task);
    }

    pub(super) fn is_done(&self, task: Task) -> bool {
        self.tasks.get(&task).is_some_and(|work| work.missing.is_empty())
    }

    pub(super) fn join(&mut self, threads: u32, computes_gradients: bool) -> ActorId {
        self.last_id += 1;
        let actor = Actor { threads: threads.clamp(1, 1024), computes_gradients, held: None };
        self.actors.insert(self.last_id, actor);
        self.last_id
    }

    pub(super) fn leave(&mut self, actor: ActorId) {
        if let Some(Held { lease, overdue, .. }) = self.actors.remove(&actor).and_then(|a| a.held)
            && let Some(work) = self.tasks.get_mut(&lease.task)
        {
            if !overdue {
                work.offer_again(lease.units.clone());
            }
            work.lost = Some((work.lost.as_ref().map_or(1, |(losses, _)| losses + 1), lease));
        }
    }

    /// Whether there are actors, and none of them computes gradients.
    pub(super) fn only_play(&self) -> bool {
        !self.actors.is_empty() && self.actors.values().all(|actor| !actor.computes_gradients)
    }

    /// A lease that perhaps no actor can survive: the last that was lost, once several were or no
    /// actor is left. Each is named once.
    pub(super) fn take_suspect(&mut self) -> Option<Lease> {
        let enough = if self.actors.is_empty() { 1 } else { SUSPICIOUS_LOSSES };
        let suspect = |work: &mut Work| work.lost.take_if(|(losses, _)| *losses >= enough);
        self.tasks.values_mut().find_map(suspect).map(|(_, lease)| lease)
    }

    /// How many actors are at work on a gradient, and not overdue.
    pub(super) fn on_gradients(&self) -> usize {
        let held = self.actors.values().filter_map(|actor| actor.held.as_ref());
        held.filter(|held| held.lease.task.is_gradient() && !held.overdue).count()
    }

    pub(super) fn held_by(&self, actor: ActorId) -> Option<Lease> {
        Some(self.actors.get(&actor)?.held.as_ref()?.lease.clone())
    }

    /// Takes a valid answer to the actor's lease. Says of each unit whether it is the first.
    pub(super) fn complete(&mut self, actor: ActorId, now: Instant) -> Vec<bool> {
        let Some(held) = self.actors.get_mut(&actor).and_then(|actor| actor.held.take()) else {
            return Vec::new();
        };
        let Lease { task, units, .. } = held.lease;
        let (pace, sample) =
            (&mut self.paces[usize::from(task.is_gradient())], (now - held.since) / held.rounds);
        // An actor that was frozen for an hour says little about the pace of the others.
        *pace = Some(pace.map_or(sample, |pace| (3 * pace + sample.min(8 * pace)) / 4));
        let mut work = self.tasks.get_mut(&task);
        let first = |unit| {
            work.as_mut().is_some_and(|work| {
                work.on_offer.remove(&unit);
                work.missing.remove(&unit)
            })
        };
        units.map(first).collect()
    }

    /// Offers the units of leases that have become overdue again, and returns their holders.
    pub(super) fn expire(&mut self, now: Instant) -> Vec<ActorId> {
        let mut slow = Vec::new();
        for (&id, actor) in &mut self.actors {
            let Some(held) = actor.held.as_mut().filter(|held| !held.overdue) else { continue };
            let pace = self.paces[usize::from(held.lease.task.is_gradient())];
            let expected = |pace: Duration| SHORTEST_TIMEOUT.max(pace * PATIENCE * held.rounds);
            if now - held.since > pace.map_or(FIRST_TIMEOUT, expected) {
                held.overdue = true;
                if let Some(work) = self.tasks.get_mut(&held.lease.task) {
                    work.offer_again(held.lease.units.clone());
                }
                slow.push(id);
            }
        }
        slow
    }

    /// Leases the most urgent units on offer to idle actors, each its threads' share of a task.
    pub(super) fn grant(&mut self, now: Instant) -> Vec<(ActorId, Lease)> {
        let mut granted = Vec::new();
        for (&task, work) in self.tasks.iter_mut().filter(|(_, work)| !work.on_offer.is_empty()) {
            let responsive =
                |a: &&Actor| a.can_do(task) && !a.held.as_ref().is_some_and(|h| h.overdue);
            let threads: u32 = self.actors.values().filter(responsive).map(|a| a.threads).sum();
            let Terms { units, most_per_lease, instalments } = work.terms;
            let idle = self.actors.iter_mut().filter(|(_, a)| a.held.is_none() && a.can_do(task));
            for (&id, actor) in idle {
                let Some(&first) = work.on_offer.first() else { break };
                let share = units.div_ceil(threads.saturating_mul(instalments)) * actor.threads;
                let share = share.min(most_per_lease);
                let share = if task.is_gradient() { round_up(share) } else { share };
                let taken = (first..first + share).take_while(|unit| work.on_offer.remove(unit));
                let count = taken.count() as u32;
                self.last_id += 1;
                let lease = Lease { id: self.last_id, task, units: first..first + count };
                let rounds = count.div_ceil(actor.threads);
                actor.held =
                    Some(Held { lease: lease.clone(), since: now, rounds, overdue: false });
                granted.push((id, lease));
            }
        }
        granted
    }
}

/// To three significant bits, so that a run of shards is only a few nodes of the gradient's tree.
fn round_up(shards: u32) -> u32 {
    shards.next_multiple_of(1 << shards.ilog2().saturating_sub(2))
}

#[cfg(test)]
mod tests {
    use super::Task::{Episodes, Gradient};
    use super::*;

    fn open(leases: &mut Leases, task: Task, units: u32, most_per_lease: u32) {
        leases.open(task, Terms { units, most_per_lease, instalments: 1 }, 0..units);
    }

    /// The actor, task and units of each new lease.
    fn grant(leases: &mut Leases, now: Instant) -> Vec<(ActorId, Task, Range<u32>)> {
        leases.grant(now).into_iter().map(|(actor, l)| (actor, l.task, l.units)).collect()
    }

    #[test]
    fn work_is_shared_by_threads_and_returns_when_an_actor_leaves() {
        let (mut leases, now, task) = (Leases::default(), Instant::now(), Episodes(5));
        let (big, small) = (leases.join(3, true), leases.join(1, true));
        open(&mut leases, task, 8, 100);
        assert_eq!(grant(&mut leases, now), [(big, task, 0..6), (small, task, 6..8)]);
        leases.leave(big);
        assert_eq!(grant(&mut leases, now), []);
        assert_eq!(leases.complete(small, now), [true; 2]);
        assert_eq!(grant(&mut leases, now), [(small, task, 0..6)]);
    }

    #[test]
    fn an_overdue_lease_goes_to_another_and_the_first_answer_wins() {
        let (mut leases, start) = (Leases::default(), Instant::now());
        let at = |seconds| start + Duration::from_secs(seconds);
        let (frozen, healthy) = (leases.join(1, true), leases.join(1, true));
        open(&mut leases, Episodes(0), 2, 100);
        leases.grant(at(0));
        assert_eq!(leases.complete(healthy, at(5)), [true]);
        // Episodes take 5 s, so the time-out has grown from 10 s to 20 s.
        assert!(leases.expire(at(19)).is_empty());
        assert_eq!(leases.expire(at(21)), [frozen]);
        assert_eq!(grant(&mut leases, at(21)), [(healthy, Episodes(0), 0..1)]);
        assert_eq!(leases.complete(healthy, at(26)), [true]);
        open(&mut leases, Episodes(1), 2, 100);
        assert_eq!(grant(&mut leases, at(26)), [(healthy, Episodes(1), 0..2)]);
        assert_eq!(leases.complete(frozen, at(27)), [false]);
        assert_eq!(leases.held_by(frozen), None);
    }

    #[test]
    fn a_late_answer_counts_when_nobody_else_took_the_work() {
        let (mut leases, start, task) = (Leases::default(), Instant::now(), Episodes(0));
        let (only, later) = (leases.join(1, true), start + 2 * FIRST_TIMEOUT);
        open(&mut leases, task, 4, 3);
        assert_eq!(grant(&mut leases, start), [(only, task, 0..3)]);
        assert_eq!(leases.expire(later), [only]);
        assert_eq!(leases.complete(only, later), [true; 3]);
        assert_eq!(grant(&mut leases, later), [(only, task, 3..4)]);
    }

    #[test]
    fn gradients_come_first_and_go_only_to_actors_that_compute_them() {
        let (mut leases, now) = (Leases::default(), Instant::now());
        let old = leases.join(1, false);
        assert!(leases.only_play());
        let [a, b, c] = [(); 3].map(|()| leases.join(1, true));
        assert!(!leases.only_play());
        open(&mut leases, Episodes(1), 8, 100);
        open(&mut leases, Gradient(7), 128, 1000);
        let shards =
            [(a, 0..48), (b, 48..96), (c, 96..128)].map(|(to, run)| (to, Gradient(7), run));
        assert_eq!(grant(&mut leases, now), [&shards[..], &[(old, Episodes(1), 0..2)]].concat());
    }

    #[test]
    fn a_lease_is_suspect_once_it_has_ended_three_actors_or_the_last() {
        let (mut leases, now) = (Leases::default(), Instant::now());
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
