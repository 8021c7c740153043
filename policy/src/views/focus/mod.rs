//! The `focus` view: the contested machine's part of the unified graph, which is its node and one
//! for each candidate.
//!
//! | Module | Job |
//! | --- | --- |
//! | `shortlist` | Picks the candidates to show |
//! | `features` | Describes them and their machine |

mod features;
mod shortlist;

use jssp_core::{Candidate, Simulator};

use super::features::FeatureGroup;
use super::interface::{Decision, Observer, View};
use super::lookahead::Lookahead;
use super::writer::GraphWriter;

/// The contested machine and its candidates, with look-ahead features.
pub(super) struct FocusView;

impl View for FocusView {
    fn name(&self) -> &'static str {
        "focus"
    }

    fn feature_groups(&self) -> &'static [FeatureGroup] {
        &features::GROUPS
    }

    fn observer(&self, simulator: &Simulator) -> Box<dyn Observer> {
        Box::new(FocusObserver { lookahead: Lookahead::new(simulator) })
    }

    fn most_choices(&self) -> Option<usize> {
        Some(shortlist::LIMIT)
    }
}

struct FocusObserver {
    lookahead: Lookahead,
}

impl Observer for FocusObserver {
    fn observe(&self, decision: &Decision, graph: &mut GraphWriter) {
        features::observe(decision, &self.lookahead, graph);
    }

    fn record(&mut self, simulator: &Simulator, chosen: Candidate) {
        self.lookahead.record(simulator, chosen);
    }

    fn prepare(&mut self, simulator: &Simulator, positions: &mut Vec<u32>) {
        self.lookahead.refresh(simulator);
        shortlist::trim(simulator, &self.lookahead, positions);
    }

    fn prepare_online(&mut self, simulator: &Simulator, positions: &mut Vec<u32>) {
        self.lookahead.revise(simulator);
        shortlist::trim(simulator, &self.lookahead, positions);
    }

    fn estimate(&self, _simulator: &Simulator) -> f64 {
        self.lookahead.estimate()
    }
}
