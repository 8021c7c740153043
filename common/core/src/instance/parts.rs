//! An instance as plain data: the one way to change, copy or send all of it.
//!
//! Every function that maps [`Parts`] names each field, with no `..`, so that a new constraint does
//! not compile until all of them carry it.

#![allow(missing_docs, reason = "each field is what `Instance` has under the same name")]

use super::classic::Instance;
use crate::elements::{
    Changeover, FamilyId, JobId, MachineId, MachineStart, Operation, Stop, Time, Weight,
};
use crate::objective::Objective;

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
    /// Whether one of its options is on `machine`.
    pub(crate) fn can_run_on(&self, machine: MachineId) -> bool {
        self.operation.machine == machine
            || self.alternatives.iter().any(|option| option.machine == machine)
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
            visit(release);
            if let Some(due) = due {
                visit(due);
            }
            for Step { operation, alternatives, wait, family: _ } in steps {
                visit(&mut operation.duration);
                for option in alternatives {
                    visit(&mut option.duration);
                }
                visit(wait);
            }
        }
        for changeover in changeovers {
            visit(&mut changeover.time);
        }
        for Stop { machine: _, start, end } in breaks.iter_mut().chain(stops) {
            visit(start);
            visit(end);
        }
        for start in machine_starts {
            visit(&mut start.free);
        }
    }

    /// Every job's steps, job after job.
    pub(crate) fn steps_mut(&mut self) -> impl Iterator<Item = &mut Step> {
        self.jobs.iter_mut().flat_map(|job| &mut job.steps)
    }

    /// Keeps the jobs of `order`, in that order. Links to the others are dropped.
    pub fn select_jobs(&mut self, order: &[JobId]) {
        let mut new_ids = vec![None; self.jobs.len()];
        for (new, old) in order.iter().enumerate() {
            new_ids[old.index()] = Some(JobId(new as u32));
        }
        let mut selected = Vec::with_capacity(order.len());
        for old in order {
            let mut job = std::mem::replace(&mut self.jobs[old.index()], JobParts::new(Vec::new()));
            job.after = job.after.iter().filter_map(|other| new_ids[other.index()]).collect();
            selected.push(job);
        }
        self.jobs = selected;
    }

    /// Numbers the machines as `order` lists them.
    pub fn reorder_machines(&mut self, order: &[MachineId]) {
        let Self { machines, jobs, changeovers, breaks, stops, machine_starts, objective: _ } =
            self;
        let mut new_ids = vec![MachineId(0); *machines];
        for (new, old) in order.iter().enumerate() {
            new_ids[old.index()] = MachineId(new as u32);
        }
        let rename = |machine: &mut MachineId| *machine = new_ids[machine.index()];
        for step in jobs.iter_mut().flat_map(|job| &mut job.steps) {
            rename(&mut step.operation.machine);
            for option in &mut step.alternatives {
                rename(&mut option.machine);
            }
        }
        for changeover in changeovers {
            rename(&mut changeover.machine);
        }
        for period in breaks.iter_mut().chain(stops) {
            rename(&mut period.machine);
        }
        let start = |old: &MachineId| machine_starts.get(old.index()).copied().unwrap_or_default();
        *machine_starts = order.iter().map(start).collect();
    }
}
