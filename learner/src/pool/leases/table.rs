//! The actors, the owners, and what happens to a lease.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::allotment::{Demand, Supply};
use super::owner::Owner;
use super::pace::FIRST_TIMEOUT;
use super::task::{Arrival, Lease, OpenTask, OwnerId, Sharing, Task};

/// Once this many actors have left with leases of one task, that task may be what ends them.
const SUSPICIOUS_LOSSES: u32 = 3;
/// An actor that claims more threads is taken to have this many.
const MOST_THREADS: u32 = 1024;

pub(crate) type ActorId = u64;

/// What an actor can do besides playing episodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Abilities {
    pub(crate) gradients: bool,
    pub(crate) validation: bool,
    pub(crate) solves: bool,
}

impl Abilities {
    fn cover(self, task: Task) -> bool {
        match task {
            Task::Episodes(_) => true,
            Task::Gradient(_) => self.gradients,
            Task::Validation(_) => self.validation,
            Task::Solves => self.solves,
        }
    }
}

#[derive(Debug)]
struct Actor {
    threads: u32,
    abilities: Abilities,
    last_owner: Option<OwnerId>,
    held: Option<HeldLease>,
}

#[derive(Debug)]
struct HeldLease {
    lease: Lease,
    since: Instant,
    /// The last time at which the lease or its answer was seen to be on its way.
    last_transfer: Instant,
    /// The estimate of its length, on all the actor's threads.
    estimated_seconds: f64,
    /// Whether its units have been offered to others.
    is_offered_again: bool,
    is_overdue: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Leases {
    actors: BTreeMap<ActorId, Actor>,
    owners: BTreeMap<OwnerId, Owner>,
    /// Actors and leases are numbered from this one counter.
    last_id: u64,
    last_owner: OwnerId,
}

impl Leases {
    pub(crate) fn add_owner(&mut self) -> OwnerId {
        self.last_owner += 1;
        self.owners.insert(self.last_owner, Owner::default());
        self.last_owner
    }

    /// Forgets an owner, so that any answer that still comes for it is late.
    pub(crate) fn remove_owner(&mut self, owner: OwnerId) {
        self.owners.remove(&owner);
    }

    /// Tells how much work the owner has left, in seconds of one core.
    pub(crate) fn set_seconds_left(&mut self, owner: OwnerId, seconds: f64) {
        if let Some(owner) = self.owners.get_mut(&owner) {
            owner.seconds_left = seconds;
        }
    }

    /// For how long, in all, the owner has had work on offer while no actor was working for it.
    pub(crate) fn unserved(&self, owner: OwnerId, now: Instant) -> Duration {
        self.owners.get(&owner).map_or(Duration::ZERO, |owner| owner.unserved(now))
    }

    pub(crate) fn is_served(&self, owner: OwnerId) -> bool {
        self.owners.get(&owner).is_some_and(|owner| owner.leases_held > 0 || !owner.has_offers())
    }

    /// Puts the `missing` units of a task on offer.
    pub(crate) fn open(
        &mut self,
        owner: OwnerId,
        task: Task,
        sharing: Sharing,
        missing: impl IntoIterator<Item = u32>,
    ) {
        if let Some(owner) = self.owners.get_mut(&owner) {
            owner.tasks.insert(task, OpenTask::new(sharing, missing.into_iter().collect()));
        }
    }

    /// Forgets a task, so that any answer that still comes for it is late.
    pub(crate) fn close(&mut self, owner: OwnerId, task: Task) {
        if let Some(owner) = self.owners.get_mut(&owner) {
            owner.tasks.remove(&task);
        }
    }

    pub(crate) fn is_done(&self, owner: OwnerId, task: Task) -> bool {
        let open = self.owners.get(&owner).and_then(|owner| owner.tasks.get(&task));
        open.is_some_and(|open| open.missing.is_empty())
    }

    /// Offers those of the lease's units that are still missing.
    pub(crate) fn offer_again(&mut self, lease: &Lease) {
        if let Some(open) = self.open_task(lease) {
            open.offer_again(lease.units.clone());
        }
    }

