//! A random walk over all schedules, for tiny shops.
//!
//! The other searches only move critical operations. Yet an optimum may need another one to move,
//! say between two families whose changeover is longer than the way through a third.

use jssp_common::OperationId;

use super::Run;
use super::graph::Place;
use crate::search::Node;

/// One worse schedule in this many is accepted.
const WORSE_EVERY: usize = 12;

/// Tries `length` moves of any operation to any place.
pub(super) fn wander(run: &mut Run, length: u64) {
    let mut score = run.graph.score();
    while run.progress(length).is_some() && run.lap.step() {
        let (graph, rng) = (&mut *run.graph, &mut *run.rng);
        let count = graph.order().len();
        let node = rng.below(count) as Node;
        let options = graph.instance.options(OperationId(node));
        let option = options[rng.below(options.len())];
        let is_there =
            |other: &&Node| **other != node && graph.option(**other).machine == option.machine;
        let mut others = graph.order().iter().filter(is_there);
        let behind = others.nth(rng.below(others.clone().count() + 1)).copied();
        if !graph.relocate(Place {
            node,
            option,
            behind: behind.unwrap_or(graph.terminal(option.machine)),
        }) {
            continue;
        }
        graph.update_heads();
        let new = graph.score();
        if new <= score || rng.below(WORSE_EVERY) == 0 {
            score = new;
            graph.commit();
            run.record();
        } else {
            graph.undo();
            graph.update_heads();
        }
    }
}
