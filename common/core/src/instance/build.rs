//! Checks [`Parts`], and turns them into the tables of an [`Instance`].

use super::changeovers::Changeovers;
use super::classic::Instance;
use super::error::{InvalidInstance, check_count};
use super::extras::Extras;
use super::lists::Lists;
use super::parts::{JobParts, Parts, Step};
use crate::elements::{Job, JobId, MAX_TIME, MachineId, MachineStart, Operation, Time};

impl Parts {
    /// Checks the parts, and makes them an instance.
    pub fn build(self) -> Result<Instance, InvalidInstance> {
        let Self { machines, mut jobs, changeovers, breaks, stops, machine_starts, objective } =
            self;
        let job_count = jobs.len();
        for (index, job) in jobs.iter_mut().enumerate() {
            normalise_job(JobId(index as u32), job, job_count)?;
        }
        let mut instance = Instance::new(machines, jobs.iter().map(classic_job))?;
        instance.periods = instance.periods.with(machines, breaks, stops)?;

        let machine_starts = checked_machine_starts(&instance, machine_starts)?;
        let steps = || jobs.iter().flat_map(|job| &job.steps);
        let families = empty_if_all(None, steps().map(|step| step.family));
        let mentioned = machine_starts.iter().map(|start| &start.family).chain(&families);
        let changeovers = Changeovers::new(machines, changeovers, mentioned.flatten().copied())?;
        let options = option_lists(&instance, steps())?;
        let waits = empty_if_all(0, steps().map(|step| step.wait));
        check_count(jobs.iter().map(|job| job.after.len()).sum(), "links between jobs")?;
        instance.extras = Extras {
            objective,
            most_extra_time: most_extra_time(&instance, &options, &waits, &changeovers),
            waits_left: waits_left(&instance, &waits),
            options,
            waits,
            families,
            changeovers,
            dues: empty_if_all(None, jobs.iter().map(|job| job.due)),
            weights: empty_if_all(1, jobs.iter().map(|job| job.weight)),
            after: component_lists(&jobs),
            followers: follower_lists(&jobs),
            demands: Vec::new(),
            machine_starts,
        };
        let mut instance = instance.within_limits()?;
        if instance.has_assemblies() {
            instance.extras.demands = instance.find_demands()?;
        }
        Ok(instance)
    }
}

/// Checks what a classic instance does not, and sorts the job's lists, so that equal jobs have
/// equal parts.
fn normalise_job(
    job: JobId,
    parts: &mut JobParts,
    job_count: usize,
) -> Result<(), InvalidInstance> {
    let JobParts { release: _, due, weight, after, steps } = parts;
    if due.is_some_and(|due| !(-MAX_TIME..=MAX_TIME).contains(&due)) {
        return Err(InvalidInstance::TooLong);
    }
    if *weight < 0 {
        return Err(InvalidInstance::NegativeWeight(job));
    }
    after.sort_unstable();
    after.dedup();
    if let Some(&highest) = after.last()
        && highest.index() >= job_count
    {
        return Err(InvalidInstance::UnknownJob { job, after: highest });
    }
    for (operation, step) in steps.iter_mut().enumerate() {
        if step.wait < 0 {
            return Err(InvalidInstance::NegativeTime { job, time: step.wait });
        }
        if let Err(machine) = sort_options(step) {
            return Err(InvalidInstance::TwoDurations { job, operation, machine });
        }
    }
    Ok(())
}

/// Puts a step's shortest option first, and drops repeats. The error is a machine that has two
/// different durations.
fn sort_options(step: &mut Step) -> Result<(), MachineId> {
    if step.alternatives.is_empty() {
        return Ok(());
    }
    let options = &mut step.alternatives;
    options.push(step.operation);
    options.sort_unstable_by_key(|option| (option.machine, option.duration));
    options.dedup();
    if let Some(pair) = options.windows(2).find(|pair| pair[0].machine == pair[1].machine) {
        return Err(pair[0].machine);
    }
    options.sort_by_key(|option| option.duration);
    step.operation = options.remove(0);
    Ok(())
}

fn classic_job(job: &JobParts) -> Job {
    Job { release: job.release, operations: job.steps.iter().map(|step| step.operation).collect() }
}

/// The `starts` without the default ones at their end, so that equal shops compare equal.
fn checked_machine_starts(
    instance: &Instance,
    mut starts: Vec<MachineStart>,
) -> Result<Vec<MachineStart>, InvalidInstance> {
    if let Some(machine) = starts.iter().position(|start| start.free < 0) {
        return Err(InvalidInstance::InvalidMachineStart(MachineId(machine as u32)));
    }
    while starts.last() == Some(&MachineStart::default()) {
        starts.pop();
    }
    if let Some(last) = starts.len().checked_sub(1) {
        instance.require_machine(MachineId(last as u32))?;
    }
    Ok(starts)
}

/// The values, or an empty table if all are `usual`.
fn empty_if_all<T: PartialEq>(usual: T, values: impl Iterator<Item = T> + Clone) -> Vec<T> {
    if values.clone().all(|value| value == usual) { Vec::new() } else { values.collect() }
}

/// Per operation that has alternatives, all its options.
fn option_lists<'a>(
    instance: &Instance,
    steps: impl Iterator<Item = &'a Step> + Clone,
) -> Result<Lists<Operation>, InvalidInstance> {
    check_count(steps.clone().map(|step| 1 + step.alternatives.len()).sum(), "options")?;
    let mut options = Vec::new();
    for (operation, step) in steps.enumerate() {
        if step.alternatives.is_empty() {
            continue;
        }
        options.push((operation, step.operation));
        for &option in &step.alternatives {
            instance.require_machine(option.machine)?;
            options.push((operation, option));
        }
    }
    Ok(Lists::new(instance.operations().len(), options))
}

/// Per job, those that it comes after.
fn component_lists(jobs: &[JobParts]) -> Lists<JobId> {
    let mut links = Vec::new();
    for (job, parts) in jobs.iter().enumerate() {
        for &component in &parts.after {
            links.push((job, component));
        }
    }
    Lists::new(jobs.len(), links)
}

/// Per job, those that come after it.
fn follower_lists(jobs: &[JobParts]) -> Lists<JobId> {
    let mut links = Vec::new();
    for (job, parts) in jobs.iter().enumerate() {
        for component in &parts.after {
            links.push((component.index(), JobId(job as u32)));
        }
    }
    links.sort_unstable();
    Lists::new(jobs.len(), links)
}

/// Per operation, its own wait plus those of its job's later operations; empty if `waits` is.
fn waits_left(instance: &Instance, waits: &[Time]) -> Vec<Time> {
    if waits.is_empty() {
        return Vec::new();
    }
    let mut left = waits.to_vec();
    for job in instance.jobs() {
        for later in instance.span(job).skip(1).rev() {
            left[later - 1] = left[later - 1].saturating_add(left[later]);
        }
    }
    left
}

/// What the longest options, all waits, and the longest changeover before every operation would
/// add to the total work.
fn most_extra_time(
    instance: &Instance,
    options: &Lists<Operation>,
    waits: &[Time],
    changeovers: &Changeovers,
) -> Time {
    let operation_count = instance.operations().len();
    let longest_changeover = changeovers.listed.iter().map(|changeover| changeover.time).max();
    let mut extra = longest_changeover.unwrap_or(0).saturating_mul(operation_count as Time);
    for operation in 0..operation_count {
        if let [shortest, .., longest] = options.get(operation) {
            extra = extra.saturating_add(longest.duration - shortest.duration);
        }
    }
    waits.iter().copied().fold(extra, Time::saturating_add)
}
