//! A shop part of the way through a schedule.

use crate::checker::{Fault, check_changeovers};
use crate::elements::{JobId, MAX_TIME, MachineId, MachineStart, OperationId, Time, Value};
use crate::instance::{Instance, InvalidInstance, Parts};
use crate::objective::Objective;
use crate::placement::Placement;
use crate::schedule::Schedule;

/// An instance at a moment: the operations that have begun, and what they leave behind.
///
/// [`crate::Simulator::resume`] goes on from it, and [`Self::rest`] is what any solver can take.
#[derive(Clone, Debug)]
pub struct StartState<'a> {
    instance: &'a Instance,
    now: Time,
    /// By job and operation.
    kept: Vec<Placement>,
    /// Per job, how many of its operations are kept.
    done: Vec<usize>,
    job_ready: Vec<Time>,
    machines: Vec<MachineStart>,
}

impl<'a> StartState<'a> {
    /// Keeps some operations where they are. No other may start before `now`.
    ///
    /// Their times are taken as facts, so work that is half done ends when its placement says, even
    /// if the instance says otherwise. It is a fault to keep an operation but not what it comes
    /// after, or one whose machine or times cannot be.
    pub fn new(instance: &'a Instance, now: Time, kept: &[Placement]) -> Result<Self, Fault> {
        let mut sequences = vec![Vec::new(); instance.machine_count()];
        for placement in kept {
            check_kept(instance, *placement)?;
            sequences[placement.machine.index()].push(placement);
        }
        let mut machines = Vec::with_capacity(sequences.len());
        for (machine, sequence) in instance.machines().zip(sequences) {
            machines.push(machine_start_after(instance, machine, sequence));
        }
        let mut kept = kept.to_vec();
        kept.sort_by_key(|placement| (placement.job, placement.operation));
        let mut state = Self {
            instance,
            now: now.clamp(0, MAX_TIME),
            kept,
            done: vec![0; instance.job_count()],
            job_ready: instance.jobs().map(|job| instance.release(job)).collect(),
            machines,
        };
        state.follow_routes()?;
        state.follow_assemblies()?;
        Ok(state)
    }

    /// Finds how far each job has come, and when it can go on.
    fn follow_routes(&mut self) -> Result<(), Fault> {
        for &placement in &self.kept {
            let job = placement.job;
            let next = self.done[job.index()];
            if placement.operation < next {
                return Err(Fault::Repeated(placement));
            }
            if placement.operation > next {
                return Err(Fault::Missing { job, operation: next });
            }
            let id = OperationId((self.instance.span(job).start + next) as u32);
            self.done[job.index()] += 1;
            self.job_ready[job.index()] = placement.end + self.instance.wait(id);
        }
        Ok(())
    }

    /// Lets assemblies wait for their finished components. One that has begun needs all of them.
    fn follow_assemblies(&mut self) -> Result<(), Fault> {
        for job in self.instance.jobs() {
            let has_begun = self.done[job.index()] > 0;
            for &component in self.instance.after(job) {
                if has_begun && !self.is_finished(component) {
                    let operation = self.done[component.index()];
                    return Err(Fault::Missing { job: component, operation });
                }
                if !has_begun && self.is_finished(component) {
                    self.job_ready[job.index()] =
                        self.job_ready(job).max(self.job_ready(component));
                }
            }
        }
        Ok(())
    }

    /// The whole instance.
    pub fn instance(&self) -> &'a Instance {
        self.instance
    }

    /// The moment before which nothing more starts.
    pub fn now(&self) -> Time {
        self.now
    }

    /// The operations that stay where they are, by job and operation.
    pub fn kept(&self) -> &[Placement] {
        &self.kept
    }

    /// When a job's kept operations, their waits and its finished components let it go on.
    pub fn job_ready(&self, job: JobId) -> Time {
        self.job_ready[job.index()]
    }

    /// What a machine ran last, and until when. Its next changeover may begin then, even if that is
    /// before [`Self::now`].
    pub fn machine_start(&self, machine: MachineId) -> MachineStart {
        self.machines[machine.index()]
    }

    fn is_finished(&self, job: JobId) -> bool {
        self.done[job.index()] == self.instance.route(job).len()
    }

    /// The work that is left, as an instance of its own on the same clock.
    pub fn rest(&self) -> Result<Rest<'a>, InvalidInstance> {
        let mut parts = Parts::of(self.instance);
        for (job, parts) in self.instance.jobs().zip(&mut parts.jobs) {
            parts.steps.drain(..self.done[job.index()]);
            parts.release = self.job_ready(job).max(self.now);
        }
        let open: Vec<_> = self.instance.jobs().filter(|&job| !self.is_finished(job)).collect();
        parts.select_jobs(&open);
        // Only a changeover can use a machine's time before now.
        let begin = |&start: &MachineStart| match start.family {
            Some(_) if self.instance.has_changeovers() => start,
            _ => MachineStart { free: start.free.max(self.now), family: None },
        };
        parts.machine_starts = self.machines.iter().map(begin).collect();
        let instance = if open.is_empty() { None } else { Some(parts.build()?) };
        Ok(Rest { state: self.clone(), instance })
    }
}

