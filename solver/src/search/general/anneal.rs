//! Simulated annealing, for tardiness and flow time.

use jssp_common::{Instance, Time};

use super::Run;
use super::pressure::Pressure;
use super::proposal::Proposer;

/// An iteration draws up to this many moves, until one seems worth timing exactly.
const DRAWS: usize = 32;
/// Iterations between two changes of the temperature.
const STAGE: u64 = 32;
/// The last temperature, in units of [`Annealer::scale`].
const COLD: f64 = 0.2;
/// Estimates count some delays twice, so a move is timed if its estimate is within this factor.
const DOUBT: f64 = 2.0;

pub(super) struct Annealer {
    pressure: Pressure,
    proposer: Proposer,
    /// The heads of the accepted schedule.
    heads: Vec<Time>,
    /// What it costs to delay an average job by an average operation.
    scale: f64,
}

impl Annealer {
    pub(super) fn new(instance: &Instance) -> Self {
        let pressure = Pressure::new(instance);
        let duration = instance.total_work() as f64 / instance.operations().len() as f64;
        let scale = pressure.mean_weight() * duration.max(1.0);
        Self { pressure, proposer: Proposer::default(), heads: Vec::new(), scale }
    }

    /// Cools from the temperature `heat`, in `length` iterations or what the budget has left.
    pub(super) fn anneal(&mut self, run: &mut Run, heat: f64, length: u64) {
        let Self { pressure, proposer, heads, scale } = self;
        let mut value = pressure.value(run.graph);
        pressure.measure(run.graph, run.rng);
        run.graph.before.lengths().clone_into(heads);
        let cold = COLD.min(heat / 4.0);
        while let Some(progress) = run.progress(length) {
            let temperature = *scale * heat * (cold / heat).powf(progress);
            for _ in 0..STAGE {
                if pressure.movable().is_empty() || value <= run.bound.value || !run.lap.step() {
                    return;
                }
                let (graph, rng) = (&mut *run.graph, &mut *run.rng);
                let limit = -temperature * (1.0 - rng.unit()).ln();
                if !(0..DRAWS).any(|_| proposer.propose(graph, pressure, limit * DOUBT, rng)) {
                    continue;
                }
                graph.update_heads();
                let new = pressure.value(graph);
                if (new - value) as f64 <= limit {
                    value = new;
                    graph.commit();
                    heads.copy_from_slice(graph.before.lengths());
                    pressure.measure(graph, rng);
                    if value < run.best.value {
                        run.record();
                    }
                } else {
                    graph.undo();
                    graph.set_heads(heads);
                }
            }
        }
    }
}
