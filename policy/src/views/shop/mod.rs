//! The `shop` view: like `focus`, the contested machine and its candidates, for every constraint of
//! a real shop and every objective.
//!
//! | Module | Job |
//! | --- | --- |
//! | `forecast` | Looks ahead at each machine and each job |
//! | `shortlist` | Picks the candidates to show |
//! | `features` | Writes their rows and their machine's, from the three modules below |
//! | `machine_features` | The contested machine, and the shop as a whole |
//! | `candidate_features` | A candidate, its changeover, its other machines and its job's demand |
//! | `route_features` | The operations after a candidate |
//! | `context` | What all the features of one decision are measured against |

mod candidate_features;
mod context;
mod features;
mod forecast;
mod machine_features;
mod route_features;
mod shortlist;

use jssp_core::{Candidate, Instance, Objective, Simulator};

use super::features::FeatureGroup;
use super::interface::{Decision, Observer, View};
use super::writer::GraphWriter;
use forecast::Forecast;
use shortlist::Shortlist;

/// The contested machine and its candidates, in a real shop.
pub(super) struct ShopView;

impl View for ShopView {
    fn name(&self) -> &'static str {
        "shop"
    }

    fn feature_groups(&self) -> &'static [FeatureGroup] {
        &features::GROUPS
    }

    fn observer(&self, simulator: &Simulator) -> Box<dyn Observer> {
        let forecast = Forecast::new(simulator);
        Box::new(ShopObserver { forecast, shortlist: Shortlist::default() })
    }

    fn sees_real_shops(&self) -> bool {
        true
    }

    fn most_choices(&self) -> Option<usize> {
        Some(shortlist::LIMIT)
    }

    /// On flexible shops, where more choices cost makespan, 0.7 to 1 did best.
    fn sampling_temperature(&self, instance: &Instance) -> f32 {
        if instance.objective() == Objective::Makespan { 1.0 } else { 2.0 }
    }
}

struct ShopObserver {
    forecast: Forecast,
    shortlist: Shortlist,
}

impl Observer for ShopObserver {
    fn observe(&self, decision: &Decision, graph: &mut GraphWriter) {
        features::observe(decision, &self.forecast, graph);
    }

    fn record(&mut self, simulator: &Simulator, chosen: Candidate) {
        self.forecast.record(simulator, chosen);
    }

    fn prepare(&mut self, simulator: &Simulator, positions: &mut Vec<u32>) {
        self.forecast.refresh(simulator);
        self.shortlist.trim(simulator, &self.forecast, positions);
    }

    fn estimate(&self, simulator: &Simulator) -> f64 {
        self.forecast.estimate(simulator.instance())
    }
}
