//! A minibatch's gradient as a sum of fixed shape.
//!
//! The decisions are cut into a power of two of equal shards, which are the leaves of a binary
//! tree. Each node of the tree is the sum of its two halves. So whoever computes a node, on however
//! many threads, gets the same bits, and can send that one gradient in place of all its shards'.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::Range;

use jssp_policy::internal::{
    Backward, Buffer, Forward, Graph, Graphs, Heads, Kernel, Network, Transposed, View,
};

use crate::loss::{Label, Losses, Objective};

/// Graphs go forward, through the loss and backward a few at a time, while they are in cache.
const CHUNK_NODES: usize = 160;
/// Graphs that share rows pay in full only for the first of a chunk, so it pays to take more.
const SHARING_CHUNK_NODES: usize = 11_000;

/// How a minibatch is cut.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shards {
    pub decisions: u32,
    /// A power of two.
    pub count: u32,
}

impl Shards {
    pub const MOST: u32 = 4096;

    /// As many as leave each enough decisions to pay for clearing and adding a gradient of its own.
    pub fn new(view: View, decisions: usize) -> Self {
        let least = if view.shares_rows() { 20 } else { 96 };
        let count = 1 << (decisions / least).clamp(2, Self::MOST as usize).ilog2();
        Self { decisions: decisions as u32, count }
    }

    /// The positions in the minibatch of the decisions of some shards.
    pub fn span(self, shards: &Range<u32>) -> Range<usize> {
        let start = |shard| u64::from(self.decisions) * u64::from(shard) / u64::from(self.count);
        start(shards.start) as usize..start(shards.end) as usize
    }

    /// The fewest nodes of the tree that make up `shards`, in order.
    pub fn nodes(mut shards: Range<u32>) -> impl Iterator<Item = Range<u32>> {
        std::iter::from_fn(move || {
            let height = shards.len().checked_ilog2()?.min(shards.start.trailing_zeros());
            let first = shards.start;
            shards.start += 1 << height;
            Some(first..shards.start)
        })
    }
}

/// Some decisions' part of the gradient of a minibatch's mean loss, and the sums of their losses.
#[derive(Debug)]
pub struct Gradient {
    pub slopes: Buffer,
    pub losses: Losses,
}

impl Gradient {
    fn add(&mut self, other: &Self) {
        self.slopes.iter_mut().zip(other.slopes.iter()).for_each(|(sum, part)| *sum += part);
        self.losses.add(other.losses, 1.0);
    }

    /// Whether all its numbers are so far from overflow that no sum of shards can reach it.
    pub fn is_in_range(&self) -> bool {
        let all = |numbers: &[f32]| numbers.iter().fold(true, |all, x| all & (x.abs() <= 1e15));
        all(&self.slopes) && self.losses.to_array().iter().all(|loss| loss.abs() <= 1e30)
    }
}

/// Adds up a tree from nodes that come in any order, and may overlap.
#[derive(Debug, Default)]
pub struct Tally {
    /// By their number in the tree: the root is 1, and the halves of `n` are `2n` and `2n + 1`.
    nodes: BTreeMap<u32, Gradient>,
}

impl Tally {
    /// Takes the gradient of `node`, one of [`Shards::nodes`].
    pub fn add(&mut self, shards: Shards, node: Range<u32>, mut gradient: Gradient) {
        let mut number = (shards.count + node.start) / node.len() as u32;
        if (0..=number.ilog2()).any(|up| self.nodes.contains_key(&(number >> up))) {
            return;
        }
        let is_below =
            |other: u32| other > number && other >> (other.ilog2() - number.ilog2()) == number;
        self.nodes.retain(|&other, _| !is_below(other));
        while let Some(half) = self.nodes.remove(&(number ^ 1)) {
            gradient.add(&half);
            number /= 2;
        }
        self.nodes.insert(number, gradient);
    }

    pub fn is_complete(&self) -> bool {
        self.nodes.contains_key(&1)
    }

    /// The whole minibatch's gradient, once every shard is in.
    pub fn take(&mut self) -> Option<Gradient> {
        self.nodes.remove(&1)
    }
}

/// One thread's memory.
struct Scratch {
    graphs: Graphs,
    labels: Vec<Label>,
    forward: Forward,
    backward: Backward,
    d_logits: Vec<f32>,
    d_values: Vec<f32>,
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::new(Scratch {
        graphs: Graphs::default(),
        labels: Vec::new(),
        forward: Forward::new(Kernel::fastest()),
        backward: Backward::default(),
        d_logits: Vec::new(),
        d_values: Vec::new(),
    });
    /// The memory of gradients that were added to others. A fresh one would fault its pages in.
    static SPARE: RefCell<Vec<Buffer>> = RefCell::default();
}