    pub(crate) fn join(&mut self, threads: u32, abilities: Abilities) -> ActorId {
        self.last_id += 1;
        let threads = threads.clamp(1, MOST_THREADS);
        self.actors
            .insert(self.last_id, Actor { threads, abilities, last_owner: None, held: None });
        self.last_id
    }

    /// Forgets an actor, and offers the units of its lease to others.
    ///
    /// Returns that lease if perhaps no actor can survive it: once several of its task were lost,
    /// or no actor is left. The count of losses then starts again.
    pub(crate) fn leave(&mut self, id: ActorId) -> Option<Lease> {
        let held = self.take_held(id);
        self.actors.remove(&id);
        let held = held?;
        if !held.is_offered_again {
            self.offer_again(&held.lease);
        }
        let enough_losses = if self.actors.is_empty() { 1 } else { SUSPICIOUS_LOSSES };
        let open = self.open_task(&held.lease)?;
        open.losses += 1;
        if open.losses < enough_losses {
            return None;
        }
        open.losses = 0;
        Some(held.lease)
    }

    /// The threads of all the actors.
    pub(crate) fn threads(&self) -> u32 {
        self.actors.values().map(|actor| actor.threads).sum()
    }

    pub(crate) fn has_actor_for(&self, task: Task) -> bool {
        self.actors.values().any(|actor| actor.abilities.cover(task))
    }

    /// How many leases on gradients are held and not overdue.
    pub(crate) fn active_gradient_leases(&self) -> usize {
        let held = self.actors.values().filter_map(|actor| actor.held.as_ref());
        held.filter(|held| held.lease.task.is_gradient() && !held.is_overdue).count()
    }

    pub(crate) fn held_by(&self, actor: ActorId) -> Option<Lease> {
        let held = self.actors.get(&actor)?.held.as_ref()?;
        Some(held.lease.clone())
    }

    /// Notes that the actor's lease, or its answer, is still on its way over a slow link.
    pub(crate) fn record_transfer(&mut self, actor: ActorId, now: Instant) {
        if let Some(held) = self.actors.get_mut(&actor).and_then(|actor| actor.held.as_mut()) {
            held.last_transfer = now;
        }
    }

    /// Takes a valid answer to the actor's lease, and says for each unit whether it is needed.
    pub(crate) fn complete(&mut self, actor: ActorId, now: Instant) -> Vec<Arrival> {
        let Some(held) = self.take_held(actor) else { return Vec::new() };
        let Lease { owner, task, units, .. } = held.lease;
        let mut arrivals = vec![Arrival::Late; units.len()];
        let Some(owner) = self.owners.get_mut(&owner) else { return arrivals };
        owner.pace(task).record(now - held.since, held.estimated_seconds);
        let Some(open) = owner.tasks.get_mut(&task) else { return arrivals };
        for (unit, arrival) in units.zip(&mut arrivals) {
            *arrival = open.record_answer(unit);
            if *arrival == Arrival::First {
                let seconds = open.sharing.seconds[unit as usize];
                owner.seconds_left = (owner.seconds_left - seconds).max(0.0);
            }
        }
        arrivals
    }

    /// Frees an actor that could not compute its lease. Nobody else is offered the units.
    pub(crate) fn abandon(&mut self, actor: ActorId) {
        self.take_held(actor);
    }

    /// Offers the units of leases that take too long again, and returns the actors that have just
    /// become overdue.
    ///
    /// Only silence makes an actor overdue. But once others have shown a faster pace, they need
    /// not wait for a transfer over a slow link.
    pub(crate) fn expire(&mut self, now: Instant) -> Vec<ActorId> {
        let mut newly_overdue = Vec::new();
        let mut too_slow = Vec::new();
        for (&id, actor) in &mut self.actors {
            let Some(held) = actor.held.as_mut().filter(|held| !held.is_overdue) else { continue };
            let owner = self.owners.get_mut(&held.lease.owner);
            let timeout =
                owner.and_then(|owner| owner.pace(held.lease.task).timeout(held.estimated_seconds));
            held.is_overdue = now - held.last_transfer > timeout.unwrap_or(FIRST_TIMEOUT);
            let is_outpaced = timeout.is_some_and(|timeout| now - held.since > timeout);
            if held.is_overdue {
                newly_overdue.push(id);
            }
            if (held.is_overdue || is_outpaced) && !held.is_offered_again {
                held.is_offered_again = true;
                too_slow.push(held.lease.clone());
            }
        }
        for lease in &too_slow {
            self.offer_again(lease);
        }
        newly_overdue
    }

