//! What an [`Instance`] says of alternatives, waits, changeovers, due dates and weights.

use super::classic::Instance;
use crate::elements::{
    Changeover, FamilyId, JobId, MachineId, MachineStart, Operation, OperationId, Time, Weight,
};
use crate::objective::Objective;

impl Instance {
    /// What a schedule should minimise.
    #[inline]
    pub fn objective(&self) -> Objective {
        self.extras.objective
    }

    /// Whether the objective is the makespan, and there are no alternatives, waits, assemblies,
    /// changeovers or breaks. Release times, stops and due dates are allowed.
    pub fn is_classic(&self) -> bool {
        self.objective() == Objective::Makespan
            && !self.has_alternatives()
            && !self.has_waits()
            && !self.has_assemblies()
            && !self.has_changeovers()
            && !self.has_breaks()
    }

    /// What keeps the shop from being classic, as a phrase such as `waits and breaks`.
    pub fn beyond_classic(&self) -> Option<String> {
        let objective = format!("the objective `{}`", self.objective());
        let features = [
            (self.has_alternatives(), "alternative machines"),
            (self.has_waits(), "waits"),
            (self.has_assemblies(), "assemblies"),
            (self.has_changeovers(), "changeovers"),
            (self.has_breaks(), "breaks"),
            (self.objective() != Objective::Makespan, &objective),
        ];
        let mut names = Vec::new();
        for (is_present, name) in features {
            if is_present {
                names.push(name);
            }
        }
        let last = names.pop()?;
        if names.is_empty() {
            return Some(last.to_owned());
        }
        Some(format!("{} and {last}", names.join(", ")))
    }

    /// Whether any operation has a choice of machines.
    #[inline]
    pub fn has_alternatives(&self) -> bool {
        !self.extras.options.all().is_empty()
    }

    /// Whether any operation has a wait after it.
    #[inline]
    pub fn has_waits(&self) -> bool {
        !self.extras.waits.is_empty()
    }

    /// Whether any job comes after another.
    #[inline]
    pub fn has_assemblies(&self) -> bool {
        !self.extras.after.all().is_empty()
    }

    /// Whether any changeover takes time.
    #[inline]
    pub fn has_changeovers(&self) -> bool {
        !self.changeovers().is_empty()
    }

    /// Whether any job has a due date.
    pub fn has_due_dates(&self) -> bool {
        !self.extras.dues.is_empty()
    }

    /// The machines that can run an operation, each with its working time there, shortest first.
    #[inline]
    pub fn options(&self, operation: OperationId) -> &[Operation] {
        match self.extras.options.get(operation.index()) {
            [] => std::slice::from_ref(&self.operations[operation.index()]),
            several => several,
        }
    }

    /// An operation's working time on a machine, if it can run there.
    #[inline]
    pub fn duration_on(&self, operation: OperationId, machine: MachineId) -> Option<Time> {
        let option = self.options(operation).iter().find(|option| option.machine == machine);
        option.map(|option| option.duration)
    }

    /// The clock time, on no machine, between an operation's end and its job's next operation or
    /// completion.
    #[inline]
    pub fn wait(&self, operation: OperationId) -> Time {
        self.extras.waits.get(operation.index()).copied().unwrap_or(0)
    }

    /// The least time from an operation's start to its job's completion: work left, and waits.
    #[inline]
    pub fn time_left(&self, operation: OperationId) -> Time {
        self.work_left(operation) + self.extras.waits_left.get(operation.index()).unwrap_or(&0)
    }

    /// An operation's family, if it has one.
    #[inline]
    pub fn family(&self, operation: OperationId) -> Option<FamilyId> {
        *self.extras.families.get(operation.index())?
    }

    /// Every [`FamilyId`] of the instance is below this.
    pub fn family_count(&self) -> usize {
        self.extras.changeovers.families
    }

    /// The working time that a machine needs between consecutive operations of two of the
    /// instance's families.
    #[inline]
    pub fn changeover(
        &self,
        machine: MachineId,
        from: Option<FamilyId>,
        to: Option<FamilyId>,
    ) -> Time {
        match (from, to) {
            (Some(from), Some(to)) => self.extras.changeovers.get(machine, from, to),
            _ => 0,
        }
    }

    /// Every changeover that takes time, by machine and families.
    #[inline]
    pub fn changeovers(&self) -> &[Changeover] {
        &self.extras.changeovers.listed
    }

    /// What a machine ran last before the instance begins, and until when.
    #[inline]
    pub fn machine_start(&self, machine: MachineId) -> MachineStart {
        self.extras.machine_starts.get(machine.index()).copied().unwrap_or_default()
    }

    /// Whether any machine has work behind it when the instance begins.
    pub fn has_machine_starts(&self) -> bool {
        !self.extras.machine_starts.is_empty()
    }

    /// When a job should be complete. It may be negative, for an order that is overdue already.
    #[inline]
    pub fn due(&self, job: JobId) -> Option<Time> {
        *self.extras.dues.get(job.index())?
    }

    /// How much a job counts in the objective; never negative.
    #[inline]
    pub fn weight(&self, job: JobId) -> Weight {
        self.extras.weights.get(job.index()).copied().unwrap_or(1)
    }
}
