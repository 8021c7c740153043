//! Makespans that no schedule can beat.

use std::collections::BinaryHeap;

use crate::{Instance, MachineId, Time};

/// The longest job or the heaviest machine: the `LB` of Hoss, Link and Klarmann.
pub fn workload_bound(instance: &Instance) -> Time {
    let length = |job| instance.route(job).iter().map(|step| step.duration).sum::<Time>();
    let jobs = instance.jobs().map(|job| instance.release(job) + length(job));
    jobs.chain(instance.machine_loads()).max().unwrap_or(0)
}

/// The one-machine bound, which is never below [`workload_bound`].
///
/// Each machine is scheduled alone and optimally, with interruptions allowed, between the work
/// that its operations' jobs need before and after them. Release times and downtime count.
pub fn lower_bound(instance: &Instance) -> Time {
    let mut visits = vec![Vec::new(); instance.machine_count()];
    let mut bound = 0;
    for job in instance.jobs() {
        let route = instance.route(job);
        let mut tail: Time = route.iter().map(|step| step.duration).sum();
        let mut time = instance.release(job);
        for &step in route {
            let (head, work) = (instance.fit(step, time), step.duration);
            (time, tail) = (head + work, tail - work);
            visits[step.machine.index()].push(Visit { head, work, tail });
        }
        bound = bound.max(time);
    }
    let machines = instance.machines().zip(visits);
    machines.map(|(machine, visits)| jackson(instance, machine, visits)).fold(bound, Time::max)
}

#[derive(Clone, Copy)]
struct Visit {
    head: Time,
    work: Time,
    tail: Time,
}

/// Jackson's pre-emptive schedule: always work on the arrived operation with the longest tail.
fn jackson(instance: &Instance, machine: MachineId, mut visits: Vec<Visit>) -> Time {
    // The machine's own clock stands still during its stops.
    let stops = instance.stops(machine);
    let mut stopped = vec![0];
    for stop in stops {
        stopped.push(stopped[stopped.len() - 1] + stop.end - stop.start);
    }
    let clock_at = |time: Time| time - stopped[stops.partition_point(|stop| stop.end <= time)];
    let pauses: Vec<Time> = stops.iter().map(|stop| clock_at(stop.start)).collect();
    let time_at = |clock: Time| clock + stopped[pauses.partition_point(|&pause| pause < clock)];

    visits.sort_unstable_by_key(|visit| visit.head);
    let mut arrived = BinaryHeap::new();
    let mut bound = 0;
    for (position, visit) in visits.iter().enumerate() {
        arrived.push((visit.tail, visit.work));
        let mut clock = clock_at(visit.head);
        let next_arrival = visits.get(position + 1).map_or(Time::MAX, |next| clock_at(next.head));
        while clock < next_arrival
            && let Some((tail, work)) = arrived.pop()
        {
            let done = work.min(next_arrival - clock);
            clock += done;
            if done < work {
                arrived.push((tail, work - done));
            } else {
                bound = bound.max(time_at(clock) + tail);
            }
        }
    }
    bound
}
