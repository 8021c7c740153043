//! A critical path: a chain of operations, each held up by the one before, to the latest job.

use std::ops::Range;

use jssp_common::{Rng, Time};

use super::graph::Graph;
use crate::search::Node;

#[derive(Default)]
pub(super) struct CriticalPath {
    /// In the order of time.
    pub(super) nodes: Vec<Node>,
    /// The stretches of `nodes`, two or more long, that only their machine's order ties together.
    pub(super) blocks: Vec<Range<usize>>,
}

impl CriticalPath {
    /// Becomes a random one of the paths to a job that misses its deadline by `lateness`.
    pub(super) fn trace(&mut self, graph: &Graph, lateness: Time, rng: &mut Rng) {
        self.nodes.clear();
        self.blocks.clear();
        let mut node = Node::MAX;
        for (seen, (last, _)) in graph.latenesses().filter(|job| job.1 == lateness).enumerate() {
            if seen == 0 || rng.below(seen + 1) == 0 {
                node = last;
            }
        }
        let mut block = 0;
        while graph.is_operation(node) {
            self.nodes.push(node);
            let (in_job, job) = graph.before.job_path(node);
            let (previous, machine) = (graph.previous(node), graph.machine_ready(node));
            let holds_up = machine > job || machine == job && rng.below(2) == 0;
            if holds_up && previous != in_job && graph.is_operation(previous) {
                node = previous;
            } else {
                if self.nodes.len() - block > 1 {
                    self.blocks.push(block..self.nodes.len());
                }
                (node, block) = (if machine > job { previous } else { in_job }, self.nodes.len());
            }
        }
        self.nodes.reverse();
        let count = self.nodes.len();
        self.blocks.iter_mut().for_each(|block| *block = count - block.end..count - block.start);
    }
}
