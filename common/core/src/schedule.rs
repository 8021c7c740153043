//! The answer to an instance.

use crate::checker::{Fault, check};
use crate::elements::{JobId, MAX_TIME, MachineId, OperationId, Time, Value};
use crate::instance::Instance;
use crate::placement::Placement;

/// A machine, a start and an end for each operation of one instance.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Schedule {
    starts: Vec<Time>,
    machines: Vec<MachineId>,
    ends: Vec<Time>,
    makespan: Time,
    value: Value,
}

impl Schedule {
    /// Wraps start times, indexed by [`OperationId`]. Only [`check`] judges them. An operation
    /// with alternatives takes its first option.
    ///
    /// # Panics
    /// If there is not exactly one start for each operation.
    pub fn new(instance: &Instance, starts: Vec<Time>) -> Self {
        let machines = instance.operations().iter().map(|step| step.machine).collect();
        Self::on_machines(instance, starts, machines)
    }

    /// Wraps start times and chosen machines, and works out the ends. Only [`check`] judges them.
    ///
    /// # Panics
    /// If there is not exactly one start and one machine for each operation.
    pub fn on_machines(instance: &Instance, starts: Vec<Time>, machines: Vec<MachineId>) -> Self {
        assert_eq!(starts.len(), instance.operations().len());
        assert_eq!(machines.len(), instance.operations().len());
        let mut ends = Vec::with_capacity(starts.len());
        for (index, (&start, &machine)) in starts.iter().zip(&machines).enumerate() {
            let duration = instance.duration_on(OperationId(index as u32), machine).unwrap_or(0);
            // A start out of range is left for the checker to refuse. A calendar could overflow on
            // it.
            if instance.has_breaks() && (0..=MAX_TIME).contains(&start) {
                ends.push(instance.worked_off(machine, start, duration));
            } else {
                ends.push(start.saturating_add(duration));
            }
        }
        Self::with_ends(instance, starts, machines, ends)
    }

    /// The schedule that `placements` describe, if [`check`] finds no fault in them.
    pub fn from_placements(
        instance: &Instance,
        placements: &[Placement],
    ) -> Result<Self, Vec<Fault>> {
        let faults = check(instance, placements);
        if !faults.is_empty() {
            return Err(faults);
        }
        let mut sorted = placements.to_vec();
        sorted.sort_unstable_by_key(|placement| (placement.job, placement.operation));
        let (starts, machines, ends) = sorted.iter().map(|p| (p.start, p.machine, p.end)).collect();
        Ok(Self::with_ends(instance, starts, machines, ends))
    }

    pub(crate) fn with_ends(
        instance: &Instance,
        starts: Vec<Time>,
        machines: Vec<MachineId>,
        ends: Vec<Time>,
    ) -> Self {
        let mut schedule = Self { starts, machines, ends, makespan: 0, value: 0 };
        let completions = || instance.jobs().map(|job| schedule.completion(instance, job));
        let makespan = completions().chain(schedule.ends.iter().copied()).max().unwrap_or(0);
        let value = instance.objective().value(instance, completions());
        schedule.makespan = makespan;
        schedule.value = value;
        schedule
    }

    /// The start times, indexed by [`OperationId`].
    pub fn starts(&self) -> &[Time] {
        &self.starts
    }

    /// The chosen machines, indexed by [`OperationId`].
    pub fn machines(&self) -> &[MachineId] {
        &self.machines
    }

    /// When each operation's work is done, indexed by [`OperationId`].
    pub fn ends(&self) -> &[Time] {
        &self.ends
    }

    /// The end of a job's last operation, plus that operation's wait.
    pub fn completion(&self, instance: &Instance, job: JobId) -> Time {
        let last = instance.last_operation(job);
        self.ends[last.index()].saturating_add(instance.wait(last))
    }

    /// The last completion.
    pub fn makespan(&self) -> Time {
        self.makespan
    }

    /// The value of its instance's objective.
    pub fn value(&self) -> Value {
        self.value
    }

    /// Its value and then its makespan: of two schedules, the one with the smaller score is better.
    pub fn score(&self) -> (Value, Time) {
        (self.value, self.makespan)
    }

    /// Every operation's place, job after job.
    pub fn placements(&self, instance: &Instance) -> Vec<Placement> {
        let mut placements = Vec::with_capacity(self.starts.len());
        for job in instance.jobs() {
            placements.extend(instance.span(job).enumerate().map(|(operation, index)| Placement {
                job,
                operation,
                machine: self.machines[index],
                start: self.starts[index],
                end: self.ends[index],
            }));
        }
        placements
    }
}