    /// Leases units on offer to the idle actors. It must follow every other change.
    pub(crate) fn grant(&mut self, now: Instant) -> Vec<(ActorId, Lease)> {
        let granted = self.grant_to_idle_actors(now);
        for owner in self.owners.values_mut() {
            owner.update_unserved(now);
        }
        granted
    }

    fn grant_to_idle_actors(&mut self, now: Instant) -> Vec<(ActorId, Lease)> {
        let mut granted = Vec::new();
        let Some(demand) = Demand::of(&self.owners, self.actors.len()) else { return granted };
        let supplies = self.supplies();
        for (&id, actor) in &mut self.actors {
            if actor.held.is_some() {
                continue;
            }
            let can_do = |task| actor.abilities.cover(task);
            let Some((owner_id, task)) = demand.choose(&self.owners, actor.last_owner, can_do)
            else {
                if self.owners.values().any(Owner::has_offers) {
                    continue;
                }
                break;
            };
            let owner = self.owners.get_mut(&owner_id).expect("it was chosen from these");
            let open = owner.tasks.get_mut(&task).expect("it was chosen from these");
            let size = demand.lease_size(task, open, actor.threads, supply_for(task, &supplies));
            let units = open.take_offered(size);
            let estimated_seconds = length_on(actor.threads, open.sharing.seconds_of(&units));

            self.last_id += 1;
            let lease = Lease { id: self.last_id, owner: owner_id, task, units };
            granted.push((id, lease.clone()));
            owner.leases_held += 1;
            actor.last_owner = Some(owner_id);
            actor.held = Some(HeldLease {
                lease,
                since: now,
                last_transfer: now,
                estimated_seconds,
                is_offered_again: false,
                is_overdue: false,
            });
        }
        granted
    }

    /// The threads of the actors that are keeping up, by what those actors can do.
    fn supplies(&self) -> BTreeMap<Abilities, Supply> {
        let mut supplies = BTreeMap::<Abilities, Supply>::new();
        for actor in self.actors.values() {
            let supply = supplies.entry(actor.abilities).or_default();
            match &actor.held {
                Some(held) if held.is_offered_again => {}
                Some(_) => supply.threads += actor.threads,
                None => {
                    supply.threads += actor.threads;
                    supply.idle_threads += actor.threads;
                }
            }
        }
        supplies
    }

    fn take_held(&mut self, actor: ActorId) -> Option<HeldLease> {
        let held = self.actors.get_mut(&actor)?.held.take()?;
        if let Some(owner) = self.owners.get_mut(&held.lease.owner) {
            owner.leases_held -= 1;
        }
        Some(held)
    }

    fn open_task(&mut self, lease: &Lease) -> Option<&mut OpenTask> {
        self.owners.get_mut(&lease.owner)?.tasks.get_mut(&lease.task)
    }
}

fn supply_for(task: Task, supplies: &BTreeMap<Abilities, Supply>) -> Supply {
    let mut total = Supply::default();
    for (abilities, supply) in supplies {
        if abilities.cover(task) {
            total.threads += supply.threads;
            total.idle_threads += supply.idle_threads;
        }
    }
    total
}

/// How long units with these `seconds` take on some `threads`, if no unit can be split.
fn length_on(threads: u32, seconds: &[f64]) -> f64 {
    let longest = seconds.iter().copied().fold(0.0, f64::max);
    longest.max(seconds.iter().sum::<f64>() / f64::from(threads))
}
