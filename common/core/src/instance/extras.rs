//! What a real shop has beyond the classic one. Each table is empty while its rule is unused.

use super::changeovers::Changeovers;
use super::lists::Lists;
use crate::{
    Changeover, FamilyId, Instance, InvalidInstance, JobId, MachineId, Objective, Operation,
    OperationId, Time, Value, Weight,
};

/// What a machine did before the instance begins. Only the rest of a [`crate::StartState`] has any.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct MachineStart {
    /// When its last operation ended.
    pub free: Time,
    /// That operation's family.
    pub family: Option<FamilyId>,
}

impl MachineStart {
    /// After an operation of this `family` that ended at `free`.
    pub fn new(free: Time, family: Option<FamilyId>) -> Self {
        Self { free, family }
    }
}

/// What a job and the assemblies that wait for it ask of it together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Demand {
    /// The latest completion that makes none of them late.
    pub due: Option<Time>,
    /// The largest of their weights.
    pub weight: Weight,
    /// The least time from its completion to the last of theirs.
    pub tail: Time,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Extras {
    pub objective: Objective,
    /// Per operation that has alternatives, all its options, shortest first.
    pub options: Lists<Operation>,
    pub waits: Vec<Time>,
    /// Per operation: its own wait plus those of its job's later operations.
    pub waits_left: Vec<Time>,
    pub families: Vec<Option<FamilyId>>,
    pub changeovers: Changeovers,
    pub dues: Vec<Option<Time>>,
    pub weights: Vec<Weight>,
    pub after: Lists<JobId>,
    pub followers: Lists<JobId>,
    /// Per job, if there are assemblies.
    pub demands: Vec<Demand>,
    pub machine_starts: Vec<MachineStart>,
    /// The most that longer options, waits and changeovers can add to the total work.
    pub most_extra_time: Time,
}

impl Default for Extras {
    fn default() -> Self {
        Self {
            objective: Objective::Makespan,
            options: Lists::default(),
            waits: Vec::new(),
            waits_left: Vec::new(),
            families: Vec::new(),
            changeovers: Changeovers::default(),
            dues: Vec::new(),
            weights: Vec::new(),
            after: Lists::default(),
            followers: Lists::default(),
            demands: Vec::new(),
            machine_starts: Vec::new(),
            most_extra_time: 0,
        }
    }
}

impl Instance {
    /// What a schedule should minimise.
    #[inline]
    pub fn objective(&self) -> Objective {
        self.extras.objective
    }

    /// The same shop with another objective. It is refused if a value could overflow.
    pub fn with_objective(mut self, objective: Objective) -> Result<Self, InvalidInstance> {
        self.extras.objective = objective;
        self.within_horizon()
    }

    /// Leaves room to add and subtract a few values.
    pub(super) fn require_countable_cost(&self, horizon: Time) -> Result<(), InvalidInstance> {
        let worst =
            || self.jobs().map(|job| self.cost(job, horizon)).fold(0, Value::saturating_add);
        if self.objective() != Objective::Makespan && worst() > Value::MAX / 4 {
            return Err(InvalidInstance::TooCostly);
        }
        Ok(())
    }

    /// A job's term of the objective, if it is complete at `completion`.
    #[inline]
    pub fn cost(&self, job: JobId, completion: Time) -> Value {
        self.objective().cost(self, job, completion)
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
        let traits = [
            (self.has_alternatives(), "alternative machines"),
            (self.has_waits(), "waits"),
            (self.has_assemblies(), "assemblies"),
            (self.has_changeovers(), "changeovers"),
            (self.has_breaks(), "breaks"),
            (self.objective() != Objective::Makespan, &objective),
        ];
        let names: Vec<_> = traits.iter().filter(|one| one.0).map(|one| one.1).collect();
        Some(match names.split_last()? {
            (only, []) => only.to_string(),
            (last, others) => format!("{} and {last}", others.join(", ")),
        })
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
        from.zip(to).map_or(0, |(from, to)| self.extras.changeovers.get(machine, from, to))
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

    /// The jobs that must be complete before `job` starts.
    #[inline]
    pub fn after(&self, job: JobId) -> &[JobId] {
        self.extras.after.get(job.index())
    }

    /// The jobs that come [`Self::after`] this one.
    #[inline]
    pub fn followers(&self, job: JobId) -> &[JobId] {
        self.extras.followers.get(job.index())
    }

    /// Every job, each later than those that it comes [`Self::after`].
    pub fn jobs_in_order(&self) -> Vec<JobId> {
        let mut blockers: Vec<_> = self.jobs().map(|job| self.after(job).len()).collect();
        let mut order: Vec<_> = self.jobs().filter(|job| blockers[job.index()] == 0).collect();
        let mut visited = 0;
        while let Some(&job) = order.get(visited) {
            visited += 1;
            for &follower in self.followers(job) {
                blockers[follower.index()] -= 1;
                order.extend((blockers[follower.index()] == 0).then_some(follower));
            }
        }
        order
    }

    /// A job's operations, in order.
    #[inline]
    pub fn operations_of(
        &self,
        job: JobId,
    ) -> impl DoubleEndedIterator<Item = OperationId> + use<> {
        self.span(job).map(|index| OperationId(index as u32))
    }

    #[inline]
    #[doc(hidden)]
    pub fn demand(&self, job: JobId) -> Demand {
        let alone = || Demand { due: self.due(job), weight: self.weight(job), tail: 0 };
        self.extras.demands.get(job.index()).copied().unwrap_or_else(alone)
    }

    /// Passes each assembly's demand back to its components, or names a cycle.
    pub(super) fn find_demands(&self) -> Result<Vec<Demand>, InvalidInstance> {
        let order = self.jobs_in_order();
        if order.len() < self.job_count() {
            return Err(InvalidInstance::Cycle(self.cycle(&order)));
        }
        let mut demands: Vec<_> = self.jobs().map(|job| self.demand(job)).collect();
        for &job in order.iter().rev() {
            let length = self.time_left(OperationId(self.span(job).start as u32));
            let Demand { due, weight, tail } = demands[job.index()];
            for component in self.after(job) {
                let demand = &mut demands[component.index()];
                demand.due = demand.due.into_iter().chain(due.map(|due| due - length)).min();
                demand.weight = demand.weight.max(weight);
                demand.tail = demand.tail.max(tail + length);
            }
        }
        Ok(demands)
    }

    /// Each job outside `ordered` comes after another such job, so a walk among them must repeat.
    fn cycle(&self, ordered: &[JobId]) -> Vec<JobId> {
        let mut is_stuck = vec![true; self.job_count()];
        ordered.iter().for_each(|job| is_stuck[job.index()] = false);
        let (mut walk, mut reached) = (Vec::new(), vec![None; self.job_count()]);
        let mut next = self.jobs().find(|job| is_stuck[job.index()]);
        while let Some(job) = next {
            if let Some(first) = reached[job.index()].replace(walk.len()) {
                return walk.split_off(first);
            }
            walk.push(job);
            next = self.after(job).iter().copied().find(|job| is_stuck[job.index()]);
        }
        walk
    }
}
