//! The `shop` view: like `focus`, the contested machine and its candidates, for every rule of a
//! real shop and every objective.
//!
//! `forecast` looks ahead, `shortlist` picks the candidates to show, and `features` describes them.

pub(crate) mod features;
mod forecast;
mod shortlist;

use jssp_core::{Candidate, Instance, Simulator};

use crate::graphs::Graphs;
use forecast::Forecast;
pub(super) use shortlist::LIMIT;
use shortlist::Shortlist;

/// What the view keeps of an episode.
#[derive(Clone, Debug)]
pub(super) struct Sight {
    forecast: Forecast,
    shortlist: Shortlist,
}

impl Sight {
    pub(super) fn new(simulator: &Simulator) -> Self {
        Self { forecast: Forecast::new(simulator), shortlist: Shortlist::default() }
    }

    /// Takes note of the step that `simulator` has just made.
    pub(super) fn record(&mut self, simulator: &Simulator, chosen: Candidate) {
        self.forecast.record(simulator, chosen);
    }

    /// Prepares a decision among some `positions` of the simulator's candidates, all on one
    /// machine, and cuts them down to those that it shows.
    pub(super) fn consider(&mut self, simulator: &Simulator, positions: &mut Vec<u32>) {
        self.forecast.refresh(simulator);
        self.shortlist.trim(simulator, &self.forecast, positions);
    }

    /// Appends the graph of the decision that it has [considered](Self::consider).
    pub(super) fn observe(&self, simulator: &Simulator, positions: &[u32], graphs: &mut Graphs) {
        features::observe(simulator, &self.forecast, positions, graphs);
    }

    pub(super) fn estimate(&self, instance: &Instance) -> f64 {
        self.forecast.estimate(instance)
    }
}
