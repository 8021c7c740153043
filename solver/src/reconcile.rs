//! Matching an earlier schedule's file to a shop that has changed since.

use std::collections::HashSet;

use jssp_common::formats::ScheduleFile;
use jssp_common::{Instance, JobId, MachineId, Placement, Time};

/// An earlier schedule, without the work that has left the shop.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reconciled {
    /// The other placements, for [`crate::Replan::new`] to judge.
    pub present: Vec<Placement>,
    /// What has left, in order: a whole job, or one of its operations, as the file numbers them.
    pub left_out: Vec<(JobId, Option<usize>)>,
}

impl Reconciled {
    /// A job or a step may leave the shop, finished or cancelled, unless it holds a machine at
    /// `now`. `file` must have been read for the shop of `instance`.
    pub fn new(instance: &Instance, file: &ScheduleFile, now: Time) -> Self {
        let unplanned = unplanned(instance, file.placements());
        let mut present = Vec::new();
        let mut left_out = Vec::new();
        for &placement in file.placements() {
            let Placement { job, operation, machine, start, end } = placement;
            let lacks_job = job.index() >= instance.job_count();
            let is_in_shop = !lacks_job && file.foreign_step(job, operation).is_none();
            // A finished step that was only renumbered would be done twice.
            let is_done = end <= now && !unplanned.contains(&(job, machine));
            let may_leave = is_done || start >= now;
            if is_in_shop || !may_leave {
                present.push(placement);
            } else if lacks_job {
                left_out.push((job, None));
            } else {
                left_out.push((job, Some(operation)));
            }
        }
        left_out.sort_unstable();
        left_out.dedup();
        Self { present, left_out }
    }
}

/// The job and the machines of each operation that is not in `plan`.
fn unplanned(instance: &Instance, plan: &[Placement]) -> HashSet<(JobId, MachineId)> {
    let planned: HashSet<_> = plan.iter().filter_map(|one| one.operation_in(instance)).collect();
    let mut unplanned = HashSet::new();
    for job in instance.jobs() {
        for operation in instance.operations_of(job).filter(|id| !planned.contains(id)) {
            for option in instance.options(operation) {
                unplanned.insert((job, option.machine));
            }
        }
    }
    unplanned
}
