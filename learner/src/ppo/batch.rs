//! An update's decisions, ready to learn from.

use std::sync::Arc;

use jssp_common::Rng;
use jssp_policy::internal::{Graph, Graphs};

use super::Ppo;
use super::advantage::{gae, subtract_siblings};
use crate::Replayed;

/// One decision.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    episode: u32,
    decision: u32,
    pub(super) action: u32,
    /// Of the action, under the weights that played it.
    pub(super) log_probability: f32,
    /// Normalised over the batch.
    pub(super) advantage: f32,
    /// What the critic should have said.
    pub(super) target: f32,
}

/// Episodes in the order of their indices, whichever actors played them.
#[derive(Clone, Debug)]
pub struct Batch {
    episodes: Vec<Replayed>,
    samples: Vec<Sample>,
}

impl Batch {
    pub fn new(episodes: Vec<Replayed>, ppo: &Ppo) -> Self {
        let estimate = |e: &Replayed| gae(&e.rewards, &e.trajectory.values, ppo.gamma, ppo.lambda);
        let mut advantages: Vec<_> = episodes.iter().map(estimate).collect();
        let mut samples = Vec::with_capacity(advantages.iter().map(Vec::len).sum());
        for (episode, (Replayed { trajectory, .. }, advantages)) in
            (0..).zip(episodes.iter().zip(&advantages))
        {
            samples.extend(advantages.iter().enumerate().map(|(t, &advantage)| Sample {
                episode,
                decision: t as u32,
                action: trajectory.actions[t],
                log_probability: trajectory.log_probabilities[t],
                advantage: 0.0,
                target: advantage as f32 + trajectory.values[t],
            }));
        }
        let group = ppo.episodes_per_instance as usize;
        for (advantages, siblings) in advantages.chunks_mut(group).zip(episodes.chunks(group)) {
            let steps: Vec<_> = siblings.iter().map(|episode| &episode.steps[..]).collect();
            subtract_siblings(advantages, &steps);
        }
        let (all, count) = (|| advantages.iter().flatten(), samples.len() as f64);
        let mean = all().sum::<f64>() / count;
        let variance = all().map(|a| (a - mean).powi(2)).sum::<f64>() / (count - 1.0).max(1.0);
        for (sample, advantage) in samples.iter_mut().zip(all()) {
            sample.advantage = ((advantage - mean) / (variance.sqrt() + 1e-8)) as f32;
        }
        Self { episodes, samples }
    }

    /// The number of decisions.
    pub fn len(&self) -> usize {
        self.samples.len()
    }

    pub fn is_empty(&self) -> bool {
        self.samples.is_empty()
    }

    fn graph(&self, sample: &Sample) -> Graph<'_> {
        self.episodes[sample.episode as usize].graphs.get(sample.decision as usize)
    }

    /// The observations of the first decision and of the last.
    pub(super) fn some_graphs(&self) -> Graphs {
        let mut graphs = Graphs::default();
        for sample in self.samples.first().into_iter().chain(self.samples.last()) {
            graphs.push(self.graph(sample));
        }
        graphs
    }

    pub(super) fn nodes(&self) -> usize {
        self.episodes.iter().map(|episode| episode.graphs.nodes()).sum()
    }

    pub(crate) fn mean_makespan(&self) -> f64 {
        self.episodes.iter().map(|episode| episode.makespan).sum::<f64>()
            / self.episodes.len() as f64
    }

    pub(crate) fn mean_return(&self) -> f64 {
        let rewards = self.episodes.iter().flat_map(|episode| &episode.rewards);
        rewards.map(|&reward| f64::from(reward)).sum::<f64>() / self.episodes.len() as f64
    }
}

/// Some of a batch's decisions; never none.
#[derive(Clone, Debug)]
pub(super) struct Minibatch {
    pub(super) batch: Arc<Batch>,
    pub(super) samples: Vec<Sample>,
}

impl Minibatch {
    /// Deals the decisions at random into `count` minibatches of nearly equal size. Each keeps the
    /// batch's order, so that reading its graphs goes forward through memory.
    pub(super) fn deal(batch: &Arc<Batch>, count: usize, rng: &mut Rng) -> Vec<Self> {
        let mut hands: Vec<usize> = (0..batch.len()).map(|position| position % count).collect();
        rng.shuffle(&mut hands);
        let empty = Self { batch: batch.clone(), samples: Vec::new() };
        let mut minibatches = vec![empty; count.min(batch.len())];
        for (&hand, &sample) in hands.iter().zip(&batch.samples) {
            minibatches[hand].samples.push(sample);
        }
        minibatches
    }

    pub(super) fn len(&self) -> usize {
        self.samples.len()
    }

    pub(super) fn graph(&self, sample: &Sample) -> Graph<'_> {
        self.batch.graph(sample)
    }
}
