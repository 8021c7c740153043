//! An instance as plain data: the one way to change, copy or send all of it.
//!
//! Every function that maps [`Parts`] names each field, with no `..`, so that a new rule does not
//! compile until all of them carry it.

#![allow(missing_docs, reason = "each field is what `Instance` has under the same name")]

use super::changeovers::Changeovers;
use super::error::limit;
use super::extras::Extras;
use super::lists::Lists;
use crate::{
    Changeover, FamilyId, Instance, InvalidInstance, Job, JobId, MAX_TIME, MachineId, MachineStart,
    Objective, Operation, Stop, Time, Weight,
};

/// Everything that an instance says, unchecked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parts {
    pub machines: usize,
    pub jobs: Vec<JobParts>,
    pub changeovers: Vec<Changeover>,
    pub breaks: Vec<Stop>,
    pub stops: Vec<Stop>,
    /// By machine. Those beyond its end start free at 0.
    pub machine_starts: Vec<MachineStart>,
    pub objective: Objective,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct JobParts {
    pub release: Time,
    pub due: Option<Time>,
    pub weight: Weight,
    pub after: Vec<JobId>,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub operation: Operation,
    /// Its other options.
    pub alternatives: Vec<Operation>,
    pub wait: Time,
    pub family: Option<FamilyId>,
}

impl From<Operation> for Step {
    fn from(operation: Operation) -> Self {
        Self { operation, alternatives: Vec::new(), wait: 0, family: None }
    }
}

impl Step {
    fn options_mut(&mut self) -> impl Iterator<Item = &mut Operation> {
        [&mut self.operation].into_iter().chain(&mut self.alternatives)
    }

    /// Puts the shortest option first, and drops repeats. Returns a machine with two durations.
    fn sort_options(&mut self) -> Result<(), MachineId> {
        let options = &mut self.alternatives;
        if !options.is_empty() {
            options.push(self.operation);
            options.sort_unstable_by_key(|option| (option.machine, option.duration));
            options.dedup();
            if let Some(pair) = options.windows(2).find(|pair| pair[0].machine == pair[1].machine) {
                return Err(pair[0].machine);
            }
            options.sort_by_key(|option| option.duration);
            self.operation = options.remove(0);
        }
        Ok(())
    }
}

impl JobParts {
    /// A job of weight 1 that can start at once, and is never due.
    pub fn new(steps: Vec<Step>) -> Self {
        Self { release: 0, due: None, weight: 1, after: Vec::new(), steps }
    }
}

impl Parts {
    /// Jobs for the makespan, on machines that are always open.
    pub fn new(machines: usize, jobs: Vec<JobParts>) -> Self {
        Self {
            machines,
            jobs,
            changeovers: Vec::new(),
            breaks: Vec::new(),
            stops: Vec::new(),
            machine_starts: Vec::new(),
            objective: Objective::Makespan,
        }
    }

    /// Takes an instance apart. [`Self::build`] gives it back.
    pub fn of(instance: &Instance) -> Self {
        let step = |operation| Step {
            operation: instance.options(operation)[0],
            alternatives: instance.options(operation)[1..].to_vec(),
            wait: instance.wait(operation),
            family: instance.family(operation),
        };
        let job = |job| JobParts {
            release: instance.release(job),
            due: instance.due(job),
            weight: instance.weight(job),
            after: instance.after(job).to_vec(),
            steps: instance.operations_of(job).map(step).collect(),
        };
        Self {
            machines: instance.machine_count(),
            jobs: instance.jobs().map(job).collect(),
            changeovers: instance.changeovers().to_vec(),
            breaks: instance.periods.breaks.all().to_vec(),
            stops: instance.downtime().to_vec(),
            machine_starts: instance.extras.machine_starts.clone(),
            objective: instance.objective(),
        }
    }

