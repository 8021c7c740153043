//! An instance without the accidents of how it was written down.

use std::borrow::Cow;

use crate::elements::{JobId, MachineId, Time, Value};
use crate::instance::{Instance, Parts};
use crate::objective::Objective;
use crate::schedule::Schedule;
use crate::signatures::Signatures;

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
        let hasher = Signatures::new(original, unit_for_ordering(&mut parts));
        let signatures = hasher.jobs();
        let signature = |job: &JobId| signatures[job.index()];
        let mut order: Vec<_> = original.jobs().collect();
        order.sort_by_key(signature);
        let mut machines: Vec<_> = original.machines().collect();
        let has_ties = order.windows(2).any(|pair| signature(&pair[0]) == signature(&pair[1]));
        if has_ties || original.has_alternatives() {
            // Colour refinement: jobs that look alike may differ in the jobs that they meet.
            let mut refined = signatures.clone();
            for _ in 0..REFINEMENTS {
                refined = hasher.refine(&refined);
            }
            order.sort_by_key(|job| (signature(job), refined[job.index()]));
            if original.has_alternatives() {
                let machine_signatures = hasher.machines(&refined);
                machines.sort_by_key(|machine| machine_signatures[machine.index()]);
                parts.reorder_machines(&machines);
            }
        }
        parts.select_jobs(&order);
        Self::in_largest_unit(original, parts, order, machines)
    }

    /// Changes only the unit of time, so that ties still go to the lowest job of the original.
    pub fn keeping_order(original: &'a Instance) -> Self {
        let order = original.jobs().collect();
        let machines = original.machines().collect();
        // Most shops have no larger unit, and their durations alone show it without a copy.
        if original.operations().iter().map(|step| step.duration).fold(0, gcd) == 1 {
            return Self { original, instance: Cow::Borrowed(original), order, machines, unit: 1 };
        }
        Self::in_largest_unit(original, Parts::of(original), order, machines)
    }

    fn in_largest_unit(
        original: &'a Instance,
        mut parts: Parts,
        order: Vec<JobId>,
        machines: Vec<MachineId>,
    ) -> Self {
        let unit = common_unit(&mut parts);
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
        let mut starts = vec![0; count];
        let mut ends = vec![0; count];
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
        let mut new_ids = vec![MachineId(0); self.machines.len()];
        for (new, old) in self.machines.iter().enumerate() {
            new_ids[old.index()] = MachineId(new as u32);
        }
        let mut starts = Vec::with_capacity(schedule.starts().len());
        let mut machines = Vec::with_capacity(schedule.starts().len());
        for (_, original) in self.positions() {
            starts.push(schedule.starts()[original] / self.unit);
            machines.push(new_ids[schedule.machines()[original].index()]);
        }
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
fn gcd(mut first: Time, mut second: Time) -> Time {
    while second != 0 && first != 1 {
        (first, second) = (second, first % second);
    }
    first.abs()
}

/// The greatest common divisor of all times.
fn common_unit(parts: &mut Parts) -> Time {
    let mut unit = 0;
    parts.each_time(|time| unit = gcd(unit, *time));
    unit.max(1)
}

/// The [`common_unit`] without the due dates, if the objective ignores them: adding those to a shop
/// must not reorder its jobs.
fn unit_for_ordering(parts: &mut Parts) -> Time {
    if parts.objective.needs_due_dates() {
        return common_unit(parts);
    }
    let dues: Vec<_> = parts.jobs.iter_mut().map(|job| job.due.take()).collect();
    let unit = common_unit(parts);
    for (job, due) in parts.jobs.iter_mut().zip(dues) {
        job.due = due;
    }
    unit
}
