//! An instance without the accidents of how it was written down.

use std::borrow::Cow;

use crate::internal::Parts;
use crate::signatures::Signatures;
use crate::{Instance, JobId, MachineId, Objective, Schedule, Time, Value};

/// How many machines away the differences may lie that tell two jobs apart.
const REFINEMENTS: usize = 8;

/// An instance in the largest whole unit of time, with its jobs in an order that their content
/// decides. If operations have a choice of machines, their content orders the machines too.
///
/// Solving this in place of the original makes the result independent of the unit of time, of
/// names and of the order of rows, all of which would otherwise break ties.
#[derive(Clone, Debug)]
pub struct Canonical<'a> {
    original: &'a Instance,
    instance: Cow<'a, Instance>,
    /// The original of each job.
    order: Vec<JobId>,
    /// The original of each machine.
    machines: Vec<MachineId>,
    unit: Time,
}

impl<'a> Canonical<'a> {
    /// Changes the unit of time and the order of jobs.
    pub fn new(original: &'a Instance) -> Self {
        let mut parts = Parts::of(original);
        let hasher = Signatures::new(original, deciding_unit(&mut parts));
        let signatures = hasher.jobs();
        let mut order: Vec<_> = original.jobs().collect();
        order.sort_by_key(|job| signatures[job.index()]);
        let mut machines: Vec<_> = original.machines().collect();
        let has_twins =
            order.windows(2).any(|two| signatures[two[0].index()] == signatures[two[1].index()]);
        if has_twins || original.has_alternatives() {
            let finer = (0..REFINEMENTS).fold(signatures.clone(), |s, _| hasher.refine(&s));
            order.sort_by_key(|job| (signatures[job.index()], finer[job.index()]));
            if original.has_alternatives() {
                let signatures = hasher.machines(&finer);
                machines.sort_by_key(|machine| signatures[machine.index()]);
                parts.reorder_machines(&machines);
            }
        }
        parts.select_jobs(&order);
        Self::shortened(original, parts, order, machines)
    }

    /// Changes only the unit of time, so that ties still go to the lowest job of the original.
    pub fn keeping_order(original: &'a Instance) -> Self {
        let (order, machines) = (original.jobs().collect(), original.machines().collect());
        if original.operations().iter().map(|step| step.duration).fold(0, divisor) == 1 {
            return Self { original, instance: Cow::Borrowed(original), order, machines, unit: 1 };
        }
        Self::shortened(original, Parts::of(original), order, machines)
    }

    fn shortened(
        original: &'a Instance,
        mut parts: Parts,
        order: Vec<JobId>,
        machines: Vec<MachineId>,
    ) -> Self {
        let unit = unit(&mut parts);
        if unit > 1 {
            parts.each_time(|time| *time /= unit);
        }
        let instance = parts.build().expect("reordering and shortening keep an instance valid");
        Self { original, instance: Cow::Owned(instance), order, machines, unit }
    }

    /// The instance to solve.
    pub fn instance(&self) -> &Instance {
        &self.instance
    }

    /// How many of the original's units of time make one of [`Self::instance`].
    pub fn unit(&self) -> Time {
        self.unit
    }

    /// Each operation's position in [`Self::instance`] and in the original.
    fn positions(&self) -> impl Iterator<Item = (usize, usize)> {
        let jobs = self.instance.jobs().zip(&self.order);
        jobs.flat_map(|(job, &original)| self.instance.span(job).zip(self.original.span(original)))
    }

    /// Turns a schedule of [`Self::instance`] into one of the original.
    pub fn restore(&self, schedule: &Schedule) -> Schedule {
        let count = schedule.starts().len();
        let (mut starts, mut ends) = (vec![0; count], vec![0; count]);
        let mut machines = vec![MachineId(0); count];
        for (own, original) in self.positions() {
            starts[original] = schedule.starts()[own] * self.unit;
            ends[original] = schedule.ends()[own] * self.unit;
            machines[original] = self.machines[schedule.machines()[own].index()];
        }
        Schedule::with_ends(self.original, starts, machines, ends)
    }

    /// Turns a feasible schedule of the original into one of [`Self::instance`]. Starts are rounded
    /// down to whole units, which keeps it feasible and makes it no worse.
    pub fn convert(&self, schedule: &Schedule) -> Schedule {
        let mut renamed = vec![MachineId(0); self.machines.len()];
        (0..).zip(&self.machines).for_each(|(own, old)| renamed[old.index()] = MachineId(own));
        let place = |(_, original): (usize, usize)| {
            (
                schedule.starts()[original] / self.unit,
                renamed[schedule.machines()[original].index()],
            )
        };
        let (starts, machines) = self.positions().map(place).unzip();
        Schedule::on_machines(&self.instance, starts, machines)
    }

    /// Turns a value of [`Self::instance`]'s objective into one of the original's.
    pub fn restore_value(&self, value: Value) -> Value {
        match self.original.objective() {
            Objective::LateJobs => value,
            _ => value.saturating_mul(self.unit),
        }
    }
}

/// The greatest common divisor.
fn divisor(mut first: Time, mut second: Time) -> Time {
    while second != 0 && first != 1 {
        (first, second) = (second, first % second);
    }
    first.abs()
}

/// The greatest common divisor of all times.
fn unit(parts: &mut Parts) -> Time {
    let mut unit = 0;
    parts.each_time(|time| unit = divisor(unit, *time));
    unit.max(1)
}

/// The [`unit`] without the due dates, if the objective ignores them: adding those to a shop must
/// not reorder its jobs.
fn deciding_unit(parts: &mut Parts) -> Time {
    if parts.objective.needs_due_dates() {
        return unit(parts);
    }
    let dues: Vec<_> = parts.jobs.iter_mut().map(|job| job.due.take()).collect();
    let unit = unit(parts);
    parts.jobs.iter_mut().zip(dues).for_each(|(job, due)| job.due = due);
    unit
}
