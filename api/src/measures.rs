//! What a summary and a chart both read off a feasible schedule.

use std::cmp::Reverse;

use jssp_common::formats::Shop;
use jssp_common::{JobId, MachineId, OperationId, Placement, Schedule, Stop, Time};

/// The jobs that miss their due dates, each with by how much, the latest first.
pub fn late_jobs(shop: &Shop, schedule: &Schedule) -> Vec<(JobId, Time)> {
    let instance = shop.instance();
    let delay = |job| Some((job, schedule.completion(instance, job) - instance.due(job)?));
    let mut late: Vec<_> = instance.jobs().filter_map(delay).filter(|late| late.1 > 0).collect();
    late.sort_by_key(|&(_, delay)| Reverse(delay));
    late
}

/// Per machine, its number of operations and their working time.
pub fn loads(shop: &Shop, schedule: &Schedule) -> Vec<(usize, Time)> {
    let mut loads = vec![(0, 0); shop.instance().machine_count()];
    for (operation, &machine) in (0..).map(OperationId).zip(schedule.machines()) {
        let (visits, work) = &mut loads[machine.index()];
        *visits += 1;
        *work += shop.instance().duration_on(operation, machine).unwrap_or(0);
    }
    loads
}

/// How much of some `periods` lies before `time`.
pub fn before(time: Time, periods: &[Stop]) -> Time {
    periods.iter().map(|period| period.end.min(time) - period.start.min(time)).sum()
}

/// A machine's `work`, in percent of the makespan without its breaks.
pub fn busy(shop: &Shop, schedule: &Schedule, machine: MachineId, work: Time) -> f64 {
    let makespan = schedule.makespan();
    let shifts = makespan - before(makespan, shop.instance().breaks(machine));
    100.0 * work as f64 / shifts.max(1) as f64
}

/// Each operation that needs a changeover, with the working time that this takes.
pub fn changeovers(shop: &Shop, schedule: &Schedule) -> Vec<(Placement, Time)> {
    let instance = shop.instance();
    if !instance.has_changeovers() {
        return Vec::new();
    }
    let mut placements = schedule.placements(instance);
    placements.sort_by_key(|placement| (placement.machine, placement.start, placement.end));
    let family = |placement: &Placement| instance.family(placement.operation_in(instance)?);
    let pairs = placements.array_windows().filter(|[one, next]| one.machine == next.machine);
    let needs = pairs.map(|[one, next]| {
        // Operations without duration at one instant may have run in another order.
        let calendar = instance.calendar(next.machine);
        let room = calendar.clock(next.start) - calendar.clock(one.end);
        (*next, instance.changeover(next.machine, family(one), family(next)).min(room))
    });
    needs.filter(|&(_, time)| time > 0).collect()
}
