//! The rows of the `focus` view.
//!
//! Every feature is a ratio of times or of counts, so the policy ignores the unit of time.
//! A change to any of them needs a new [version](crate::views::View::version) of the view.

use jssp_core::{Candidate, Simulator, Time};

use crate::views::features::{
    FeatureGroup, FeatureValues, NodeKind, RowWriter, feature_group, squash,
};
use crate::views::interface::Decision;
use crate::views::lookahead::{Lookahead, MachineForecast};
use crate::views::writer::GraphWriter;

/// How many of a candidate's next operations are described one by one.
pub(super) const NEXT_STEPS: usize = 4;
/// How many of its later operations are summed up, which bounds the cost of a long job.
const LATER_STEPS: usize = 24;

pub(super) const GROUPS: [FeatureGroup; 5] = [
    NodeKind::GROUP,
    MachineFeatures::GROUP,
    CandidateFeatures::GROUP,
    LaterFeatures::GROUP,
    NextFeatures::GROUP.repeated(NEXT_STEPS),
];
const FEATURES: usize = FeatureGroup::total(&GROUPS);

/// Writes a node for each candidate, and one for their machine.
pub(super) fn observe(decision: &Decision, lookahead: &Lookahead, graph: &mut GraphWriter) {
    let context = Context::new(decision, lookahead);
    let machine = &lookahead.machines[decision.machine().index()];
    let nodes = graph.nodes::<FEATURES>(decision.candidates().len(), 1);
    for (row, candidate) in nodes.operations.iter_mut().zip(decision.candidates()) {
        let mut row = RowWriter::new(row);
        row.push(NodeKind::CANDIDATE);
        row.skip::<MachineFeatures>();
        row.push(CandidateFeatures::new(&context, candidate, machine));
        row.push(LaterFeatures::new(&context, candidate));
        NextFeatures::push_each(&context, candidate, row);
    }
    let mut row = RowWriter::new(&mut nodes.machines[0]);
    row.push(NodeKind::MACHINE);
    row.push(MachineFeatures::new(&context, machine));
}

/// What all nodes of one decision are measured against.
struct Context<'a> {
    simulator: &'a Simulator<'a>,
    lookahead: &'a Lookahead,
    /// The candidates' earliest start.
    now: Time,
    /// 1 / the mean duration.
    per_duration: f32,
    /// 1 / (the lower bound - `now`).
    per_horizon: f32,
    /// The mean and the most of the work that the candidates' jobs have left.
    mean_work: f32,
    most_work: Time,
}

impl<'a> Context<'a> {
    fn new(decision: &Decision<'a>, lookahead: &'a Lookahead) -> Self {
        let simulator = decision.simulator();
        let mut now = Time::MAX;
        let mut total_work = 0;
        let mut most_work = 1;
        for candidate in decision.candidates() {
            let work = simulator.instance().work_left(candidate.operation);
            now = now.min(candidate.start);
            total_work += work;
            most_work = most_work.max(work);
        }
        Self {
            simulator,
            lookahead,
            now,
            per_duration: 1.0 / lookahead.mean_duration as f32,
            per_horizon: 1.0 / (lookahead.bound - now).max(1) as f32,
            mean_work: total_work as f32 / decision.candidates().len() as f32,
            most_work,
        }
    }

    /// A time, in mean durations.
    #[inline]
    fn scaled(&self, time: Time) -> f32 {
        time as f32 * self.per_duration
    }

    /// An amount of work as a share of the horizon, from -1 to about 1.
    #[inline]
    fn share(&self, work: f32) -> f32 {
        2.0 * work * self.per_horizon - 1.0
    }

    /// -1 for a machine that sets the lower bound, and towards 1 for one with time to spare.
    #[inline]
    fn slack(&self, machine: &MachineForecast) -> f32 {
        2.0 * squash(0.3 * self.scaled(self.lookahead.bound - machine.bound)) - 1.0
    }
}

feature_group! {
    /// The contested machine, and the shop as a whole.
    struct MachineFeatures, named "machine" {
        slack: "The lower bound minus the machine's own",
        load: "Its open work, against the horizon",
        queue: "The work of the jobs whose next operation is on it",
        coming: "The work of those whose next but one is",
        horizon: "The time from now to the lower bound",
        job_work: "The open jobs' mean work, against the horizon",
        crowding: "Open jobs per machine",
    }
}

impl MachineFeatures {
    fn new(context: &Context, machine: &MachineForecast) -> Self {
        let lookahead = context.lookahead;
        let open_jobs = lookahead.open_jobs as f32;
        Self {
            slack: context.slack(machine),
            load: context.share(machine.load as f32),
            queue: squash(0.3 * context.scaled(machine.queued)),
            coming: squash(0.3 * context.scaled(machine.coming)),
            horizon: 2.0 * squash(0.1 * context.scaled(lookahead.bound - context.now)) - 1.0,
            job_work: context.share(lookahead.work_left as f32 / open_jobs),
            crowding: 2.0 * squash(open_jobs / lookahead.machines.len() as f32) - 1.0,
        }
    }
}

