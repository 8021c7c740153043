//! A critical path: a chain of operations, each held up by the one before, to the latest job.

use std::ops::Range;

use jssp_common::{Rng, Time};

use super::graph::Graph;
use crate::search::node::Node;

#[derive(Default)]
pub(super) struct CriticalPath {
    /// In the order of time.
    pub(super) nodes: Vec<Node>,
    /// The segments of `nodes`, two or more long, that only their machine's order ties together.
    pub(super) blocks: Vec<Range<usize>>,
}

impl CriticalPath {
    /// Becomes a random one of the paths to a job that misses its deadline by `lateness`.
    pub(super) fn trace(&mut self, graph: &Graph, lateness: Time, rng: &mut Rng) {
        self.nodes.clear();
        self.blocks.clear();
        // Reservoir sampling gives each job with that lateness the same chance.
        let mut node = Node::MAX;
        for (seen, job) in graph.latenesses().filter(|job| job.lateness == lateness).enumerate() {
            if seen == 0 || rng.below(seen + 1) == 0 {
                node = job.last_operation;
            }
        }
        let mut block_start = 0;
        while graph.is_operation(node) {
            self.nodes.push(node);
            let (in_job, job_ready) = graph.before.job_path(node);
            let on_machine = graph.previous(node);
            let machine_ready = graph.machine_ready(node);
            let waits_for_machine =
                machine_ready > job_ready || (machine_ready == job_ready && rng.below(2) == 0);
            if waits_for_machine && on_machine != in_job && graph.is_operation(on_machine) {
                node = on_machine;
            } else {
                // No move could change this link, so it ends a block.
                if self.nodes.len() - block_start > 1 {
                    self.blocks.push(block_start..self.nodes.len());
                }
                block_start = self.nodes.len();
                node = if machine_ready > job_ready { on_machine } else { in_job };
            }
        }
        // The path was traced backwards in time.
        self.nodes.reverse();
        let count = self.nodes.len();
        for block in &mut self.blocks {
            *block = count - block.end..count - block.start;
        }
    }
}
