//! Who plays which episodes: a state machine with no I/O and no clock of its own.
//!
//! An actor holds at most one lease. When a lease is overdue its episodes are offered to others,
//! but its holder may still answer, and gets no more work until it does. So a frozen actor delays
//! the run once, and a slow one is never wasted when it is the only one.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use jssp_proto::wire::Lease;

/// How long a lease may take before any has been answered.
const FIRST_TIMEOUT: Duration = Duration::from_secs(10);
const SHORTEST_TIMEOUT: Duration = Duration::from_secs(1);
/// A lease is overdue at this many times its expected length.
const PATIENCE: u32 = 4;

pub(super) type ActorId = u64;
/// An update, and an episode of it.
type EpisodeId = (u64, u32);

#[derive(Debug)]
struct Actor {
    threads: u32,
    held: Option<Held>,
}

#[derive(Debug)]
struct Held {
    lease: Lease,
    since: Instant,
    /// How many episodes each of the actor's threads has to play.
    rounds: u32,
    overdue: bool,
}

#[derive(Debug, Default)]
pub(super) struct Leases {
    episodes_per_update: u32,
    most_per_lease: u32,
    lag: u64,
    actors: BTreeMap<ActorId, Actor>,
    missing: BTreeSet<EpisodeId>,
    /// The missing episodes that no lease in good time covers.
    on_offer: BTreeSet<EpisodeId>,
    /// A moving average of the time that an actor's thread takes for an episode.
    pace: Option<Duration>,
    last_id: u64,
}

fn episodes(lease: &Lease) -> impl Iterator<Item = EpisodeId> {
    (lease.first_episode..lease.first_episode + lease.episodes)
        .map(|episode| (lease.update, episode))
}

impl Leases {
    pub(super) fn new(episodes_per_update: u32, most_per_lease: u32, lag: u64) -> Self {
        Self { episodes_per_update, most_per_lease, lag, ..Self::default() }
    }

    /// Puts an update's episodes on offer.
    pub(super) fn open(&mut self, update: u64) {
        let all = (0..self.episodes_per_update).map(|episode| (update, episode));
        self.missing.extend(all.clone());
        self.on_offer.extend(all);
    }

    pub(super) fn join(&mut self, threads: u32) -> ActorId {
        self.last_id += 1;
        self.actors.insert(self.last_id, Actor { threads: threads.clamp(1, 1024), held: None });
        self.last_id
    }

    pub(super) fn leave(&mut self, actor: ActorId) {
        let held = self.actors.remove(&actor).and_then(|actor| actor.held);
        if let Some(Held { lease, overdue: false, .. }) = held {
            self.on_offer.extend(episodes(&lease).filter(|episode| self.missing.contains(episode)));
        }
    }

    pub(super) fn held_by(&self, actor: ActorId) -> Option<Lease> {
        Some(self.actors.get(&actor)?.held.as_ref()?.lease)
    }

    /// Takes a valid answer to the actor's lease. Says of each episode whether it is the first.
    pub(super) fn complete(&mut self, actor: ActorId, now: Instant) -> Vec<bool> {
        let Some(held) = self.actors.get_mut(&actor).and_then(|actor| actor.held.take()) else {
            return Vec::new();
        };
        let sample = (now - held.since) / held.rounds;
        // An actor that was frozen for an hour says little about the pace of the others.
        self.pace = Some(self.pace.map_or(sample, |pace| (3 * pace + sample.min(8 * pace)) / 4));
        let first = |episode| {
            self.on_offer.remove(&episode);
            self.missing.remove(&episode)
        };
        episodes(&held.lease).map(first).collect()
    }

    /// Offers the episodes of leases that have become overdue again, and returns their holders.
    pub(super) fn expire(&mut self, now: Instant) -> Vec<ActorId> {
        let mut slow = Vec::new();
        for (&id, actor) in &mut self.actors {
            let Some(held) = actor.held.as_mut().filter(|held| !held.overdue) else { continue };
            let expected = |pace: Duration| SHORTEST_TIMEOUT.max(pace * PATIENCE * held.rounds);
            if now - held.since > self.pace.map_or(FIRST_TIMEOUT, expected) {
                held.overdue = true;
                self.on_offer.extend(episodes(&held.lease).filter(|e| self.missing.contains(e)));
                slow.push(id);
            }
        }
        slow
    }

