//! A shop part of the way through a schedule.

use crate::internal::Parts;
use crate::{
    Fault, Instance, InvalidInstance, JobId, MAX_TIME, MachineId, MachineStart, Objective,
    OperationId, Placement, Schedule, Time, Value,
};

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
        for own @ &placement in kept {
            let Placement { machine, start, end, .. } = placement;
            let operation = placement.operation_in(instance).ok_or(Fault::Unknown(placement))?;
            let Some(expected) = instance.duration_on(operation, machine) else {
                let expected = instance.operations()[operation.index()].machine;
                return Err(Fault::WrongMachine { placement, expected });
            };
            if start < 0 || end < start || end > MAX_TIME {
                return Err(Fault::WrongDuration { placement, expected });
            }
            sequences[machine.index()].push(own);
        }
        let machines = instance.machines().zip(sequences);
        let machines =
            machines.map(|(machine, sequence)| left_by(instance, machine, sequence)).collect();
        let mut kept = kept.to_vec();
        kept.sort_by_key(|placement| (placement.job, placement.operation));
        let job_ready = instance.jobs().map(|job| instance.release(job)).collect();
        let (now, done) = (now.clamp(0, MAX_TIME), vec![0; instance.job_count()]);
        let mut state = Self { instance, now, kept, done, job_ready, machines };
        state.follow_jobs()?;
        Ok(state)
    }

    /// Finds how far each job has come, and when it can go on.
    fn follow_jobs(&mut self) -> Result<(), Fault> {
        let instance = self.instance;
        for &placement in &self.kept {
            let (job, operation) = (placement.job, self.done[placement.job.index()]);
            if placement.operation != operation {
                let is_repeat = placement.operation < operation;
                return Err(if is_repeat {
                    Fault::Repeated(placement)
                } else {
                    Fault::Missing { job, operation }
                });
            }
            let id = OperationId((instance.span(job).start + operation) as u32);
            self.done[job.index()] += 1;
            self.job_ready[job.index()] = placement.end + instance.wait(id);
        }
        for job in instance.jobs() {
            for &component in instance.after(job) {
                let operation = self.done[component.index()];
                match (self.done[job.index()], self.is_finished(component)) {
                    (0, true) => {
                        let completion = self.job_ready(component);
                        self.job_ready[job.index()] = self.job_ready(job).max(completion);
                    }
                    (1.., false) => return Err(Fault::Missing { job: component, operation }),
                    _ => {}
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
        let instance = (!open.is_empty()).then(|| parts.build()).transpose()?;
        Ok(Rest { state: self.clone(), instance })
    }
}

/// What a machine's `sequence` of operations leaves behind.
fn left_by(instance: &Instance, machine: MachineId, mut sequence: Vec<&Placement>) -> MachineStart {
    let begin = instance.machine_start(machine);
    let free = sequence.iter().map(|placement| placement.end).fold(begin.free, Time::max);
    if !instance.has_changeovers() {
        return MachineStart { free, family: None };
    }
    // Operations without duration at one instant may have run in any order that the checker takes.
    sequence.sort_unstable_by_key(|placement| (placement.start, placement.end));
    let lasts = crate::checker::changeovers::check(instance, machine, &sequence, &mut Vec::new());
    MachineStart { free, family: lasts[0] }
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
        let mut places = vec![(0, MachineId(0), 0); whole.operations().len()];
        for &Placement { job, operation, machine, start, end } in &self.state.kept {
            places[whole.span(job).start + operation] = (start, machine, end);
        }
        if let Some(rest) = schedule {
            for (own, position) in self.positions().enumerate() {
                places[position] = (rest.starts()[own], rest.machines()[own], rest.ends()[own]);
            }
        }
        let (starts, machines, ends) = places.into_iter().collect();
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
        let (state, instance) = (&self.state, self.state.instance);
        let settled = |job| match state.is_finished(job) {
            true => instance.cost(job, state.job_ready(job)),
            // The rest counts a flow time from its own, later release.
            false if instance.objective() == Objective::FlowTime => {
                instance.cost(job, state.job_ready(job).max(state.now))
            }
            false => 0,
        };
        let (floor, offset) = match instance.objective() {
            Objective::Makespan => (self.finished(), 0),
            _ => (0, instance.jobs().map(settled).fold(0, Value::saturating_add)),
        };
        move |value| value.max(floor).saturating_add(offset)
    }
}
