//! When a view should spend less on a decision.

use jssp_core::Simulator;

/// With more operations left than this, one decision matters little.
const FAR_OPERATIONS: usize = 16_384;

/// Whether so much is left to schedule that a view shows fewer candidates and forecasts less often.
pub(super) fn is_far_from_end(simulator: &Simulator) -> bool {
    operations_left(simulator) > FAR_OPERATIONS
}

pub(super) fn operations_left(simulator: &Simulator) -> usize {
    simulator.instance().operations().len() - simulator.steps()
}
