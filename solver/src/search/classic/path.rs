//! A critical path: a chain of operations, each held up by the one before, that sets the makespan.

use std::ops::Range;

use jssp_common::Rng;

use super::graph::Graph;
use crate::search::node::Node;

#[derive(Default)]
pub(super) struct CriticalPath {
    /// From the last operation back to the first.
    pub(super) nodes: Vec<Node>,
    /// The segments of `nodes`, two or more long, that only their machine's order ties together.
    pub(super) blocks: Vec<Range<usize>>,
}

impl CriticalPath {
    /// Becomes a random one of the graph's critical paths.
    pub(super) fn trace(&mut self, graph: &Graph, rng: &mut Rng) {
        self.nodes.clear();
        self.blocks.clear();
        let none = graph.none();
        // Reservoir sampling gives each of the last operations the same chance.
        let mut node = none;
        for (seen, last) in graph.last_to_end().enumerate() {
            if seen == 0 || rng.below(seen + 1) == 0 {
                node = last;
            }
        }
        let mut block_start = 0;
        while node < none {
            self.nodes.push(node);
            let links = graph.before.links(node);
            let job_ready = graph.before.length(links.job);
            let machine_free = graph.before.length(links.machine);
            let is_tied =
                machine_free == job_ready && links.machine != links.job && links.machine != none;
            if machine_free > job_ready || (is_tied && rng.below(2) == 0) {
                node = links.machine;
            } else {
                // The path leaves this machine, which ends a block.
                if self.nodes.len() - block_start > 1 {
                    self.blocks.push(block_start..self.nodes.len());
                }
                block_start = self.nodes.len();
                node = links.job;
            }
        }
    }
}

/// Takes the operation at `from` on a critical path just past the one at `to`, in the same block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Move {
    pub(super) from: usize,
    pub(super) to: usize,
}

impl Move {
    /// Whether the operation will run later than it did.
    #[inline]
    pub(super) fn is_later(self) -> bool {
        self.to < self.from
    }

    /// The pairs of operations that change places, each in its new order.
    #[inline]
    pub(super) fn new_pairs(self, path: &CriticalPath) -> impl Iterator<Item = (Node, Node)> {
        let node = path.nodes[self.from];
        let later = self.is_later();
        let passed = if later { self.to..self.from } else { self.from + 1..self.to + 1 };
        let pair = move |&other| if later { (other, node) } else { (node, other) };
        path.nodes[passed].iter().map(pair)
    }

    #[inline]
    pub(super) fn is_safe(self, path: &CriticalPath, graph: &Graph) -> bool {
        graph.is_safe_shift(path.nodes[self.from], path.nodes[self.to], self.is_later())
    }

    #[inline]
    pub(super) fn apply(self, path: &CriticalPath, graph: &mut Graph) {
        graph.shift(path.nodes[self.from], path.nodes[self.to], self.is_later());
    }
}