    /// Visits every moment and every duration.
    pub fn each_time(&mut self, mut visit: impl FnMut(&mut Time)) {
        let Self { machines: _, jobs, changeovers, breaks, stops, machine_starts, objective: _ } =
            self;
        for JobParts { release, due, weight: _, after: _, steps } in jobs {
            [release].into_iter().chain(due).for_each(&mut visit);
            for Step { operation, alternatives, wait, family: _ } in steps {
                visit(&mut operation.duration);
                alternatives.iter_mut().for_each(|option| visit(&mut option.duration));
                visit(wait);
            }
        }
        changeovers.iter_mut().for_each(|changeover| visit(&mut changeover.time));
        for Stop { machine: _, start, end } in breaks.iter_mut().chain(stops) {
            visit(start);
            visit(end);
        }
        machine_starts.iter_mut().for_each(|start| visit(&mut start.free));
    }

    /// Keeps the jobs of `order`, in that order. Links to the others are dropped.
    pub fn select_jobs(&mut self, order: &[JobId]) {
        let mut renamed = vec![None; self.jobs.len()];
        (0..).zip(order).for_each(|(new, old)| renamed[old.index()] = Some(JobId(new)));
        let take = |old: &JobId| {
            let mut job = std::mem::replace(&mut self.jobs[old.index()], JobParts::new(Vec::new()));
            job.after = job.after.iter().filter_map(|other| renamed[other.index()]).collect();
            job
        };
        self.jobs = order.iter().map(take).collect();
    }

    /// Numbers the machines as `order` lists them.
    pub fn reorder_machines(&mut self, order: &[MachineId]) {
        let Self { machines, jobs, changeovers, breaks, stops, machine_starts, objective: _ } =
            self;
        let mut renamed = vec![MachineId(0); *machines];
        (0..).zip(order).for_each(|(new, old)| renamed[old.index()] = MachineId(new));
        let options = jobs.iter_mut().flat_map(|job| &mut job.steps).flat_map(Step::options_mut);
        (options.map(|option| &mut option.machine))
            .chain(changeovers.iter_mut().map(|changeover| &mut changeover.machine))
            .chain(breaks.iter_mut().chain(stops).map(|period| &mut period.machine))
            .for_each(|machine| *machine = renamed[machine.index()]);
        let start = |old: &MachineId| machine_starts.get(old.index()).copied().unwrap_or_default();
        *machine_starts = order.iter().map(start).collect();
    }

    /// Checks the parts, and makes them an instance.
    pub fn build(self) -> Result<Instance, InvalidInstance> {
        let Self { machines, mut jobs, changeovers, breaks, stops, mut machine_starts, objective } =
            self;
        let count = jobs.len();
        for (id, job) in (0..).map(JobId).zip(&mut jobs) {
            tidy(id, job, count)?;
        }
        let classic = |job: &JobParts| Job {
            release: job.release,
            operations: job.steps.iter().map(|step| step.operation).collect(),
        };
        let mut instance = Instance::new(machines, jobs.iter().map(classic))?;
        instance.periods = instance.periods.with(machines, breaks, stops)?;

        if let Some(machine) = machine_starts.iter().position(|start| start.free < 0) {
            return Err(InvalidInstance::InvalidMachineStart(MachineId(machine as u32)));
        }
        while machine_starts.pop_if(|start| *start == MachineStart::default()).is_some() {}
        if let Some(last) = machine_starts.len().checked_sub(1) {
            instance.require(MachineId(last as u32))?;
        }
        let steps = || jobs.iter().flat_map(|job| &job.steps);
        let families = unless_all(None, steps().map(|step| step.family));
        let mentioned = machine_starts.iter().map(|start| &start.family).chain(&families);
        let changeovers = Changeovers::new(machines, changeovers, mentioned.flatten().copied())?;
        let options = options(&instance, steps())?;
        let waits = unless_all(0, steps().map(|step| step.wait));
        let (after, followers) = links(&jobs)?;
        instance.extras = Extras {
            objective,
            most_extra_time: most_extra_time(&instance, &options, &waits, &changeovers),
            waits_left: waits_left(&instance, &waits),
            options,
            waits,
            families,
            changeovers,
            dues: unless_all(None, jobs.iter().map(|job| job.due)),
            weights: unless_all(1, jobs.iter().map(|job| job.weight)),
            after,
            followers,
            demands: Vec::new(),
            machine_starts,
        };
        let mut instance = instance.within_horizon()?;
        if instance.has_assemblies() {
            instance.extras.demands = instance.find_demands()?;
        }
        Ok(instance)
    }
}

