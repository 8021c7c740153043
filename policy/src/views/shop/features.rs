//! The rows of the `shop` view.
//!
//! Every feature is a ratio of times, of weights or of counts. Nights count for nothing: two
//! moments are as far apart as the working time between them. A change to any feature needs a new
//! [version](crate::views::View::version) of the view.

use jssp_core::Objective;

use super::candidate_features::{
    CandidateFeatures, ChangeoverFeatures, DemandFeatures, ElsewhereFeatures,
};
use super::context::Context;
use super::forecast::Forecast;
use super::machine_features::MachineFeatures;
use super::route_features::{LaterFeatures, NEXT_STEPS, NextFeatures};
use crate::views::features::{FeatureGroup, FeatureValues, NodeKind, RowWriter};
use crate::views::interface::Decision;
use crate::views::writer::GraphWriter;

pub(super) const GROUPS: [FeatureGroup; 8] = [
    NodeKind::GROUP,
    MachineFeatures::GROUP,
    CandidateFeatures::GROUP,
    ChangeoverFeatures::GROUP,
    ElsewhereFeatures::GROUP,
    DemandFeatures::GROUP,
    LaterFeatures::GROUP,
    NextFeatures::GROUP.repeated(NEXT_STEPS),
];
const FEATURES: usize = FeatureGroup::total(&GROUPS);

/// Writes a node for each candidate, and one for their machine.
pub(super) fn observe(decision: &Decision, forecast: &Forecast, graph: &mut GraphWriter) {
    let context = Context::new(decision, forecast);
    let nodes = graph.nodes::<FEATURES>(decision.candidates().len(), 1);
    for (row, candidate) in nodes.operations.iter_mut().zip(decision.candidates()) {
        let mut row = RowWriter::new(row);
        row.push(NodeKind::CANDIDATE);
        row.skip::<MachineFeatures>();
        row.push(CandidateFeatures::new(&context, candidate));
        if context.instance.has_changeovers() {
            row.push(ChangeoverFeatures::new(&context, candidate));
        } else {
            row.skip::<ChangeoverFeatures>();
        }
        row.push(ElsewhereFeatures::new(&context, candidate));
        if context.instance.objective() == Objective::Makespan {
            row.skip::<DemandFeatures>();
        } else {
            row.push(DemandFeatures::new(&context, candidate));
        }
        row.push(LaterFeatures::new(&context, candidate));
        NextFeatures::push_each(&context, candidate, row);
    }
    let mut row = RowWriter::new(&mut nodes.machines[0]);
    row.push(NodeKind::MACHINE);
    row.push(MachineFeatures::new(&context, &forecast.machines[decision.machine().index()]));
}
