//! How a minibatch is cut into shards. A node of the tree is named by its range of shards.

use std::ops::Range;

use jssp_policy::internal::ViewHandle;

/// A shard needs this many decisions to pay for clearing and adding a gradient of its own.
const LEAST_DECISIONS: usize = 96;
/// The same for a view whose graphs share rows, since each of those graphs is far larger.
const LEAST_DECISIONS_WITH_SHARED_ROWS: usize = 20;

/// How a minibatch is cut.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shards {
    /// The number of decisions in the minibatch.
    pub decisions: u32,
    /// The number of shards, which is a power of two.
    pub count: u32,
}

impl Shards {
    /// No minibatch has more shards.
    pub const MOST: u32 = 4096;

    /// As many shards as leave each one enough decisions, and at least two.
    pub fn new(view: ViewHandle, decisions: usize) -> Self {
        let least =
            if view.shares_rows() { LEAST_DECISIONS_WITH_SHARED_ROWS } else { LEAST_DECISIONS };
        let wanted = (decisions / least).clamp(2, Self::MOST as usize);
        Self { decisions: decisions as u32, count: 1 << wanted.ilog2() }
    }

    /// All the shards, which make up the root of the tree.
    pub fn all(self) -> Range<u32> {
        0..self.count
    }

    /// The positions in the minibatch of the decisions of some shards.
    pub fn positions(self, shards: &Range<u32>) -> Range<usize> {
        let start = |shard| u64::from(self.decisions) * u64::from(shard) / u64::from(self.count);
        start(shards.start) as usize..start(shards.end) as usize
    }

    /// The fewest nodes of the tree that make up `shards`, in order.
    pub fn nodes(shards: Range<u32>) -> Vec<Range<u32>> {
        let mut nodes = Vec::new();
        let mut first = shards.start;
        while first < shards.end {
            // A node of height `h` has `2^h` shards, and starts at a multiple of that number.
            let height = (shards.end - first).ilog2().min(first.trailing_zeros());
            let end = first + (1 << height);
            nodes.push(first..end);
            first = end;
        }
        nodes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_of_shards_is_a_few_nodes() {
        assert_eq!(Shards::nodes(3..13), [3..4, 4..8, 8..12, 12..13]);
        assert_eq!(Shards::nodes(0..48), [0..32, 32..48]);
    }
}
