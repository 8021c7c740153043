//! The `jssp` command with one more view, `queue`, and one more reward, `idle-time`.
//!
//! ```sh
//! cargo run --release -p jssp-extension-example -- \
//!     train --set policy.view=queue --set reward.shaping=idle-time --out runs/queue
//! ```
//!
//! The same program is the learner, the actors, the sweep and the solver of such a model.

use std::process::ExitCode;

use jssp_common::{Instance, Simulator, Time};
use jssp_policy::extension::{
    Decision, FeatureGroup, GraphWriter, Observer, Progress, RegistrationError, Reward, View,
    register_reward, register_view,
};

fn main() -> Result<ExitCode, RegistrationError> {
    register_view(QueueView)?;
    register_reward(IdleTime)?;
    Ok(jssp_cli::run(std::env::args_os().skip(1).collect()).into())
}

/// Shows the jobs that wait for one machine, with what the classic priority rules know of them.
struct QueueView;

const FEATURES: &[(&str, &str)] = &[
    ("duration", "A candidate's duration, in mean durations"),
    ("delay", "How long the machine would wait for it, in mean durations"),
    ("work_left", "Its job's work left, against the mean job's whole work"),
    ("is_machine", "Whether the node is the machine"),
];

impl View for QueueView {
    fn name(&self) -> &'static str {
        "queue"
    }

    fn feature_groups(&self) -> &'static [FeatureGroup] {
        const { &[FeatureGroup::new("node", FEATURES)] }
    }

    fn observer(&self, simulator: &Simulator) -> Box<dyn Observer> {
        let instance = simulator.instance();
        Box::new(QueueObserver {
            mean_duration: mean_duration(instance) as f32,
            mean_job_work: instance.total_work().max(1) as f32 / instance.job_count() as f32,
        })
    }
}

/// The units of one episode. With them, the policy ignores the shop's unit of time.
struct QueueObserver {
    mean_duration: f32,
    mean_job_work: f32,
}

impl Observer for QueueObserver {
    fn observe(&self, decision: &Decision, graph: &mut GraphWriter) {
        let simulator = decision.simulator();
        let machine_free = simulator.machine_free(decision.machine());
        // One node for each candidate, and one for their machine. The graph starts with each
        // candidate linked to that machine, so only the features are left to write.
        let nodes = graph.nodes::<{ FEATURES.len() }>(decision.candidates().len(), 1);
        for (row, candidate) in nodes.operations.iter_mut().zip(decision.candidates()) {
            let duration = candidate.duration as f32 / self.mean_duration;
            let delay = (candidate.start - machine_free) as f32 / self.mean_duration;
            let work_left = simulator.work_left(candidate.job) as f32 / self.mean_job_work;
            *row = [duration, delay, work_left, 0.0];
        }
        nodes.machines[0] = [0.0, 0.0, 0.0, 1.0];
    }
}

/// Charges for the time that the machines stand idle before the end of the scheduled work.
struct IdleTime;

impl Reward for IdleTime {
    fn name(&self) -> &'static str {
        "idle-time"
    }

    /// The mean idle time of a machine, in mean durations. It ends as the makespan minus a
    /// constant, so an episode with a shorter schedule earns more.
    fn cost(&self, progress: &Progress) -> f64 {
        let simulator = progress.simulator();
        let instance = simulator.instance();
        let work_left: Time = instance.jobs().map(|job| simulator.work_left(job)).sum();
        let work_done = instance.total_work() - work_left;
        let mean_busy_time = work_done as f64 / instance.machine_count() as f64;
        (simulator.makespan() as f64 - mean_busy_time) / mean_duration(instance)
    }
}

fn mean_duration(instance: &Instance) -> f64 {
    instance.total_work().max(1) as f64 / instance.operations().len() as f64
}
