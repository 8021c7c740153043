//! Where a run begins, and how that turns into an order of operations and a choice of machines.

use std::sync::Arc;

use jssp_common::{Instance, JobId, MachineId, OperationId, Rng, Schedule, Time};

/// The most that a perturbation delays a job, as a share of the makespan.
const MOST_DELAY: f64 = 0.4;
/// A perturbation draws a new machine for one operation in this many.
const REDRAW_EVERY: usize = 8;

/// Where a run begins.
pub(super) enum Start {
    /// A seed schedule, as it is.
    Seed(Arc<Schedule>),
    /// A seed that has been used before, with each job delayed at random.
    Perturbed(Arc<Schedule>),
    /// A schedule part of the way between two elites.
    Blend { first: Arc<Schedule>, second: Arc<Schedule>, first_share: f64 },
}

impl Start {
    /// A priority for each operation, lowest first. They never fall along a job or from a component
    /// to its assembly, so sorting by them gives a feasible order.
    pub(super) fn priorities(&self, instance: &Instance, rng: &mut Rng) -> Vec<Time> {
        let operations = 0..instance.operations().len();
        match self {
            Self::Seed(seed) => operations.map(|index| priority(seed, index)).collect(),
            Self::Perturbed(seed) => delayed_priorities(instance, seed, rng),
            // A weighted mean keeps each order on which the parents agree.
            Self::Blend { first, second, first_share } => {
                let mean = |index| {
                    let from_first = first_share * priority(first, index) as f64;
                    let from_second = (1.0 - first_share) * priority(second, index) as f64;
                    (from_first + from_second) as Time
                };
                operations.map(mean).collect()
            }
        }
    }

    /// The machine on which an operation begins the run.
    pub(super) fn machine(
        &self,
        instance: &Instance,
        operation: OperationId,
        rng: &mut Rng,
    ) -> MachineId {
        let parent = match self {
            Self::Seed(seed) => seed,
            Self::Perturbed(seed) => {
                if rng.below(REDRAW_EVERY) == 0 {
                    let options = instance.options(operation);
                    return options[rng.below(options.len())].machine;
                }
                seed
            }
            Self::Blend { first, second, first_share } => {
                if rng.unit() < *first_share {
                    first
                } else {
                    second
                }
            }
        };
        parent.machines()[operation.index()]
    }

    /// A job's completion in the seed, or the later of those in the two parents.
    pub(super) fn latest_completion(&self, instance: &Instance, job: JobId) -> Time {
        match self {
            Self::Seed(seed) | Self::Perturbed(seed) => seed.completion(instance, job),
            Self::Blend { first, second, .. } => {
                first.completion(instance, job).max(second.completion(instance, job))
            }
        }
    }
}

/// Twice the middle of an operation's time. A stable sort by this keeps the order of every job and
/// machine of a feasible schedule, except among operations without duration at one instant.
fn priority(schedule: &Schedule, index: usize) -> Time {
    schedule.starts()[index] + schedule.ends()[index]
}

/// The priorities of `seed`, with each job delayed at random, and by no less than its components.
fn delayed_priorities(instance: &Instance, seed: &Schedule, rng: &mut Rng) -> Vec<Time> {
    let mut priorities = vec![0; instance.operations().len()];
    let mut delays = vec![0; instance.job_count()];
    for job in instance.jobs_in_order() {
        let mut delay = (MOST_DELAY * rng.unit() * seed.makespan() as f64) as Time;
        for component in instance.after(job) {
            delay = delay.max(delays[component.index()]);
        }
        delays[job.index()] = delay;
        for index in instance.span(job) {
            priorities[index] = priority(seed, index) + 2 * delay;
        }
    }
    priorities
}
