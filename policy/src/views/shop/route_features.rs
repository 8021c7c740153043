//! The features of the operations that come after a candidate in its job.

use jssp_core::{Candidate, Instance, Operation, OperationId, Time};

use super::context::{Context, flexibility};
use super::forecast::MachineForecast;
use crate::views::features::{RowWriter, feature_group, squash};

/// How many of a candidate's next operations are described one by one.
pub(super) const NEXT_STEPS: usize = 3;
/// How many of its later operations are summed up, which bounds the cost of a long job.
const LATER_STEPS: usize = 24;

fn operations_after(
    instance: &Instance,
    candidate: &Candidate,
) -> impl Iterator<Item = OperationId> + use<> {
    let route_end = instance.span(candidate.job).end as u32;
    (candidate.operation.0 + 1..route_end).map(OperationId)
}

feature_group! {
    /// The operations after a candidate, summed up. All are zero for a job's last operation.
    struct LaterFeatures, named "later" {
        heavy_work: "Its job's later work on heavily loaded machines",
        distance: "The work before the later machine with the least slack",
        slack: "That machine's slack",
    }
}

impl LaterFeatures {
    #[inline]
    pub(super) fn new(context: &Context, candidate: &Candidate) -> Self {
        let Context { instance, forecast, .. } = *context;
        let mut heavy_work = 0.0;
        let mut work_so_far = 0;
        // The later machine with the least slack, and the job's work before it.
        let mut tightest: Option<&MachineForecast> = None;
        let mut work_before_tightest = 0;
        for operation in operations_after(instance, candidate).take(LATER_STEPS) {
            // An operation with alternatives counts on the cheaper of its two shortest.
            let step = match *instance.options(operation) {
                [first, second, ..] if forecast.cost(second) < forecast.cost(first) => second,
                [first, ..] => first,
                [] => continue,
            };
            let machine = &forecast.machines[step.machine.index()];
            // The fourth power lets only the heaviest machines count.
            let load = (machine.load as f32 * context.per_horizon).min(1.0);
            heavy_work += step.duration as f32 * (load * load) * (load * load);
            if tightest.is_none_or(|other| machine.finish > other.finish) {
                tightest = Some(machine);
                work_before_tightest = work_so_far;
            }
            work_so_far += step.duration;
        }
        let Some(tightest) = tightest else { return Self::default() };
        Self {
            heavy_work: 2.0 * squash(0.4 * heavy_work * context.per_duration),
            distance: squash(0.3 * context.scaled(work_before_tightest)),
            slack: context.slack(tightest),
        }
    }
}

feature_group! {
    /// What a candidate's job meets at one of its next machines, if it is chosen now.
    struct NextFeatures, named "next" {
        exists: "Whether the job has this operation",
        duration: "Its working time on the machine that it is likeliest to get",
        busy: "When it could start there, minus its arrival",
        queue: "The same, after that machine's queue",
        coming: "That machine's share of the jobs' next but one operations",
        slack: "That machine's slack",
        load: "That machine's load, against the horizon",
        starved: "When that machine could get any work, minus the arrival",
        choice: "How many other machines the operation has",
        changeover: "The changeover from that machine's last family",
    }
}

impl NextFeatures {
    /// Ends the row with a group for each of the job's next few operations.
    #[inline]
    pub(super) fn push_each(context: &Context, candidate: &Candidate, mut row: RowWriter) {
        let Context { simulator, instance, forecast, .. } = *context;
        let mut arrival = candidate.end() + instance.wait(candidate.operation);
        for operation in operations_after(instance, candidate).take(NEXT_STEPS) {
            let options = instance.options(operation);
            let step = likeliest_option(context, options, arrival);
            let machine = &forecast.machines[step.machine.index()];
            let calendar = instance.calendar(step.machine);
            let machine_free = simulator.machine_free(step.machine);
            let start_without_stops = arrival.max(machine_free);
            let (start, end) = calendar.place(start_without_stops, step.duration);
            // A stop looks like a machine that is busy until the stop ends.
            let free = if start > start_without_stops { start } else { machine_free };
            let after_arrival =
                |moment| context.scaled(calendar.clock(moment) - calendar.clock(arrival));
            let busy = after_arrival(free);
            let starved = after_arrival(machine.head);
            let queue_end = busy.max(starved) + context.scaled_work(machine.queued);
            let last_family = simulator.machine_family(step.machine);
            let changeover =
                instance.changeover(step.machine, last_family, instance.family(operation));
            row.push(Self {
                exists: 1.0,
                duration: 4.0 * squash(0.33 * context.scaled(step.duration)) - 1.0,
                busy: 2.0 * squash(0.5 * busy),
                queue: 2.0 * squash(0.5 * queue_end),
                coming: 2.0 * squash(0.5 * context.scaled_work(machine.coming)) - 0.5,
                slack: context.slack(machine),
                load: context.share(machine.load as f32),
                starved: 2.0 * squash(starved),
                choice: flexibility(options.len() as f32),
                changeover: 2.0 * squash(context.scaled(changeover)),
            });
            arrival = end + instance.wait(operation);
        }
    }
}

/// The option with the least sum of wait, duration and cost, for a job that comes at `arrival`.
#[inline]
fn likeliest_option(context: &Context, options: &[Operation], arrival: Time) -> Operation {
    if let &[only] = options {
        return only;
    }
    let score = |option: Operation| {
        let free = context.simulator.machine_free(option.machine);
        let queue = context.forecast.machines[option.machine.index()].queued;
        let wait = (free - arrival) as f64 + 0.5 * queue;
        wait.max(0.0) + option.duration as f64 + context.forecast.cost(option)
    };
    let mut best = options[0];
    let mut best_score = score(best);
    for &option in &options[1..] {
        let score = score(option);
        if score < best_score {
            best = option;
            best_score = score;
        }
    }
    best
}
