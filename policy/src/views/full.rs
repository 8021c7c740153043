//! The unified graph of Hoss, Link and Klarmann: a node for each operation and each machine.

use jssp_core::{Candidate, JobId, Simulator, Time, workload_bound};

use super::features::{FeatureGroup, FeatureValues, feature_group};
use super::interface::{ClbScale, Decision, Observer, View, latest_job_end};
use super::lookahead::Lookahead;
use super::writer::GraphWriter;
use crate::graphs::{Link, Pooling};

feature_group! {
    /// The features of every node, in the authors' order.
    struct NodeFeatures, named "node" {
        clb: "An operation's completion lower bound (CLB), on the scale of `policy.clb_scale`",
        scheduled: "Whether an operation is scheduled",
        progress: "The share of a machine's operations that are",
        is_operation: "Whether the node is an operation",
        is_machine: "Whether it is a machine",
    }
}

const GROUPS: [FeatureGroup; 1] = [NodeFeatures::GROUP];
const FEATURES: usize = FeatureGroup::total(&GROUPS);

/// Every operation and machine, with the paper's five features.
pub(super) struct FullView;

impl View for FullView {
    fn name(&self) -> &'static str {
        "full"
    }

    fn feature_groups(&self) -> &'static [FeatureGroup] {
        &GROUPS
    }

    fn observer(&self, simulator: &Simulator) -> Box<dyn Observer> {
        Box::new(FullObserver {
            workload_bound: workload_bound(simulator.instance()),
            lookahead: Lookahead::new(simulator),
        })
    }

    fn shows_all_machines(&self) -> bool {
        true
    }

    /// The paper counts every step as a transition.
    fn shows_forced_steps(&self) -> bool {
        true
    }

    fn machine_pooling(&self) -> Pooling {
        Pooling::Sum
    }

    fn shares_rows(&self) -> bool {
        true
    }

    /// The authors' model uses 13 to 36 of each layer's 64 units.
    fn skips_zeros(&self) -> bool {
        true
    }

    fn favours_low_jobs(&self) -> bool {
        true
    }
}

struct FullObserver {
    /// The paper's `LB`: the longest job or the heaviest machine.
    workload_bound: Time,
    /// No feature reads it. It gives the estimate, so that the reward `bound` works here too.
    lookahead: Lookahead,
}

impl Observer for FullObserver {
    fn observe(&self, decision: &Decision, graph: &mut GraphWriter) {
        let simulator = decision.simulator();
        let instance = simulator.instance();
        let (offset, horizon) = match decision.clb_scale {
            ClbScale::Largest => (1, latest_job_end(simulator) + 1),
            ClbScale::LowerBound => (0, self.workload_bound.max(1)),
        };
        let normalise = |clb: Time| (clb + offset) as f32 / horizon as f32;

        let nodes = graph.nodes::<FEATURES>(instance.operations().len(), instance.machine_count());
        for job in instance.jobs() {
            let route = instance.route(job);
            let rows = &mut nodes.operations[instance.span(job)];
            let bounds = completion_bounds(simulator, job);
            for (row, (step, bound)) in rows.iter_mut().zip(route.iter().zip(bounds)) {
                let scheduled = f32::from(bound.is_scheduled);
                NodeFeatures::of_operation(normalise(bound.time), scheduled).write(row);
                // Until it is finished below, a machine's row counts its operations.
                let [scheduled_count, total_count, ..] = &mut nodes.machines[step.machine.index()];
                *scheduled_count += scheduled;
                *total_count += 1.0;
            }
            let links = &mut nodes.links[instance.span(job)];
            for (position, (link, step)) in links.iter_mut().zip(route).enumerate() {
                *link = Link { machine: step.machine.0, follows: position > 0 };
            }
        }
        for row in nodes.machines {
            let [scheduled_count, total_count, ..] = *row;
            let progress = scheduled_count / total_count.max(1.0);
            NodeFeatures::of_machine(normalise(0), progress).write(row);
        }
        for (node, candidate) in nodes.candidates.iter_mut().zip(decision.candidates()) {
            *node = candidate.operation.0;
        }
    }

    fn record(&mut self, simulator: &Simulator, chosen: Candidate) {
        self.lookahead.record(simulator, chosen);
    }

    fn prepare(&mut self, simulator: &Simulator, _positions: &mut Vec<u32>) {
        self.lookahead.refresh(simulator);
    }

    /// A running shop earns no rewards, so it needs no estimate.
    fn prepare_online(&mut self, _simulator: &Simulator, _positions: &mut Vec<u32>) {}

    fn estimate(&self, _simulator: &Simulator) -> f64 {
        self.lookahead.estimate()
    }
}

impl NodeFeatures {
    #[inline]
    fn of_operation(clb: f32, scheduled: f32) -> Self {
        Self { clb, scheduled, progress: 0.0, is_operation: 1.0, is_machine: 0.0 }
    }

    #[inline]
    fn of_machine(clb: f32, progress: f32) -> Self {
        Self { clb, scheduled: 0.0, progress, is_operation: 0.0, is_machine: 1.0 }
    }
}

/// An operation's completion lower bound (CLB).
struct CompletionBound {
    /// Its end if it is scheduled, and otherwise its predecessor's bound plus its duration.
    time: Time,
    is_scheduled: bool,
}

/// The bound of each of a job's operations, in order.
fn completion_bounds<'a>(
    simulator: &'a Simulator,
    job: JobId,
) -> impl Iterator<Item = CompletionBound> + 'a {
    let instance = simulator.instance();
    let route = instance.route(job);
    let starts = &simulator.starts()[instance.span(job)];
    let scheduled_count = route.len() - simulator.remaining(job).len();
    let mut time = instance.release(job);
    route.iter().zip(starts).enumerate().map(move |(position, (step, &start))| {
        let is_scheduled = position < scheduled_count;
        time = step.duration + if is_scheduled { start } else { time };
        CompletionBound { time, is_scheduled }
    })
}

/// The paper's spread: the largest completion lower bound minus their mean.
pub(crate) fn completion_spread(simulator: &Simulator) -> f64 {
    let instance = simulator.instance();
    let mut sum = 0;
    for job in instance.jobs() {
        for bound in completion_bounds(simulator, job) {
            sum += i128::from(bound.time);
        }
    }
    latest_job_end(simulator) as f64 - sum as f64 / instance.operations().len() as f64
}