/// Refuses a placement whose operation, machine or times cannot be.
fn check_kept(instance: &Instance, placement: Placement) -> Result<(), Fault> {
    let operation = placement.operation_in(instance).ok_or(Fault::Unknown(placement))?;
    let Some(duration) = instance.duration_on(operation, placement.machine) else {
        let expected = instance.operations()[operation.index()].machine;
        return Err(Fault::WrongMachine { placement, expected });
    };
    if placement.start < 0 || placement.end < placement.start || placement.end > MAX_TIME {
        return Err(Fault::WrongDuration { placement, expected: duration });
    }
    Ok(())
}

/// When a machine is free after its `sequence` of operations, and the family that it ran last.
fn machine_start_after(
    instance: &Instance,
    machine: MachineId,
    mut sequence: Vec<&Placement>,
) -> MachineStart {
    let begin = instance.machine_start(machine);
    let free = sequence.iter().map(|placement| placement.end).fold(begin.free, Time::max);
    if !instance.has_changeovers() {
        return MachineStart { free, family: None };
    }
    // Operations without duration at one instant may have run in any order that the checker takes.
    sequence.sort_unstable_by_key(|placement| (placement.start, placement.end));
    let last_families = check_changeovers(instance, machine, &sequence, &mut Vec::new());
    MachineStart { free, family: last_families[0] }
}

/// The work that a [`StartState`] leaves, and the way back from its schedules to whole ones.
#[derive(Clone, Debug)]
pub struct Rest<'a> {
    state: StartState<'a>,
    instance: Option<Instance>,
}

impl<'a> Rest<'a> {
    /// The state that it is the rest of.
    pub fn state(&self) -> &StartState<'a> {
        &self.state
    }

    /// The unfinished jobs, in order, each without its kept operations; none if all are finished.
    pub fn instance(&self) -> Option<&Instance> {
        self.instance.as_ref()
    }

    /// The whole instance's position of each operation that is left.
    fn positions(&self) -> impl Iterator<Item = usize> {
        let StartState { instance, done, .. } = &self.state;
        instance.jobs().flat_map(|job| instance.span(job).skip(done[job.index()]))
    }

    /// The kept operations, and a `schedule` of [`Self::instance`] if there is one, as a whole.
    pub fn join(&self, schedule: Option<&Schedule>) -> Schedule {
        let whole = self.state.instance;
        let count = whole.operations().len();
        let mut starts = vec![0; count];
        let mut machines = vec![MachineId(0); count];
        let mut ends = vec![0; count];
        for placement in &self.state.kept {
            let position = whole.span(placement.job).start + placement.operation;
            starts[position] = placement.start;
            machines[position] = placement.machine;
            ends[position] = placement.end;
        }
        if let Some(rest) = schedule {
            for (own, position) in self.positions().enumerate() {
                starts[position] = rest.starts()[own];
                machines[position] = rest.machines()[own];
                ends[position] = rest.ends()[own];
            }
        }
        Schedule::with_ends(whole, starts, machines, ends)
    }

    /// The part of a `whole` schedule that belongs to [`Self::instance`].
    pub fn part_of(&self, whole: &Schedule) -> Option<Schedule> {
        let place = |position: usize| (whole.starts()[position], whole.machines()[position]);
        let (starts, machines) = self.positions().map(place).unzip();
        Some(Schedule::on_machines(self.instance.as_ref()?, starts, machines))
    }

    /// When the last of the finished jobs is complete.
    pub fn finished(&self) -> Time {
        let state = &self.state;
        let finished = state.instance.jobs().filter(|&job| state.is_finished(job));
        finished.map(|job| state.job_ready(job)).max().unwrap_or(0)
    }

    /// The function from a value of the rest to that of the whole.
    pub fn whole_value(&self) -> impl Fn(Value) -> Value + use<> {
        // The makespan is at least that of the finished jobs. A sum adds what is settled already.
        let is_makespan = self.state.instance.objective() == Objective::Makespan;
        let least = if is_makespan { self.finished() } else { 0 };
        let settled = if is_makespan { 0 } else { self.settled_cost() };
        move |value| value.max(least).saturating_add(settled)
    }

    /// The part of a sum over jobs that no schedule of the rest can change.
    fn settled_cost(&self) -> Value {
        let state = &self.state;
        let instance = state.instance;
        let mut cost: Value = 0;
        for job in instance.jobs() {
            if state.is_finished(job) {
                cost = cost.saturating_add(instance.cost(job, state.job_ready(job)));
            } else if instance.objective() == Objective::FlowTime {
                // The rest counts a flow time from its own, later release.
                let release = state.job_ready(job).max(state.now);
                cost = cost.saturating_add(instance.cost(job, release));
            }
        }
        cost
    }
}
