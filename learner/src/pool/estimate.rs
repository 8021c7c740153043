//! About how long work takes on one core. It sizes leases and ranks runs, and decides no result,
//! so it may be off by a small factor. Time-outs rest on the pace that is measured.

use std::num::NonZeroU64;

use jssp_policy::internal::{Layout, Spec};

/// A lease has about this many operations at most, which bounds its size and that of its answer.
pub(super) const LEASE_OPERATIONS: usize = 250_000;

/// A gradient costs about this many forward passes, the replay included.
pub(super) const PASSES_PER_GRADIENT: f64 = 3.0;

/// A forward pass handles about this many nodes times parameters in a second.
const PASS_SPEED: f64 = 7e10;
/// A view that does not show the whole shop has about this many nodes for each operation, since it
/// makes no decision at a forced step.
const NODES_OF_A_SMALL_VIEW: usize = 4;
/// The simulator's step, and the view's features.
const SECONDS_PER_STEP: f64 = 5e-7;
/// One iteration of a search takes this long, and a little more for each operation.
const SECONDS_PER_ITERATION: f64 = 2e-7;
const SECONDS_PER_ITERATION_AND_OPERATION: f64 = 2.5e-9;

/// Placing one operation in a shop of this many `operations`.
pub(super) fn step_seconds(spec: &Spec, operations: usize) -> f64 {
    let nodes = if spec.view.shares_rows() { operations } else { NODES_OF_A_SMALL_VIEW };
    SECONDS_PER_STEP + nodes as f64 * Layout::new(spec).len as f64 / PASS_SPEED
}

/// A greedy pass, and the search that follows it if there is one.
pub(super) fn solve_seconds(spec: &Spec, operations: usize, iterations: Option<NonZeroU64>) -> f64 {
    let pass = operations.max(1) as f64 * step_seconds(spec, operations);
    let iteration = SECONDS_PER_ITERATION + SECONDS_PER_ITERATION_AND_OPERATION * operations as f64;
    pass + iterations.map_or(0, NonZeroU64::get) as f64 * iteration
}
