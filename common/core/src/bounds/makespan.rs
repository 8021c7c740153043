//! Makespans that no schedule can beat.

use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use super::uncontended::{Uncontended, Visit};
use crate::calendar::Calendar;
use crate::elements::{FamilyId, MachineId, OperationId, Time};
use crate::instance::Instance;

/// How many groups of alternative machines are tried, of those with the most work.
const MOST_GROUPS: usize = 32;

pub(super) fn bound(instance: &Instance, uncontended: &Uncontended) -> Time {
    let mut bound = uncontended.completions.iter().copied().max().unwrap_or(0);
    let families = families_by_machine(instance);
    for (machine, mut visits) in instance.machines().zip(uncontended.visits(instance)) {
        if instance.has_assemblies() {
            for visit in &mut visits {
                visit.tail += instance.demand(visit.job).tail;
            }
        }
        if let Some(families) = families.get(machine.index()) {
            bound = bound.max(changeover_bound(instance, machine, families, &visits));
        }
        bound = bound.max(preemptive_bound(instance.calendar(machine), visits));
    }
    if instance.has_alternatives() {
        bound.max(shared_work_bound(instance, uncontended))
    } else {
        bound
    }
}

/// Jackson's pre-emptive schedule: always work on the arrived operation with the longest tail.
fn preemptive_bound(calendar: &Calendar, mut visits: Vec<Visit>) -> Time {
    visits.sort_unstable_by_key(|visit| visit.head);
    let mut arrived = BinaryHeap::new();
    let mut bound = 0;
    for (position, visit) in visits.iter().enumerate() {
        arrived.push((visit.tail, visit.work));
        let mut clock = calendar.clock(visit.head);
        let next_arrival = visits.get(position + 1).map_or(Time::MAX, |v| calendar.clock(v.head));
        while clock < next_arrival
            && let Some((tail, work)) = arrived.pop()
        {
            let done = work.min(next_arrival - clock);
            clock += done;
            if done < work {
                arrived.push((tail, work - done));
            } else {
                bound = bound.max(calendar.time_at(clock) + tail);
            }
        }
    }
    bound
}

/// Per machine, the families that may run on it; empty without changeovers.
fn families_by_machine(instance: &Instance) -> Vec<BTreeSet<Option<FamilyId>>> {
    if !instance.has_changeovers() {
        return Vec::new();
    }
    let mut families = vec![BTreeSet::new(); instance.machine_count()];
    for operation in (0..instance.operations().len() as u32).map(OperationId) {
        for option in instance.options(operation) {
            families[option.machine.index()].insert(instance.family(operation));
        }
    }
    families
}

/// After its first visit, a machine has to change to each other family of its visits, from one of
/// the `possible` families.
fn changeover_bound(
    instance: &Instance,
    machine: MachineId,
    possible: &BTreeSet<Option<FamilyId>>,
    visits: &[Visit],
) -> Time {
    let cheapest_way_in = |to| {
        let mut cheapest = None;
        // The first pair that is not listed ends this, so it takes no longer than the list.
        for &from in possible.iter().filter(|&&from| from != to) {
            let time = instance.changeover(machine, from, to);
            cheapest = Some(cheapest.map_or(time, |other| time.min(other)));
            if time == 0 {
                break;
            }
        }
        cheapest.unwrap_or(0)
    };
    let needed: BTreeSet<_> = visits.iter().map(|visit| instance.family(visit.operation)).collect();
    let ways_in: Vec<Time> = needed.into_iter().map(cheapest_way_in).collect();
    // The first family needs no changeover, and at best it is the dearest one.
    let changeovers = ways_in.iter().sum::<Time>() - ways_in.iter().max().unwrap_or(&0);
    match visits.iter().copied().map(Load::of).reduce(Load::and) {
        Some(load) => instance.worked_off(machine, load.head, load.work + changeovers) + load.tail,
        None => 0,
    }
}

/// Some operations as one: the least time that must pass before any of them (the head), all their
/// work, and the least time that must follow any of them (the tail).
#[derive(Clone, Copy)]
struct Load {
    head: Time,
    work: Time,
    tail: Time,
}

impl Load {
    fn of(Visit { head, work, tail, .. }: Visit) -> Self {
        Self { head, work, tail }
    }

    fn and(self, other: Self) -> Self {
        let head = self.head.min(other.head);
        let tail = self.tail.min(other.tail);
        Self { head, work: self.work + other.work, tail }
    }
}

/// A group of machines has to do all the work that can go nowhere else.
fn shared_work_bound(instance: &Instance, uncontended: &Uncontended) -> Time {
    let mut loads: BTreeMap<Vec<MachineId>, Load> = BTreeMap::new();
    for job in instance.jobs() {
        for operation in instance.operations_of(job) {
            let mut group: Vec<_> = instance.options(operation).iter().map(|o| o.machine).collect();
            group.sort_unstable();
            let mut load = Load::of(uncontended.visit(instance, job, operation));
            load.tail += instance.demand(job).tail;
            loads.entry(group).and_modify(|sum| *sum = sum.and(load)).or_insert(load);
        }
    }
    let mut groups: Vec<_> = loads.iter().filter(|(group, _)| group.len() > 1).collect();
    groups.sort_by_key(|(group, load)| -load.work / group.len() as Time);
    groups.truncate(MOST_GROUPS);
    let all_used: BTreeSet<MachineId> = loads.keys().flatten().copied().collect();
    let mut bound = group_bound(instance, &Vec::from_iter(all_used), &loads);
    for (group, _) in groups {
        bound = bound.max(group_bound(instance, group, &loads));
    }
    bound
}

/// The bound from those `loads` whose machines all belong to the sorted `group`.
fn group_bound(
    instance: &Instance,
    group: &[MachineId],
    loads: &BTreeMap<Vec<MachineId>, Load>,
) -> Time {
    let is_within = |own: &[MachineId]| own.iter().all(|one| group.binary_search(one).is_ok());
    let within = loads.iter().filter(|(own, _)| is_within(own)).map(|(_, &load)| load);
    match within.reduce(Load::and) {
        Some(load) => shared_end(instance, group, load) + load.tail,
        None => 0,
    }
}

/// The first time by which a `group` of machines can have done a `load` between them.
fn shared_end(instance: &Instance, group: &[MachineId], load: Load) -> Time {
    let capacity = |until: Time| {
        let of = |&machine: &MachineId| {
            let from = load.head.max(instance.machine_start(machine).free);
            let calendar = instance.calendar(machine);
            (calendar.clock(until) - calendar.clock(from)).max(0)
        };
        group.iter().map(of).fold(0, Time::saturating_add)
    };
    // Capacity never falls with time, so bisection finds the first moment with enough.
    let mut low = load.head;
    let mut high = instance.horizon();
    while low < high {
        let middle = low + (high - low) / 2;
        if capacity(middle) >= load.work {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    low
}
