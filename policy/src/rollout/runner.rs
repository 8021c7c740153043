//! Runs episodes side by side, so that their decisions share a pass of the network.

use super::episode::Episode;
use crate::graphs::Graphs;
use crate::network::{Forward, Heads, Kernel, Network};

/// A batch is evaluated once it has this many nodes, while its activations are still in cache.
const BATCH_NODES: usize = 96;

/// The network overflowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the model's output is not a finite number: its weights have diverged")]
pub struct NonFinite;

/// Runs a network on episodes. Once warm, it allocates nothing.
#[derive(Debug)]
pub struct EpisodeRunner<'a> {
    network: &'a Network,
    heads: Heads,
    forward: Forward,
    graphs: Graphs,
    /// The position of each graph's episode.
    owners: Vec<usize>,
}

impl<'a> EpisodeRunner<'a> {
    pub fn new(network: &'a Network, heads: Heads) -> Self {
        let forward = Forward::new(Kernel::fastest());
        Self { network, heads, forward, graphs: Graphs::default(), owners: Vec::new() }
    }

    /// Makes every decision of every episode. `choose` is as for [`Self::advance`].
    pub fn play(
        &mut self,
        episodes: &mut [Episode],
        mut choose: impl FnMut(usize, &[f32], f32) -> usize,
    ) -> Result<(), NonFinite> {
        while self.advance(episodes, &mut choose)? {}
        Ok(())
    }

    /// Makes one decision in each of the first few unfinished episodes, and returns whether there
    /// were any.
    ///
    /// `choose` gets the episode's position, its logits and its value (0 without the critic).
    pub fn advance(
        &mut self,
        episodes: &mut [Episode],
        choose: &mut impl FnMut(usize, &[f32], f32) -> usize,
    ) -> Result<bool, NonFinite> {
        self.graphs.clear();
        self.owners.clear();
        // A graph that shares rows does best right after the one before it in its episode.
        let batch_nodes = if self.network.spec.view.shares_rows() { 1 } else { BATCH_NODES };
        for (position, episode) in episodes.iter().enumerate() {
            if self.graphs.nodes() < batch_nodes && !episode.is_complete() {
                episode.observe(&mut self.graphs);
                self.owners.push(position);
            }
        }
        if self.owners.is_empty() {
            return Ok(false);
        }
        self.forward.run_reusing_rows(self.network, &self.graphs, self.heads);
        if !self.forward.is_finite() {
            return Err(NonFinite);
        }
        let mut logits = self.forward.logits();
        let values = self.forward.values();
        for (graph, &position) in self.owners.iter().enumerate() {
            let (own_logits, rest) = logits.split_at(episodes[position].choices());
            let value = values.get(graph).copied().unwrap_or(0.0);
            episodes[position].step(choose(position, own_logits, value));
            logits = rest;
        }
        Ok(true)
    }
}