/// Checks what a classic instance does not, and gives equal jobs equal parts.
fn tidy(job: JobId, parts: &mut JobParts, jobs: usize) -> Result<(), InvalidInstance> {
    let JobParts { release: _, due, weight, after, steps } = parts;
    if due.is_some_and(|due| !(-MAX_TIME..=MAX_TIME).contains(&due)) {
        return Err(InvalidInstance::TooLong);
    }
    if *weight < 0 {
        return Err(InvalidInstance::NegativeWeight(job));
    }
    after.sort_unstable();
    after.dedup();
    if let Some(&after) = after.last().filter(|other| other.index() >= jobs) {
        return Err(InvalidInstance::UnknownJob { job, after });
    }
    for (operation, step) in steps.iter_mut().enumerate() {
        if step.wait < 0 {
            return Err(InvalidInstance::NegativeTime { job, time: step.wait });
        }
        step.sort_options().map_err(|machine| InvalidInstance::TwoDurations {
            job,
            operation,
            machine,
        })?;
    }
    Ok(())
}

/// The values, or none of them if all are `usual`.
fn unless_all<T: PartialEq>(usual: T, values: impl Iterator<Item = T> + Clone) -> Vec<T> {
    if values.clone().all(|value| value == usual) { Vec::new() } else { values.collect() }
}

fn options<'a>(
    instance: &Instance,
    steps: impl Iterator<Item = &'a Step> + Clone,
) -> Result<Lists<Operation>, InvalidInstance> {
    limit(steps.clone().map(|step| 1 + step.alternatives.len()).sum(), "options")?;
    let flexible = steps.enumerate().filter(|(_, step)| !step.alternatives.is_empty());
    let all = flexible.flat_map(|(index, step)| {
        [&step.operation].into_iter().chain(&step.alternatives).map(move |&option| (index, option))
    });
    let options = Lists::new(instance.operations().len(), all);
    options.all().iter().try_for_each(|option| instance.require(option.machine))?;
    Ok(options)
}

/// Per job, those that it comes after, and those that come after it.
fn links(jobs: &[JobParts]) -> Result<(Lists<JobId>, Lists<JobId>), InvalidInstance> {
    limit(jobs.iter().map(|job| job.after.len()).sum(), "links between jobs")?;
    let links = jobs.iter().enumerate();
    let links = links.flat_map(|(job, parts)| parts.after.iter().map(move |&other| (job, other)));
    let reverse = |(job, other): (usize, JobId)| (other.index(), JobId(job as u32));
    let mut reversed: Vec<_> = links.clone().map(reverse).collect();
    reversed.sort_unstable();
    Ok((Lists::new(jobs.len(), links), Lists::new(jobs.len(), reversed)))
}

fn waits_left(instance: &Instance, waits: &[Time]) -> Vec<Time> {
    let mut left = waits.to_vec();
    for job in instance.jobs().take_while(|_| !waits.is_empty()) {
        for later in instance.span(job).skip(1).rev() {
            left[later - 1] = left[later - 1].saturating_add(left[later]);
        }
    }
    left
}

fn most_extra_time(
    instance: &Instance,
    options: &Lists<Operation>,
    waits: &[Time],
    changeovers: &Changeovers,
) -> Time {
    let count = instance.operations().len();
    let longest = changeovers.listed.iter().map(|changeover| changeover.time).max().unwrap_or(0);
    let spreads = (0..count).filter_map(|index| match options.get(index) {
        [shortest, .., longest] => Some(longest.duration - shortest.duration),
        _ => None,
    });
    let all_changeovers = longest.saturating_mul(count as Time);
    spreads.chain(waits.iter().copied()).fold(all_changeovers, Time::saturating_add)
}