feature_group! {
    /// A candidate and its job.
    struct CandidateFeatures, named "candidate" {
        delay: "Its start minus the earliest candidate's",
        duration: "Its duration",
        waited: "How long its job has been ready",
        idle: "How long the machine waits for it",
        work: "Its job's work left, against the horizon",
        steps: "The share of its job's operations that are left",
        slack: "The lower bound minus its job's earliest end",
        above_mean: "Its job's work left minus the candidates' mean",
        of_most: "Its job's work left, against the candidates' most",
    }
}

impl CandidateFeatures {
    fn new(context: &Context, candidate: &Candidate, machine: &MachineForecast) -> Self {
        let Context { simulator, now, .. } = *context;
        let &Candidate { job, operation, start, duration, .. } = candidate;
        let instance = simulator.instance();
        let work = instance.work_left(operation);
        let share_left = simulator.remaining(job).len() as f32 / instance.route(job).len() as f32;
        let job_slack = context.lookahead.bound - start - work;
        let extra_work = work as f32 - context.mean_work;
        Self {
            delay: 2.0 * squash(2.0 * context.scaled(start - now)),
            duration: context.scaled(duration) - 1.0,
            waited: squash(0.5 * context.scaled(now - simulator.job_ready(job))),
            idle: 2.0 * squash(context.scaled(start - machine.free)),
            work: context.share(work as f32),
            steps: 2.0 * share_left - 1.0,
            slack: 2.0 * squash(0.25 * context.scaled(job_slack)) - 1.0,
            above_mean: 2.0 * squash(0.3 * extra_work * context.per_duration),
            of_most: 2.0 * work as f32 / context.most_work as f32 - 1.0,
        }
    }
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
    fn new(context: &Context, candidate: &Candidate) -> Self {
        let per_heaviest = 1.0 / context.lookahead.heaviest.max(1) as f32;
        let mut heavy_work = 0.0;
        let mut work_so_far = 0;
        // The later machine with the least slack, and the job's work before it.
        let mut tightest: Option<&MachineForecast> = None;
        let mut work_before_tightest = 0;
        for step in context.simulator.remaining(candidate.job).iter().skip(1).take(LATER_STEPS) {
            let machine = &context.lookahead.machines[step.machine.index()];
            // The fourth power lets only the heaviest machines count.
            let load = machine.load as f32 * per_heaviest;
            heavy_work += step.duration as f32 * (load * load) * (load * load);
            if tightest.is_none_or(|other| machine.bound > other.bound) {
                tightest = Some(machine);
                work_before_tightest = work_so_far;
            }
            work_so_far += step.duration;
        }
        let Some(tightest) = tightest else { return Self::default() };
        Self {
            heavy_work: squash(0.3 * heavy_work * context.per_duration),
            distance: squash(0.3 * context.scaled(work_before_tightest)),
            slack: context.slack(tightest),
        }
    }
}

feature_group! {
    /// What a candidate's job meets at one of its next machines, if it is chosen now.
    struct NextFeatures, named "next" {
        exists: "Whether the job has this operation",
        duration: "Its duration",
        busy: "When its machine is free, minus the job's arrival",
        queue: "The same, after that machine's queue",
        coming: "The work of the jobs whose next but one operation is on that machine",
        slack: "That machine's slack",
        load: "That machine's load, against the horizon",
        starved: "When that machine could get any work, minus the arrival",
    }
}

impl NextFeatures {
    /// Ends the row with a group for each of the job's next few operations.
    fn push_each(context: &Context, candidate: &Candidate, mut row: RowWriter) {
        let mut arrival = candidate.end();
        for &step in context.simulator.remaining(candidate.job)[1..].iter().take(NEXT_STEPS) {
            let machine = &context.lookahead.machines[step.machine.index()];
            let start_without_stops = arrival.max(machine.free);
            let start = context.simulator.instance().fit(step, start_without_stops);
            // A stop looks like a machine that is busy until the stop ends.
            let free = if start > start_without_stops { start } else { machine.free };
            let queue_end = free.max(machine.head) + machine.queued;
            row.push(Self {
                exists: 1.0,
                duration: context.scaled(step.duration) - 1.0,
                busy: 2.0 * squash(0.5 * context.scaled(free - arrival)),
                queue: 2.0 * squash(0.5 * context.scaled(queue_end - arrival)),
                coming: 2.0 * squash(0.5 * context.scaled(machine.coming)) - 0.5,
                slack: context.slack(machine),
                load: context.share(machine.load as f32),
                starved: 2.0 * squash(context.scaled(machine.head - arrival)),
            });
            arrival = start + step.duration;
        }
    }
}