    /// Leases the earliest episodes on offer to idle actors, each its threads' share of an update.
    pub(super) fn grant(&mut self, now: Instant) -> Vec<(ActorId, Lease)> {
        let responsive = |actor: &&Actor| !actor.held.as_ref().is_some_and(|held| held.overdue);
        let threads: u32 = self.actors.values().filter(responsive).map(|actor| actor.threads).sum();
        let mut granted = Vec::new();
        for (&id, actor) in self.actors.iter_mut().filter(|(_, actor)| actor.held.is_none()) {
            let Some(&(update, first_episode)) = self.on_offer.first() else { break };
            let share = self.episodes_per_update.div_ceil(threads) * actor.threads;
            let wanted = first_episode..first_episode + share.min(self.most_per_lease);
            let episodes =
                wanted.take_while(|&e| self.on_offer.remove(&(update, e))).count() as u32;
            self.last_id += 1;
            let weights_version = update.saturating_sub(self.lag);
            let lease =
                Lease { id: self.last_id, update, weights_version, first_episode, episodes };
            let rounds = episodes.div_ceil(actor.threads);
            actor.held = Some(Held { lease, since: now, rounds, overdue: false });
            granted.push((id, lease));
        }
        granted
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The actor, update, first episode and length of each new lease.
    fn grant(leases: &mut Leases, now: Instant) -> Vec<(ActorId, u64, u32, u32)> {
        let granted = leases.grant(now).into_iter();
        granted.map(|(actor, l)| (actor, l.update, l.first_episode, l.episodes)).collect()
    }

    #[test]
    fn work_is_shared_by_threads_and_returns_when_an_actor_leaves() {
        let (mut leases, now) = (Leases::new(8, 100, 1), Instant::now());
        let (big, small) = (leases.join(3), leases.join(1));
        leases.open(5);
        assert_eq!(grant(&mut leases, now), [(big, 5, 0, 6), (small, 5, 6, 2)]);
        assert_eq!(leases.held_by(big).unwrap().weights_version, 4);
        leases.leave(big);
        assert_eq!(grant(&mut leases, now), []);
        assert_eq!(leases.complete(small, now), [true; 2]);
        assert_eq!(grant(&mut leases, now), [(small, 5, 0, 6)]);
    }

    #[test]
    fn an_overdue_lease_goes_to_another_and_the_first_answer_wins() {
        let (mut leases, start) = (Leases::new(2, 100, 0), Instant::now());
        let at = |seconds| start + Duration::from_secs(seconds);
        let (frozen, healthy) = (leases.join(1), leases.join(1));
        leases.open(0);
        leases.grant(at(0));
        assert_eq!(leases.complete(healthy, at(5)), [true]);
        // Episodes take 5 s, so the time-out has grown from 10 s to 20 s.
        assert!(leases.expire(at(19)).is_empty());
        assert_eq!(leases.expire(at(21)), [frozen]);
        assert_eq!(grant(&mut leases, at(21)), [(healthy, 0, 0, 1)]);
        assert_eq!(leases.complete(healthy, at(26)), [true]);
        leases.open(1);
        assert_eq!(grant(&mut leases, at(26)), [(healthy, 1, 0, 2)]);
        assert_eq!(leases.complete(frozen, at(27)), [false]);
        assert_eq!(leases.held_by(frozen), None);
    }

    #[test]
    fn a_late_answer_counts_when_nobody_else_took_the_work() {
        let (mut leases, start) = (Leases::new(4, 3, 0), Instant::now());
        let (only, later) = (leases.join(1), start + 2 * FIRST_TIMEOUT);
        leases.open(0);
        assert_eq!(grant(&mut leases, start), [(only, 0, 0, 3)]);
        assert_eq!(leases.expire(later), [only]);
        assert_eq!(leases.complete(only, later), [true; 3]);
        assert_eq!(grant(&mut leases, later), [(only, 0, 3, 1)]);
    }
}
