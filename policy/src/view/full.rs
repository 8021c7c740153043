//! The unified graph of Hoss, Link and Klarmann: a node for each operation and each machine.

use jssp_core::{JobId, Simulator, Time};

use super::table::Group;
use crate::graphs::{Graphs, Link};
use crate::spec::ClbScale;

/// In the authors' order.
pub(super) const TABLE: [Group; 1] = [Group::once(
    "node",
    &[
        ("clb", "An operation's completion lower bound (CLB), on the scale of `policy.clb_scale`"),
        ("scheduled", "Whether an operation is scheduled"),
        ("progress", "The share of a machine's operations that are"),
        ("is_operation", "Whether the node is an operation"),
        ("is_machine", "Whether it is a machine"),
    ],
)];
pub(crate) const FEATURES: usize = Group::slots(&TABLE, 1);

/// Each operation's completion lower bound (CLB), and whether it is scheduled: its end if so,
/// and otherwise its predecessor's CLB plus its duration.
fn completions<'a>(
    simulator: &'a Simulator,
    job: JobId,
) -> impl Iterator<Item = (Time, bool)> + 'a {
    let instance = simulator.instance();
    let done = instance.route(job).len() - simulator.remaining(job).len();
    let steps = instance.route(job).iter().zip(&simulator.starts()[instance.span(job)]);
    steps.enumerate().scan(instance.release(job), move |clb, (position, (step, &start))| {
        *clb = step.duration + if position < done { start } else { *clb };
        Some((*clb, position < done))
    })
}

fn largest_completion(simulator: &Simulator) -> Time {
    let end = |job| simulator.job_ready(job) + simulator.work_left(job);
    simulator.instance().jobs().map(end).max().unwrap_or(0)
}

pub(super) fn spread(simulator: &Simulator) -> f64 {
    let instance = simulator.instance();
    let all = instance.jobs().flat_map(|job| completions(simulator, job));
    let sum: i128 = all.map(|(clb, _)| i128::from(clb)).sum();
    largest_completion(simulator) as f64 - sum as f64 / instance.operations().len() as f64
}

pub(super) fn observe(simulator: &Simulator, scale: ClbScale, bound: Time, graphs: &mut Graphs) {
    let instance = simulator.instance();
    let (offset, horizon) = match scale {
        ClbScale::Largest => (1, largest_completion(simulator) + 1),
        ClbScale::LowerBound => (0, bound.max(1)),
    };
    let normalise = |clb: Time| (clb + offset) as f32 / horizon as f32;

    let (first, count) = (graphs.features.len(), instance.operations().len());
    graphs.features.resize(first + (count + instance.machine_count()) * FEATURES, 0.0);
    let rows = graphs.features[first..].as_chunks_mut::<FEATURES>().0;
    let (operations, machines) = rows.split_at_mut(count);
    for job in instance.jobs() {
        let steps = instance.route(job).iter().zip(completions(simulator, job));
        for (row, (step, (clb, done))) in operations[instance.span(job)].iter_mut().zip(steps) {
            *row = [normalise(clb), f32::from(done), 0.0, 1.0, 0.0];
            // Until it is finished below, a machine's row counts its operations.
            let [scheduled, total, ..] = &mut machines[step.machine.index()];
            *scheduled += f32::from(done);
            *total += 1.0;
        }
        let steps = instance.route(job).iter().enumerate();
        graphs
            .links
            .extend(steps.map(|(k, step)| Link { machine: step.machine.0, follows: k > 0 }));
    }
    for row in machines {
        *row = [normalise(0), 0.0, row[0] / row[1].max(1.0), 0.0, 1.0];
    }
    graphs.candidates.extend(simulator.candidates().iter().map(|candidate| candidate.operation.0));
    graphs.close(instance.machine_count());
}
