//! A random walk over all schedules, for tiny shops.
//!
//! The other searches only move critical operations. Yet an optimum may need another one to move,
//! say between two families whose changeover is longer than the way through a third.

use jssp_common::{OperationId, Rng};

use super::graph::{Graph, Insertion};
use super::run::Run;
use crate::search::node::Node;

/// One worse schedule in this many is accepted.
const WORSE_EVERY: usize = 12;

/// Tries `length` moves of any operation to any place.
pub(super) fn random_walk(run: &mut Run, length: u64) {
    let mut score = run.graph.score();
    while run.progress(length).is_some() && run.budget.take_iteration() {
        let insertion = random_insertion(run.graph, run.rng);
        if !run.graph.relocate(insertion) {
            continue;
        }
        run.graph.update_heads();
        let new_score = run.graph.score();
        if new_score <= score || run.rng.below(WORSE_EVERY) == 0 {
            score = new_score;
            run.graph.commit();
            run.keep_if_best();
        } else {
            run.graph.undo();
            run.graph.update_heads();
        }
    }
}

/// Any operation, at any place on any of its machines. The move may make a cycle.
fn random_insertion(graph: &Graph, rng: &mut Rng) -> Insertion {
    let node = rng.below(graph.order().len()) as Node;
    let options = graph.instance.options(OperationId(node));
    let option = options[rng.below(options.len())];
    let is_other_there =
        |&other: &Node| other != node && graph.option(other).machine == option.machine;
    let mut others = graph.order().iter().copied().filter(is_other_there);
    // There is one more place than there are others: the first, behind the machine's terminal.
    let place = rng.below(others.clone().count() + 1);
    let behind = others.nth(place).unwrap_or(graph.terminal(option.machine));
    Insertion { node, option, behind }
}
