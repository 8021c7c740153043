//! Gradients, and adding them up along the tree of shards.

use std::collections::BTreeMap;
use std::ops::Range;

use jssp_policy::internal::Buffer;

use super::loss::Losses;
use super::shards::Shards;

/// No sum over all the shards of numbers within these limits can overflow.
const LARGEST_SLOPE: f32 = 1e15;
const LARGEST_LOSS: f32 = 1e30;

/// The number of the tree's root. The halves of node `n` are `2n` and `2n + 1`.
const ROOT: u32 = 1;

/// Some decisions' part of the gradient of a minibatch's mean loss, and the sums of their losses.
#[derive(Debug)]
pub struct Gradient {
    /// The partial derivative for each parameter.
    pub slopes: Buffer,
    pub losses: Losses,
}

impl Gradient {
    pub(super) fn add(&mut self, other: &Self) {
        for (sum, part) in self.slopes.iter_mut().zip(other.slopes.iter()) {
            *sum += part;
        }
        self.losses.add(other.losses, 1.0);
    }

    /// Whether all its numbers are so far from overflow that no sum of shards can reach it.
    pub fn is_in_range(&self) -> bool {
        all_within(&self.slopes, LARGEST_SLOPE) && all_within(&self.losses.to_array(), LARGEST_LOSS)
    }
}

/// The loop has no early exit, so that the compiler can vectorise it.
fn all_within(numbers: &[f32], limit: f32) -> bool {
    let mut within = true;
    for number in numbers {
        within &= number.abs() <= limit;
    }
    within
}

/// Adds up a minibatch's gradient from nodes of its tree, which may come in any order and overlap.
#[derive(Debug, Default)]
pub struct GradientAccumulator {
    /// The nodes so far, by number. None lies within another, and no two are halves of one node.
    nodes: BTreeMap<u32, Gradient>,
}

impl GradientAccumulator {
    /// Takes the gradient of `node`, which is one of [`Shards::nodes`].
    pub fn add(&mut self, shards: Shards, node: Range<u32>, mut gradient: Gradient) {
        let mut number = (shards.count + node.start) / node.len() as u32;
        if self.covers(number) {
            return;
        }
        self.nodes.retain(|&other, _| !is_descendant(other, number));
        while let Some(other_half) = self.nodes.remove(&sibling(number)) {
            gradient.add(&other_half);
            number = parent(number);
        }
        self.nodes.insert(number, gradient);
    }

    pub fn is_complete(&self) -> bool {
        self.nodes.contains_key(&ROOT)
    }

    /// The whole minibatch's gradient, once every shard is in.
    pub fn take(&mut self) -> Option<Gradient> {
        self.nodes.remove(&ROOT)
    }

    /// Whether it has this node already, by itself or within a larger one.
    fn covers(&self, mut number: u32) -> bool {
        while number >= ROOT {
            if self.nodes.contains_key(&number) {
                return true;
            }
            number = parent(number);
        }
        false
    }
}

fn parent(node: u32) -> u32 {
    node / 2
}

fn sibling(node: u32) -> u32 {
    node ^ 1
}

fn is_descendant(node: u32, ancestor: u32) -> bool {
    node > ancestor && node >> (node.ilog2() - ancestor.ilog2()) == ancestor
}
