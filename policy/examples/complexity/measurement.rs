//! The edges of a shop's graphs, and the time and memory of a decision.

use cpu_time::ThreadTime;
use jssp_core::{Family, Instance, Size};
use jssp_policy::internal::{
    Episode, EpisodeRunner, Forward, Graphs, Heads, Kernel, Network, NonFinite, greedy,
};

/// A whole pass over the largest shop would take the better part of an hour. So decisions are
/// timed in this many windows, which are spread evenly over the episode.
const WINDOWS: usize = 5;
/// The decisions of a window. With reuse their times differ widely, so more of them are needed.
const DECISIONS_IN_FULL: usize = 4;
const DECISIONS_WITH_REUSE: usize = 16;
/// A timing is repeated until it has covered this many operations, and the least time counts.
const REPEATED_OPERATIONS: usize = 20_000;
const MOST_REPEATS: usize = 50;
/// Shops up to this size are also timed in a whole pass, as a check on the windows.
const MOST_OPERATIONS_OF_WHOLE_PASS: usize = 5_000;

/// Shops of one shape, from the smallest to the largest.
pub struct Series {
    pub name: String,
    pub shops: Vec<Measurement>,
}

pub struct Measurement {
    pub size: Size,
    pub edges: usize,
    pub disjunctive_edges: usize,
    /// With every row of every layer computed afresh.
    pub full: Cost,
    /// With the rows that the last decision left unchanged reused, as jssp runs.
    pub reusing: Cost,
    /// The mean seconds of a decision in a whole pass with reuse, if the shop is small enough.
    pub whole_pass_seconds: Option<f64>,
}

#[derive(Clone, Copy)]
pub struct Cost {
    /// The mean CPU time of a decision.
    pub seconds: f64,
    /// The peak of the heap, without the instance, the simulator and the weights.
    pub bytes: u64,
}

pub fn measure(network: &Network, size: Size) -> Result<Measurement, NonFinite> {
    let instance = Family::Uniform.test_instance(size, 0, 0);
    let operations = instance.operations().len();
    let mut full = cost_in_full(network, &instance)?;
    let mut reusing = cost_with_reuse(network, &instance)?;
    for _ in 1..(REPEATED_OPERATIONS / operations).min(MOST_REPEATS) {
        full.seconds = full.seconds.min(cost_in_full(network, &instance)?.seconds);
        reusing.seconds = reusing.seconds.min(cost_with_reuse(network, &instance)?.seconds);
    }
    let mut whole_pass_seconds = None;
    if operations <= MOST_OPERATIONS_OF_WHOLE_PASS {
        whole_pass_seconds = Some(seconds_in_whole_pass(network, &instance)?);
    }
    Ok(Measurement {
        size,
        edges: edges(network, &instance),
        disjunctive_edges: disjunctive_edges(&instance),
        full,
        reusing,
        whole_pass_seconds,
    })
}

/// The directed edges of the graph that the network is given.
fn edges(network: &Network, instance: &Instance) -> usize {
    let mut graphs = Graphs::default();
    Episode::new(instance, &network.spec).observe(&mut graphs);
    let mut count = 0;
    graphs.get(0).visit_edges(|_| count += 1);
    count
}

/// The directed edges of the disjunctive graph before any decision, without a source or a sink:
/// one from each operation to the next of its job, and one each way between any two operations of
/// a machine.
fn disjunctive_edges(instance: &Instance) -> usize {
    let mut operations_by_machine = vec![0_usize; instance.machine_count()];
    for operation in instance.operations() {
        operations_by_machine[operation.machine.index()] += 1;
    }
    let mut count = instance.operations().len() - instance.job_count();
    for operations in operations_by_machine {
        count += operations * operations.saturating_sub(1);
    }
    count
}

fn cost_in_full(network: &Network, instance: &Instance) -> Result<Cost, NonFinite> {
    let mut graphs = Graphs::default();
    let mut forward = Forward::new(Kernel::fastest());
    cost_in_windows(network, instance, DECISIONS_IN_FULL, |episode| {
        graphs.clear();
        episode.observe(&mut graphs);
        forward.run(network, &graphs, Heads::Actor);
        if !forward.is_finite() {
            return Err(NonFinite);
        }
        episode.step(greedy(forward.logits()));
        Ok(())
    })
}

fn cost_with_reuse(network: &Network, instance: &Instance) -> Result<Cost, NonFinite> {
    let mut runner = EpisodeRunner::new(network, Heads::Actor);
    cost_in_windows(network, instance, DECISIONS_WITH_REUSE, |episode| {
        runner.advance(std::slice::from_mut(episode), &mut |_, logits, _| greedy(logits))?;
        Ok(())
    })
}

/// Lets `decide` make so many `decisions` in each window. Between windows, the jobs take turns.
fn cost_in_windows(
    network: &Network,
    instance: &Instance,
    decisions: usize,
    mut decide: impl FnMut(&mut Episode) -> Result<(), NonFinite>,
) -> Result<Cost, NonFinite> {
    let mut episode = Episode::new(instance, &network.spec);
    let stretch = instance.operations().len() / WINDOWS;
    let mut seconds = 0.0;
    let mut play = || {
        for window in 0..WINDOWS {
            // Each window lies in the middle of its stretch of the episode.
            let first_step = window * stretch + (stretch - decisions) / 2;
            while episode.simulator().steps() + 1 < first_step {
                episode.step(episode.simulator().steps() % episode.choices());
            }
            // This decision is not timed, since no rows of the one before it are at hand.
            decide(&mut episode)?;
            let started = ThreadTime::now();
            for _ in 0..decisions {
                decide(&mut episode)?;
            }
            seconds += started.elapsed().as_secs_f64();
        }
        Ok(())
    };
    let mut outcome = Ok(());
    let bytes = allocation_counter::measure(|| outcome = play()).bytes_max;
    outcome?;
    Ok(Cost { seconds: seconds / (WINDOWS * decisions) as f64, bytes })
}

fn seconds_in_whole_pass(network: &Network, instance: &Instance) -> Result<f64, NonFinite> {
    let mut episodes = [Episode::new(instance, &network.spec)];
    let mut runner = EpisodeRunner::new(network, Heads::Actor);
    let started = ThreadTime::now();
    runner.play(&mut episodes, |_, logits, _| greedy(logits))?;
    Ok(started.elapsed().as_secs_f64() / instance.operations().len() as f64)
}
