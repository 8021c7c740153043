//! What a summary and a chart both read off a feasible schedule.

use std::cmp::Reverse;

use jssp_common::{Instance, JobId, MachineId, OperationId, Placement, Schedule, Stop, Time};

/// How a job's completion compares with its due date.
#[derive(Clone, Copy)]
pub struct Delivery {
    pub job: JobId,
    pub due: Time,
    pub completion: Time,
}

impl Delivery {
    /// It is `None` for a job without a due date.
    pub fn of(instance: &Instance, schedule: &Schedule, job: JobId) -> Option<Self> {
        Some(Self { job, due: instance.due(job)?, completion: schedule.completion(instance, job) })
    }

    /// By how much the job is late; negative if it is early.
    pub fn lateness(&self) -> Time {
        self.completion - self.due
    }

    pub fn is_late(&self) -> bool {
        self.lateness() > 0
    }
}

/// One for each job with a due date, the greatest lateness first.
pub fn deliveries(instance: &Instance, schedule: &Schedule) -> Vec<Delivery> {
    let mut deliveries: Vec<Delivery> =
        instance.jobs().filter_map(|job| Delivery::of(instance, schedule, job)).collect();
    deliveries.sort_by_key(|delivery| Reverse(delivery.lateness()));
    deliveries
}

/// The jobs that miss their due dates, the greatest lateness first.
pub fn late_jobs(instance: &Instance, schedule: &Schedule) -> Vec<Delivery> {
    let mut deliveries = deliveries(instance, schedule);
    deliveries.retain(Delivery::is_late);
    deliveries
}

/// What a machine does in a schedule.
pub struct Load {
    pub machine: MachineId,
    pub operations: usize,
    /// The sum of the operations' durations.
    pub work: Time,
    /// The work, in percent of the makespan less the machine's breaks.
    pub busy_percent: f64,
}

/// One for each machine that has an operation, in the order of the machines.
pub fn loads(instance: &Instance, schedule: &Schedule) -> Vec<Load> {
    let idle = |machine| Load { machine, operations: 0, work: 0, busy_percent: 0.0 };
    let mut loads: Vec<Load> = instance.machines().map(idle).collect();
    for (operation, &machine) in (0..).map(OperationId).zip(schedule.machines()) {
        let load = &mut loads[machine.index()];
        load.operations += 1;
        load.work += instance.duration_on(operation, machine).unwrap_or(0);
    }
    loads.retain(|load| load.operations > 0);

    let makespan = schedule.makespan();
    for load in &mut loads {
        let shift_time = makespan - length_before(makespan, instance.breaks(load.machine));
        load.busy_percent = 100.0 * load.work as f64 / shift_time.max(1) as f64;
    }
    loads
}

/// How much of some `periods` lies before `time`.
pub fn length_before(time: Time, periods: &[Stop]) -> Time {
    periods.iter().map(|period| period.end.min(time) - period.start.min(time)).sum()
}

/// A machine's change from one family to the next.
pub struct Changeover {
    /// The operation that needs it.
    pub next: Placement,
    /// The working time that it takes.
    pub duration: Time,
}

/// The changeovers that take any time, by machine and then by start.
pub fn changeovers(instance: &Instance, schedule: &Schedule) -> Vec<Changeover> {
    let mut changeovers = Vec::new();
    if !instance.has_changeovers() {
        return changeovers;
    }
    let mut placements = schedule.placements(instance);
    placements.sort_by_key(|placement| (placement.machine, placement.start, placement.end));
    let family = |placement: &Placement| instance.family(placement.operation_in(instance)?);
    for [previous, next] in placements.array_windows() {
        if previous.machine != next.machine {
            continue;
        }
        let needed = instance.changeover(next.machine, family(previous), family(next));
        // Operations of no duration at one instant may have run in another order than the sorted
        // one, so the changeover is limited to the working time that is really between the two.
        let calendar = instance.calendar(next.machine);
        let room = calendar.clock(next.start) - calendar.clock(previous.end);
        let duration = needed.min(room);
        if duration > 0 {
            changeovers.push(Changeover { next: *next, duration });
        }
    }
    changeovers
}
