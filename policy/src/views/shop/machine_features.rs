//! The features of the machine node.

use jssp_core::Objective;

use super::context::{Context, flexibility};
use super::forecast::{Forecast, MachineForecast};
use crate::views::features::{feature_group, squash};

feature_group! {
    /// The contested machine, and the shop as a whole.
    struct MachineFeatures, named "machine" {
        slack: "The expected makespan minus the machine's finish",
        load: "Its share of the open work, against the horizon",
        queue: "Its share of the jobs' next operations",
        coming: "Its share of their next but one",
        price: "What its time costs, against the mean",
        changeover: "Its mean changeover",
        room: "The working time until its next stop; 1 without one",
        stops: "Whether it has a stop ahead",
        horizon: "The time from now to the expected makespan",
        job_work: "The open jobs' mean work, against the horizon",
        longest_job: "Their largest work, against the horizon",
        crowding: "Open jobs per machine",
        near: "The share of them that are ready, or soon will be",
        imbalance: "The expected makespan minus the machines' mean finish",
        flexibility: "The mean number of machines for an operation",
        tardiness: "Whether that is the objective",
        late_jobs: "Whether that is the objective",
        flow_time: "Whether that is the objective",
        late_share: "The share of the open jobs that would be late even without waiting",
        due_slack: "Their mean time to spare",
    }
}

impl MachineFeatures {
    #[inline]
    pub(super) fn new(context: &Context, machine: &MachineForecast) -> Self {
        let Forecast { open, machines, mean_finish, mean_options, .. } = context.forecast;
        let open_jobs = open.count.max(1) as f32;
        let objective = context.instance.objective();
        let counts_due_dates = f32::from(objective.needs_due_dates());
        let room = context.calendar.room(context.now);
        let after_mean_finish = context.horizon - context.until(*mean_finish);
        Self {
            slack: context.slack(machine),
            load: context.share(machine.load as f32),
            queue: squash(0.3 * context.scaled_work(machine.queued)),
            coming: squash(0.3 * context.scaled_work(machine.coming)),
            price: 2.0 * squash(2.0 * (machine.price as f32 - 1.0)),
            changeover: 2.0 * squash(context.scaled_work(machine.changeover)),
            room: context.room(room),
            stops: f32::from(room.is_some()),
            horizon: 2.0 * squash(0.1 * context.scaled(context.horizon)) - 1.0,
            job_work: context.share(open.work as f32 / open_jobs),
            longest_job: context.share(open.most_work as f32),
            crowding: 2.0 * squash(open_jobs / machines.len() as f32) - 1.0,
            near: open.near as f32 / open_jobs - 1.0,
            imbalance: 2.0 * squash(0.3 * context.scaled(after_mean_finish)) - 1.0,
            flexibility: flexibility(*mean_options as f32),
            tardiness: f32::from(objective == Objective::Tardiness),
            late_jobs: f32::from(objective == Objective::LateJobs),
            flow_time: f32::from(objective == Objective::FlowTime),
            late_share: counts_due_dates * open.late as f32 / open_jobs,
            due_slack: counts_due_dates * squash(2.0 * open.due_slack as f32 * context.per_horizon),
        }
    }
}
