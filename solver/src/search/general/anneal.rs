//! Simulated annealing, for tardiness and flow time.
//!
//! Each iteration first draws the largest rise in cost that it will accept, which is the Metropolis
//! criterion turned round. It then draws moves until one is estimated to stay within that rise.
//! Only that move is timed exactly, and it is taken back if it costs more after all.

use jssp_common::{Instance, Rng, Time, Value};

use super::delay_costs::DelayCosts;
use super::graph::Graph;
use super::proposal::Proposer;
use super::run::Run;

/// An iteration draws up to this many moves, until one seems worth timing exactly.
const DRAWS: usize = 32;
/// Iterations between two changes of the temperature.
const ITERATIONS_PER_TEMPERATURE: u64 = 32;
/// The last temperature, in units of [`Annealer::scale`].
const LAST_TEMPERATURE: f64 = 0.2;
/// Estimates count some delays twice, so a move is timed if its estimate is within this factor.
const ESTIMATE_MARGIN: f64 = 2.0;

pub(super) struct Annealer {
    costs: DelayCosts,
    proposer: Proposer,
    /// The objective's value in the accepted schedule.
    value: Value,
    /// The heads of the accepted schedule.
    heads: Vec<Time>,
    /// The unit of temperature: what it costs to delay an average job by an average operation.
    scale: f64,
}

impl Annealer {
    pub(super) fn new(instance: &Instance) -> Self {
        let costs = DelayCosts::new(instance);
        let mean_duration = instance.total_work() as f64 / instance.operations().len() as f64;
        let scale = costs.mean_weight() * mean_duration.max(1.0);
        Self { costs, proposer: Proposer::default(), value: 0, heads: Vec::new(), scale }
    }

    /// Cools geometrically from the `first` temperature, in `length` iterations or what the budget
    /// has left.
    pub(super) fn anneal(&mut self, run: &mut Run, first: f64, length: u64) {
        self.value = self.costs.value(run.graph);
        self.costs.update(run.graph, run.rng);
        run.graph.before.lengths().clone_into(&mut self.heads);
        // A run that starts cold must still cool.
        let last = LAST_TEMPERATURE.min(first / 4.0);
        while let Some(progress) = run.progress(length) {
            let temperature = self.scale * first * (last / first).powf(progress);
            for _ in 0..ITERATIONS_PER_TEMPERATURE {
                let is_done = self.costs.movable().is_empty() || self.value <= run.bound.value;
                if is_done || !run.budget.take_iteration() {
                    return;
                }
                self.iterate(run, temperature);
            }
        }
    }

    #[inline]
    fn iterate(&mut self, run: &mut Run, temperature: f64) {
        let accepted_rise = -temperature * (1.0 - run.rng.unit()).ln();
        if !self.make_promising_move(run.graph, accepted_rise * ESTIMATE_MARGIN, run.rng) {
            return;
        }
        run.graph.update_heads();
        let value = self.costs.value(run.graph);
        if (value - self.value) as f64 <= accepted_rise {
            self.value = value;
            run.graph.commit();
            self.heads.copy_from_slice(run.graph.before.lengths());
            self.costs.update(run.graph, run.rng);
            if value < run.best.value {
                run.keep_if_best();
            }
        } else {
            run.graph.undo();
            run.graph.set_heads(&self.heads);
        }
    }

    /// Makes the first random move whose estimated cost is at most `limit`, if one turns up.
    #[inline]
    fn make_promising_move(&mut self, graph: &mut Graph, limit: f64, rng: &mut Rng) -> bool {
        for _ in 0..DRAWS {
            if self.proposer.propose(graph, &self.costs, limit, rng) {
                return true;
            }
        }
        false
    }
}