/// Computes nodes of one minibatch's tree, on the current rayon pool.
pub struct Summation<'a, F> {
    network: &'a Network,
    transposed: Transposed<'a>,
    objective: Objective,
    shards: Shards,
    decision: F,
}

impl<'a, F: Fn(usize) -> (Graph<'a>, Label) + Sync> Summation<'a, F> {
    /// `decision` gives the decision at a position in the minibatch.
    pub fn new(network: &'a Network, objective: Objective, shards: Shards, decision: F) -> Self {
        Self { network, transposed: Transposed::new(network), objective, shards, decision }
    }

    /// The gradient of `node`, one of [`Shards::nodes`].
    pub fn node(&self, node: Range<u32>) -> Gradient {
        if node.len() == 1 {
            return SCRATCH.with_borrow_mut(|scratch| self.shard(self.shards.span(&node), scratch));
        }
        let middle = node.start.midpoint(node.end);
        let (mut sum, half) =
            rayon::join(|| self.node(node.start..middle), || self.node(middle..node.end));
        sum.add(&half);
        SPARE.with_borrow_mut(|spare| {
            spare.truncate(Shards::MOST.ilog2() as usize);
            spare.push(half.slopes);
        });
        sum
    }

    fn shard(&self, mut positions: Range<usize>, scratch: &mut Scratch) -> Gradient {
        let Scratch { graphs, labels, forward, backward, d_logits, d_values } = scratch;
        let mut slopes = SPARE.with_borrow_mut(Vec::pop).unwrap_or_default();
        slopes.resize(self.network.layout.len).fill(0.0);
        let (mut sums, weight) = (Losses::default(), 1.0 / self.shards.decisions as f32);
        let shares = self.network.spec.view.shares_rows();
        let chunk_nodes = if shares { SHARING_CHUNK_NODES } else { CHUNK_NODES };
        while !positions.is_empty() {
            graphs.clear();
            labels.clear();
            while graphs.nodes() < chunk_nodes
                && let Some((graph, label)) = positions.next().map(&self.decision)
            {
                graphs.push(graph);
                labels.push(label);
            }
            forward.run(self.network, graphs, Heads::Both);
            d_logits.clear();
            d_values.clear();
            for ((graph, label), &value) in graphs.iter().zip(&*labels).zip(forward.values()) {
                let logits = &forward.logits()[d_logits.len()..][..graph.candidates.len()];
                let (losses, d_value) =
                    self.objective.differentiate(label, logits, value, d_logits);
                d_values.push(d_value);
                sums.add(losses, 1.0);
            }
            d_logits.iter_mut().chain(&mut *d_values).for_each(|slope| *slope *= weight);
            backward.run(&self.transposed, (graphs, forward), (d_logits, d_values), &mut slopes);
        }
        Gradient { slopes, losses: sums }
    }
}

#[cfg(test)]
mod tests {
    use jssp_core::{Family, Rng, Stream};
    use jssp_policy::internal::{Episode, Spec};

    use super::*;

    #[test]
    fn a_run_of_shards_is_a_few_nodes() {
        assert_eq!(Shards::nodes(3..13).collect::<Vec<_>>(), [3..4, 4..8, 8..12, 12..13]);
        assert_eq!(Shards::nodes(0..48).collect::<Vec<_>>(), [0..32, 32..48]);
    }

    #[test]
    fn any_overlapping_runs_in_any_order_add_up_to_the_same_bits() {
        let network = Network::initial(Spec { width: 8, ..Spec::FOCUS }, 1.0, 0);
        let instance = Family::Uniform.test_instance("12x8".parse().unwrap(), 0, 0);
        let (mut episode, mut graphs) = (Episode::new(&instance, &network.spec), Graphs::default());
        while !episode.is_complete() {
            episode.observe(&mut graphs);
            episode.step(0);
        }
        let shards = Shards { decisions: graphs.len() as u32, count: 16 };
        let objective = Objective { clip: 0.2, value_weight: 0.5, entropy_weight: 0.1 };
        let label =
            |at| Label { action: 1, log_probability: -1.0, advantage: 1.0, target: at as f32 };
        let summation =
            Summation::new(&network, objective, shards, |at| (graphs.get(at), label(at)));
        let (whole, mut rng) = (summation.node(0..16), Rng::new(Stream::Test, &[]));
        for _ in 0..30 {
            let (mut tally, mut covered) = (Tally::default(), 0_u32);
            while covered != 0xffff {
                assert!(!tally.is_complete());
                let first = rng.below(16) as u32;
                for node in Shards::nodes(first..16.min(first + 1 + rng.below(7) as u32)) {
                    covered |= (1 << node.end) - (1 << node.start);
                    tally.add(shards, node.clone(), summation.node(node));
                }
            }
            let sum = tally.take().unwrap();
            assert_eq!((&sum.slopes[..], sum.losses), (&whole.slopes[..], whole.losses));
        }
    }
}
