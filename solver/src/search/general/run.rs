//! What every phase of a run works on: its schedule, its budget, and the best that it has found.

use jssp_common::Rng;

use super::graph::{Graph, Snapshot};
use crate::search::limits::Score;
use crate::search::monitor::RunBudget;

/// The share of a run's budget that is kept for its second phase, on the makespan.
const MAKESPAN_SHARE: f64 = 0.05;

pub(super) struct Run<'r, 'a, 'b> {
    pub(super) graph: &'r mut Graph<'a>,
    pub(super) budget: &'r mut RunBudget<'b>,
    pub(super) rng: &'r mut Rng,
    pub(super) best_schedule: &'r mut Snapshot,
    pub(super) best: Score,
    /// No schedule is better.
    pub(super) bound: Score,
}

impl Run<'_, '_, '_> {
    /// Keeps the graph's schedule if it is the best so far. The heads must be fresh.
    pub(super) fn keep_if_best(&mut self) {
        let score = self.graph.score();
        if score < self.best {
            self.best = score;
            self.graph.save(self.best_schedule);
            self.budget.report(score);
        }
    }

    /// How far the first phase has come, from 0 to 1. It is over, and the result is none, once it
    /// has made `length` iterations or spent its share of the budget.
    pub(super) fn progress(&self, length: u64) -> Option<f64> {
        let of_length = self.budget.spent() as f64 / length as f64;
        let of_budget = self.budget.progress() / (1.0 - MAKESPAN_SHARE);
        let progress = of_length.max(of_budget);
        (progress < 1.0).then_some(progress)
    }
}
