//! Plays episodes side by side, so that their decisions share a pass of the network.

use jssp_core::Rng;

use crate::gin::{Forward, Heads};
use crate::graphs::Graphs;
use crate::kernel::Kernel;
use crate::model::Network;
use crate::view::Episode;

/// A batch is evaluated once it has this many nodes, while its activations are still in cache.
const BATCH_NODES: usize = 96;

/// The network overflowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the model's output is not a finite number: its weights have diverged")]
pub struct NonFinite;

/// Runs a network on episodes. Once warm, it allocates nothing.
#[derive(Debug)]
pub struct Player<'a> {
    network: &'a Network,
    heads: Heads,
    forward: Forward,
    graphs: Graphs,
    /// The episode of each graph.
    owners: Vec<usize>,
}

impl<'a> Player<'a> {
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

    /// Makes one decision in each of the first few unfinished episodes, if there are any.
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
        self.forward.run_on(self.network, &self.graphs, self.heads);
        if !self.forward.is_finite() {
            return Err(NonFinite);
        }
        let (mut logits, values) = (self.forward.logits(), self.forward.values());
        for (graph, &position) in self.owners.iter().enumerate() {
            let (own, rest) = logits.split_at(episodes[position].choices());
            let value = values.get(graph).copied().unwrap_or(0.0);
            episodes[position].step(choose(position, own, value));
            logits = rest;
        }
        Ok(true)
    }
}

/// The first of the largest logits.
pub fn greedy(logits: &[f32]) -> usize {
    (0..logits.len()).fold(0, |best, i| if logits[i] > logits[best] { i } else { best })
}

/// What to subtract from each logit to get its log-probability.
pub fn log_softmax_offset(logits: &[f32]) -> f32 {
    let largest = logits[greedy(logits)];
    largest + logits.iter().map(|logit| (logit - largest).exp()).sum::<f32>().ln()
}

/// Draws from the softmax of `logits / temperature`. Returns the choice and its log-probability.
pub fn sample(logits: &[f32], temperature: f32, rng: &mut Rng) -> (usize, f32) {
    let best = greedy(logits);
    let exponent = |choice: usize| (logits[choice] - logits[best]) / temperature;
    let total: f32 = (0..logits.len()).map(|choice| exponent(choice).exp()).sum();
    let mut left = rng.unit() * f64::from(total);
    let drawn = (0..logits.len()).find(|&choice| {
        left -= f64::from(exponent(choice).exp());
        left < 0.0
    });
    // Rounding can leave a sliver past the last choice.
    let choice = drawn.unwrap_or(best);
    (choice, exponent(choice) - total.ln())
}

#[cfg(test)]
mod tests {
    use jssp_core::Stream;

    use super::*;

    #[test]
    fn samples_follow_the_softmax() {
        let probabilities = [0.2f32, 0.7, 0.1];
        let logits = probabilities.map(|probability| probability.ln() + 30.0);
        let (mut rng, mut counts) = (Rng::new(Stream::Test, &[]), [0.0; 3]);
        for _ in 0..20_000 {
            let (choice, log_probability) = sample(&logits, 1.0, &mut rng);
            assert!((log_probability - probabilities[choice].ln()).abs() < 1e-5);
            counts[choice] += 1.0 / 20_000.0;
        }
        assert!(counts.iter().zip(probabilities).all(|(share, p)| (share - p).abs() < 0.01));
    }
}
