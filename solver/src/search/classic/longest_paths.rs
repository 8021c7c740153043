//! A graph as seen from one end of time: each node's neighbours towards that end, and the longest
//! path from there. A graph has two of these, which mirror each other.

use jssp_common::Time;

use crate::search::node::Node;

/// An operation's two neighbours on one side.
#[derive(Clone, Copy)]
pub(super) struct Links {
    pub(super) job: Node,
    pub(super) machine: Node,
    /// The operation's own, kept here so that a sweep reads one record.
    pub(super) duration: Time,
}

pub(super) struct LongestPaths {
    pub(super) links: Vec<Links>,
    pub(super) lengths: Vec<Time>,
}

impl LongestPaths {
    /// So many `nodes`, whose neighbours are all `none`.
    pub(super) fn new(nodes: usize, none: Node) -> Self {
        let unlinked = Links { job: none, machine: none, duration: 0 };
        Self { links: vec![unlinked; nodes], lengths: vec![0; nodes] }
    }

    #[inline]
    pub(super) fn links(&self, node: Node) -> Links {
        self.links[node as usize]
    }

    /// The longest path from this end of time through `node`, its duration included.
    #[inline]
    pub(super) fn length(&self, node: Node) -> Time {
        self.lengths[node as usize]
    }

    /// Recomputes the lengths of `nodes`. `fit` turns the length at which a node is ready into that
    /// at which it starts. Most of the search's time is spent here.
    #[inline]
    pub(super) fn sweep<'a>(
        &mut self,
        nodes: impl Iterator<Item = &'a Node>,
        fit: impl Fn(usize, Time) -> Time,
    ) {
        let lengths = &mut self.lengths[..];
        let links = &self.links[..lengths.len()];
        for &node in nodes {
            let Links { job, machine, duration } = links[node as usize];
            let ready = lengths[job as usize].max(lengths[machine as usize]);
            lengths[node as usize] = fit(node as usize, ready) + duration;
        }
    }

    /// Whether the lengths rule out that a path runs from `node` on to `other`, towards this end.
    #[inline]
    pub(super) fn rules_out_path(&self, node: Node, other: Node) -> bool {
        self.length(node) - self.links(node).duration < self.length(other)
    }
}
