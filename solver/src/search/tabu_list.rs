//! The tabu list: two operations that changed places may not change back for a while.
//!
//! It is a hash table of bans that expire. A ban on a machine pairs an operation with that
//! machine's terminal node.

use super::node::Node;

/// The table has 2^BITS slots whatever the instance's size. A clash only lifts a ban early.
const BITS: u32 = 12;

#[derive(Clone, Copy, Default)]
struct Ban {
    pair: (Node, Node),
    until: u64,
}

pub(super) struct TabuList {
    bans: Box<[Ban; 1 << BITS]>,
    now: u64,
}

impl TabuList {
    pub(super) fn new() -> Self {
        Self { bans: Box::new([Ban::default(); 1 << BITS]), now: 0 }
    }

    /// Lets this many moves go by.
    #[inline]
    pub(super) fn advance(&mut self, moves: u64) {
        self.now += moves;
    }

    /// Forbids the first of `pair` to get ahead of the second, for `tenure` moves.
    #[inline]
    pub(super) fn forbid(&mut self, pair: (Node, Node), tenure: u64) {
        self.bans[slot(pair)] = Ban { pair, until: self.now + tenure };
    }

    #[inline]
    pub(super) fn forbids(&self, pair: (Node, Node)) -> bool {
        let ban = self.bans[slot(pair)];
        (ban.until > self.now) & (ban.pair == pair)
    }
}

/// Fibonacci hashing.
#[inline]
fn slot((first, second): (Node, Node)) -> usize {
    let key = u64::from(first) << 32 | u64::from(second);
    (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - BITS)) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ban_covers_one_order_of_one_pair_until_it_expires() {
        let mut tabu_list = TabuList::new();
        tabu_list.forbid((3, 7), 2);
        tabu_list.advance(1);
        assert!(tabu_list.forbids((3, 7)));
        assert!(!tabu_list.forbids((7, 3)));
        assert!((8..100_000).all(|other| !tabu_list.forbids((3, other))));
        tabu_list.advance(1);
        assert!(!tabu_list.forbids((3, 7)));
    }
}
