//! The answer to an instance.

use crate::{Fault, Instance, JobId, MAX_TIME, MachineId, OperationId, Time, Value, check};

/// A machine, a start and an end for each operation of one instance.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Schedule {
    starts: Vec<Time>,
    machines: Vec<MachineId>,
    ends: Vec<Time>,
    makespan: Time,
    value: Value,
}

/// One operation's place in a schedule, as files give it and the checker reads it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Placement {
    /// Its job.
    pub job: JobId,
    /// Its position within that job, from 0.
    pub operation: usize,
    /// The machine that runs it.
    pub machine: MachineId,
    /// When it starts.
    pub start: Time,
    /// When it ends.
    pub end: Time,
}

impl Placement {
    /// The operation that it places, if `instance` has it.
    pub fn operation_in(&self, instance: &Instance) -> Option<OperationId> {
        let is_known = self.job.index() < instance.job_count();
        let index = is_known.then(|| instance.span(self.job))?.nth(self.operation)?;
        Some(OperationId(index as u32))
    }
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
        assert_eq!([starts.len(), machines.len()], [instance.operations().len(); 2]);
        let end = |(operation, (&start, &machine)): (u32, (&Time, &MachineId))| {
            let duration = instance.duration_on(OperationId(operation), machine).unwrap_or(0);
            match instance.has_breaks() && (0..=MAX_TIME).contains(&start) {
                true => instance.worked_off(machine, start, duration),
                false => start.saturating_add(duration),
            }
        };
        let ends = (0..).zip(starts.iter().zip(&machines)).map(end).collect();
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
        (schedule.makespan, schedule.value) =
            (makespan, instance.objective().value(instance, completions()));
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
        let last = instance.span(job).end - 1;
        self.ends[last].saturating_add(instance.wait(OperationId(last as u32)))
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
