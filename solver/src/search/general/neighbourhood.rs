//! Lists the moves that may shorten a critical path, each with an estimate of the lateness after
//! it.
//!
//! There are swaps within each of the path's blocks, and transfers of its operations to other
//! machines. A transfer is tried at the places among which Mastrolilli and Gambardella (2000) show
//! the best one to be. On a long path only some moves are listed, from a random place on.

use jssp_common::{MachineId, OperationId, Rng, Time};

use super::block::{Block, MOST_EFFORT};
use super::estimate::{Estimator, Piece, lateness_at};
use super::graph::{Graph, Insertion, NEVER};
use super::moves::{Move, MoveSelector};
use super::path::CriticalPath;
use crate::search::node::Node;

#[derive(Default)]
pub(super) struct Neighbourhood {
    /// Scratch for the block that is being looked at.
    pieces: Vec<Piece>,
    /// Per machine, the node at which the last look at it began. The next is usually near.
    cursors: Vec<Node>,
}

impl Neighbourhood {
    /// Shows `selector` the moves on `path`, whose job has this `lateness`. Some of the swaps may
    /// not be safe.
    #[inline]
    pub(super) fn show(
        &mut self,
        graph: &Graph,
        path: &CriticalPath,
        lateness: Time,
        rng: &mut Rng,
        selector: &mut impl MoveSelector,
    ) {
        let mut effort = 0;
        for places in from_random_start(&path.blocks, rng) {
            let machine = graph.option(path.nodes[places.start]).machine;
            let estimator = Estimator { graph, machine };
            self.pieces.clear();
            self.pieces.extend(places.clone().map(|at| estimator.piece(path.nodes[at], at)));
            let block = Block::new(estimator, &path.nodes, lateness, selector);
            effort += block.show_swaps(&mut self.pieces, rng);
            if effort > MOST_EFFORT {
                break;
            }
        }
        if !graph.instance.has_alternatives() {
            return;
        }
        self.cursors.resize(graph.instance.machine_count(), Node::MAX);
        let mut effort = 0;
        for &node in from_random_start(&path.nodes, rng) {
            effort += self.show_transfers(graph, node, lateness, selector);
            if effort > MOST_EFFORT {
                break;
            }
        }
    }

    /// Shows an operation's moves to other machines, and returns the number of estimates made.
    #[inline]
    fn show_transfers<S: MoveSelector>(
        &mut self,
        graph: &Graph,
        node: Node,
        lateness: Time,
        selector: &mut S,
    ) -> usize {
        let options = graph.instance.options(OperationId(node));
        if options.len() == 1 {
            return 0;
        }
        let own = graph.option(node);
        let ready = graph.before.job_length(node);
        let tail = graph.after.job_length(node);
        let old_machine = Estimator { graph, machine: own.machine };
        let correction = old_machine.correction(node, lateness);
        let across_gap = path_across_gap(old_machine, node);
        let mut effort = 0;
        for &option in options.iter().filter(|option| option.machine != own.machine) {
            let new_machine = Estimator { graph, machine: option.machine };
            let added_work = option.duration - own.duration;
            let from_start = option.duration + new_machine.tail(tail);
            // Whether the path along the job alone rules out a start at this time or later.
            let is_hopeless = |selector: &S, start| {
                let least = across_gap.max(new_machine.head(start) + from_start) + correction;
                !selector.may_pick(least, added_work)
            };
            if is_hopeless(selector, ready) {
                continue;
            }
            let mut behind = self.last_ending_by(graph, option.machine, ready);
            loop {
                let insertion = Insertion { node, option, behind };
                let estimate =
                    across_gap.max(lateness_at(graph, insertion, ready, tail)) + correction;
                if selector.may_pick(estimate, added_work) {
                    selector.consider(Move::Transfer(insertion), estimate, added_work);
                }
                effort += 1;
                behind = graph.next(behind);
                // Once the job's tail is the longer one, later places only start later.
                if graph.after.length(behind) <= tail || is_hopeless(selector, graph.end(behind)) {
                    break;
                }
            }
        }
        effort
    }

    /// [`Graph::last_ending_by`] from the machine's cursor, which then moves there.
    #[inline]
    fn last_ending_by(&mut self, graph: &Graph, machine: MachineId, time: Time) -> Node {
        let cursor = &mut self.cursors[machine.index()];
        // The cursor's operation may have left the machine since.
        if !graph.is_operation(*cursor) || graph.option(*cursor).machine != machine {
            *cursor = graph.terminal(machine);
        }
        *cursor = graph.last_ending_by(time, *cursor);
        *cursor
    }
}

/// The longest path across the gap that `node` would leave on its machine. Without a changeover
/// there, that path cannot grow, and is left out.
#[inline]
fn path_across_gap(estimator: Estimator, node: Node) -> Time {
    let graph = estimator.graph;
    let previous = graph.previous(node);
    let next = graph.next(node);
    let changeover = estimator.changeover(previous, next);
    if changeover == 0 {
        return NEVER;
    }
    estimator.head(graph.end(previous)) + changeover + estimator.tail(graph.after.length(next))
}

/// All `items`, beginning with a random one and wrapping round.
fn from_random_start<'a, T>(
    items: &'a [T],
    rng: &mut Rng,
) -> impl Iterator<Item = &'a T> + use<'a, T> {
    let (skipped, rest) = items.split_at(rng.below(items.len()));
    rest.iter().chain(skipped)
}
