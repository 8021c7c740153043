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
        let lacks_job = |p: &Placement| p.job.index() >= instance.job_count();
        let unplanned = unplanned(instance, file.placements());
        let has_left = |p: &Placement| {
            // A finished step that was only renumbered would be done twice.
            let is_done = p.end <= now && !unplanned.contains(&(p.job, p.machine));
            (lacks_job(p) || file.foreign_step(p.job, p.operation).is_some())
                && (is_done || p.start >= now)
        };
        let (gone, present): (Vec<_>, Vec<_>) =
            file.placements().iter().copied().partition(has_left);
        let mut left_out: Vec<_> =
            gone.iter().map(|p| (p.job, (!lacks_job(p)).then_some(p.operation))).collect();
        left_out.sort_unstable();
        left_out.dedup();
        Self { present, left_out }
    }
}

/// The job and the machines of each operation that is not in `plan`.
fn unplanned(instance: &Instance, plan: &[Placement]) -> HashSet<(JobId, MachineId)> {
    let planned: HashSet<_> = plan.iter().filter_map(|p| p.operation_in(instance)).collect();
    let all = instance.jobs().flat_map(|job| instance.operations_of(job).map(move |id| (job, id)));
    let left = all.filter(|(_, id)| !planned.contains(id));
    left.flat_map(|(job, id)| instance.options(id).iter().map(move |o| (job, o.machine))).collect()
}
