//! Computes the gradients of shards on the SIMD kernel.

use std::cell::RefCell;
use std::ops::Range;

use jssp_policy::internal::{
    Backward, Buffer, Forward, Graph, Graphs, Heads, Kernel, Network, Transposed,
};

use super::loss::{Experience, Losses, PpoLoss};
use super::shards::Shards;
use super::sum::Gradient;

/// Graphs go forward, through the loss and backward in chunks of about this many nodes, so that
/// they stay in cache.
const CHUNK_NODES: usize = 160;
/// Graphs that share rows pay in full only for the first of a chunk, so their chunks are larger.
const CHUNK_NODES_WITH_SHARED_ROWS: usize = 11_000;
/// A thread needs no more spare buffers than the tree has levels.
const MOST_SPARE_BUFFERS: usize = Shards::MOST.ilog2() as usize;

/// One thread's memory for a chunk.
struct Scratch {
    graphs: Graphs,
    experiences: Vec<Experience>,
    forward: Forward,
    backward: Backward,
    d_logits: Vec<f32>,
    d_values: Vec<f32>,
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::new(Scratch {
        graphs: Graphs::default(),
        experiences: Vec::new(),
        forward: Forward::new(Kernel::fastest()),
        backward: Backward::default(),
        d_logits: Vec::new(),
        d_values: Vec::new(),
    });
    /// The memory of gradients that were added to others. Fresh memory would cost page faults.
    static SPARE_BUFFERS: RefCell<Vec<Buffer>> = RefCell::default();
}

/// Computes nodes of one minibatch's tree, on the current rayon pool.
pub struct ShardGradients<'a, F> {
    network: &'a Network,
    transposed: Transposed<'a>,
    loss: PpoLoss,
    shards: Shards,
    decision_at: F,
}

impl<'a, F: Fn(usize) -> (Graph<'a>, Experience) + Sync> ShardGradients<'a, F> {
    /// `decision_at` gives the decision at a position in the minibatch.
    pub fn new(network: &'a Network, loss: PpoLoss, shards: Shards, decision_at: F) -> Self {
        Self { network, transposed: Transposed::new(network), loss, shards, decision_at }
    }

    /// The gradient of `node`, which is one of [`Shards::nodes`].
    pub fn of_node(&self, node: Range<u32>) -> Gradient {
        if node.len() == 1 {
            let positions = self.shards.positions(&node);
            return SCRATCH.with_borrow_mut(|scratch| self.of_shard(positions, scratch));
        }
        let middle = node.start.midpoint(node.end);
        let (mut sum, second_half) =
            rayon::join(|| self.of_node(node.start..middle), || self.of_node(middle..node.end));
        sum.add(&second_half);
        SPARE_BUFFERS.with_borrow_mut(|spare| {
            spare.truncate(MOST_SPARE_BUFFERS);
            spare.push(second_half.slopes);
        });
        sum
    }

    fn of_shard(&self, mut positions: Range<usize>, scratch: &mut Scratch) -> Gradient {
        let mut slopes = SPARE_BUFFERS.with_borrow_mut(Vec::pop).unwrap_or_default();
        slopes.resize(self.network.layout.len).fill(0.0);
        let mut gradient = Gradient { slopes, losses: Losses::default() };
        while !positions.is_empty() {
            self.load_chunk(&mut positions, scratch);
            self.add_chunk(scratch, &mut gradient);
        }
        gradient
    }

    /// Takes decisions from the front of `positions` until the chunk is full.
    fn load_chunk(&self, positions: &mut Range<usize>, scratch: &mut Scratch) {
        let shares_rows = self.network.spec.view.shares_rows();
        let chunk_nodes = if shares_rows { CHUNK_NODES_WITH_SHARED_ROWS } else { CHUNK_NODES };
        scratch.graphs.clear();
        scratch.experiences.clear();
        while scratch.graphs.nodes() < chunk_nodes
            && let Some(position) = positions.next()
        {
            let (graph, experience) = (self.decision_at)(position);
            scratch.graphs.push(graph);
            scratch.experiences.push(experience);
        }
    }

    /// Runs the chunk forward, through the loss and backward, and adds the result to `gradient`.
    fn add_chunk(&self, scratch: &mut Scratch, gradient: &mut Gradient) {
        let Scratch { graphs, experiences, forward, backward, d_logits, d_values } = scratch;
        forward.run(self.network, graphs, Heads::Both);

        d_logits.clear();
        d_values.clear();
        for (index, graph) in graphs.iter().enumerate() {
            let first_logit = d_logits.len();
            let logits = &forward.logits()[first_logit..first_logit + graph.candidates.len()];
            let value = forward.values()[index];
            let losses =
                self.loss.differentiate(&experiences[index], logits, value, d_logits, d_values);
            gradient.losses.add(losses, 1.0);
        }

        // It is the minibatch's mean loss that is differentiated.
        let weight = 1.0 / self.shards.decisions as f32;
        for slope in d_logits.iter_mut() {
            *slope *= weight;
        }
        for slope in d_values.iter_mut() {
            *slope *= weight;
        }
        backward.run(
            &self.transposed,
            (graphs, forward),
            (d_logits, d_values),
            &mut gradient.slopes,
        );
    }
}

#[cfg(test)]
mod tests {
    use jssp_core::{Family, Rng, Stream};
    use jssp_policy::internal::{Episode, Spec};

    use super::*;
    use crate::gradient::sum::GradientAccumulator;

    #[test]
    fn any_overlapping_runs_in_any_order_add_up_to_the_same_bits() {
        const SHARDS: usize = 16;
        let network = Network::initial(Spec { width: 8, ..Spec::FOCUS }, 1.0, 0);
        let instance = Family::Uniform.test_instance("12x8".parse().unwrap(), 0, 0);
        let mut episode = Episode::new(&instance, &network.spec);
        let mut graphs = Graphs::default();
        while !episode.is_complete() {
            episode.observe(&mut graphs);
            episode.step(0);
        }
        let shards = Shards { decisions: graphs.len() as u32, count: SHARDS as u32 };
        let loss = PpoLoss { clip: 0.2, value_weight: 0.5, entropy_weight: 0.1 };
        let gradients = ShardGradients::new(&network, loss, shards, |position| {
            let value_target = position as f32;
            let experience =
                Experience { action: 1, log_probability: -1.0, advantage: 1.0, value_target };
            (graphs.get(position), experience)
        });
        let whole = gradients.of_node(shards.all());

        let mut rng = Rng::new(Stream::Test, &[]);
        for _ in 0..30 {
            let mut accumulator = GradientAccumulator::default();
            let mut covered = [false; SHARDS];
            while covered.contains(&false) {
                assert!(!accumulator.is_complete());
                let first = rng.below(SHARDS);
                let end = SHARDS.min(first + 1 + rng.below(7));
                covered[first..end].fill(true);
                for node in Shards::nodes(first as u32..end as u32) {
                    accumulator.add(shards, node.clone(), gradients.of_node(node));
                }
            }
            let sum = accumulator.take().unwrap();
            assert_eq!(sum.slopes[..], whole.slopes[..]);
            assert_eq!(sum.losses, whole.losses);
        }
    }
}
