//! The traits that every view implements, whether it is built in or not.

use std::panic::RefUnwindSafe;

use jssp_core::{Candidate, Instance, Simulator, Time};
use serde::{Deserialize, Serialize};

use super::features::FeatureGroup;
use super::writer::GraphWriter;
use crate::graphs::Pooling;

/// A way to show a shop to the network as a graph.
///
/// The view states what holds for all its episodes, and an [`Observer`] does the work in each. The
/// defaults suit a view of classic shops that shows the candidates of one machine at a time.
pub trait View: Send + Sync + RefUnwindSafe + 'static {
    /// Its name in `policy.view` and in model files.
    fn name(&self) -> &'static str;

    /// Raise it whenever a feature, or the choice of candidates, changes its meaning. A model or
    /// an actor with another version is refused.
    fn version(&self) -> u32 {
        1
    }

    /// The features of a node, in the order of its row: from 1 to 512 in all.
    fn feature_groups(&self) -> &'static [FeatureGroup];

    /// The observer of one episode, which starts in the state of `simulator`.
    fn observer(&self, simulator: &Simulator) -> Box<dyn Observer>;

    /// Whether it shows every constraint of a real shop and every objective. If not, its models
    /// train on classic shops only.
    fn sees_real_shops(&self) -> bool {
        false
    }

    /// Whether a decision is among the candidates of all machines, which the action set `all`
    /// needs. If not, it is among those on the first candidate's machine.
    fn shows_all_machines(&self) -> bool {
        false
    }

    /// Whether a step with a single candidate counts as a decision. If not, it is taken unseen.
    fn shows_forced_steps(&self) -> bool {
        false
    }

    /// The most candidates that [`Observer::prepare`] leaves, if there is a limit.
    fn most_choices(&self) -> Option<usize> {
        None
    }

    /// How a machine node combines its operation nodes.
    fn machine_pooling(&self) -> Pooling {
        Pooling::Mean
    }

    /// Whether an episode's graphs have the same nodes, most of which one decision leaves alone.
    /// The network then computes only the rows that change.
    fn shares_rows(&self) -> bool {
        false
    }

    /// Whether training leaves most ReLUs off for most nodes, so that it pays to skip their zeros.
    fn skips_zeros(&self) -> bool {
        false
    }

    /// Whether its definition sends ties to the lowest job, so that a solver must keep the order
    /// of the jobs.
    fn favours_low_jobs(&self) -> bool {
        false
    }

    /// What divides the logits when a solver samples schedules of an instance.
    ///
    /// Training ends with a nearly certain policy, whose samples would differ too little at 1. On
    /// generated classic instances, 1.6 and 2.4 gave equal results, and 1 gave worse ones.
    fn sampling_temperature(&self, _instance: &Instance) -> f32 {
        2.0
    }
}

/// A [`View`] at work on one episode, with whatever it keeps from one decision to the next.
///
/// What it does must depend on nothing but its arguments so far, because actors replay episodes.
pub trait Observer: Send + Sync {
    /// Writes the graph of the decision that was last [prepared](Self::prepare).
    fn observe(&self, decision: &Decision, graph: &mut GraphWriter);

    /// Takes note of a step that `simulator` has just made, whether it was forced or chosen.
    fn record(&mut self, _simulator: &Simulator, _chosen: Candidate) {}

    /// Gets ready for a decision among the candidates at `positions` in
    /// [`Simulator::candidates`]. It may drop all but one of them, and must keep their order.
    ///
    /// It is also called when the episode is complete, with no positions.
    fn prepare(&mut self, _simulator: &Simulator, _positions: &mut Vec<u32>) {}

    /// Like [`Self::prepare`], in a running shop. There no step is [recorded](Self::record), steps
    /// may be taken back, and any time may have changed since the last decision.
    fn prepare_online(&mut self, simulator: &Simulator, positions: &mut Vec<u32>) {
        self.prepare(simulator, positions);
    }

    /// What the objective will come to at best, in a unit that makes one decision's effect about 1.
    /// The reward `bound` pays for its fall, so it should end as the schedule's value.
    ///
    /// The default suits the makespan: the latest of the jobs' earliest ends, in mean durations.
    fn estimate(&self, simulator: &Simulator) -> f64 {
        latest_job_end(simulator) as f64 / mean_duration(simulator.instance())
    }
}

/// The choice that an [`Observer`] is to show.
#[derive(Clone, Copy, Debug)]
pub struct Decision<'a> {
    pub(crate) simulator: &'a Simulator<'a>,
    /// The choices, as positions among the simulator's candidates. There is at least one.
    pub(crate) positions: &'a [u32],
    pub(crate) clb_scale: ClbScale,
}

impl<'a> Decision<'a> {
    /// The state of the shop.
    #[inline]
    pub fn simulator(&self) -> &'a Simulator<'a> {
        self.simulator
    }

    /// The candidates to choose from, in order. There is at least one.
    #[inline]
    pub fn candidates(&self) -> impl ExactSizeIterator<Item = &'a Candidate> + use<'a> {
        let all = self.simulator.candidates();
        self.positions.iter().map(move |&position| &all[position as usize])
    }

    /// The first candidate's machine, which is all candidates' unless the view shows all machines.
    #[inline]
    pub fn machine(&self) -> jssp_core::MachineId {
        self.simulator.candidates()[self.positions[0] as usize].machine
    }
}

/// What a view divides completion lower bounds (CLB) by, if it shows them as the paper does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ClbScale {
    /// `(x + 1) / (largest CLB now + 1)` on every node, as in the authors' code.
    Largest,
    /// `CLB / LB` on operations, as in the paper's text.
    LowerBound,
}

/// When the last job would end if none ever waited again: the largest completion lower bound.
pub(super) fn latest_job_end(simulator: &Simulator) -> Time {
    let earliest_end = |job| simulator.job_ready(job) + simulator.work_left(job);
    simulator.instance().jobs().map(earliest_end).max().unwrap_or(0)
}

/// The views' unit of time. It is 1 for an instance without any work.
pub(super) fn mean_duration(instance: &Instance) -> f64 {
    match instance.total_work() {
        0 => 1.0,
        work => work as f64 / instance.operations().len() as f64,
    }
}
