//! An update's decisions, ready to learn from.

use std::sync::Arc;

use jssp_actor::Label;
use jssp_common::Rng;
use jssp_policy::internal::Graph;

use super::advantage::{gae, rescale, subtract_siblings};
use super::{Deal, Normalise, Ppo};
use crate::Played;

/// One decision.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub(super) episode: u32,
    pub(super) decision: u32,
    pub(super) action: u32,
    /// Of the action, under the weights that played it.
    pub(super) log_probability: f32,
    /// Normalised over the batch.
    pub(super) advantage: f32,
    /// What the critic should have said.
    pub(super) target: f32,
}

impl Sample {
    pub(super) fn label(&self) -> Label {
        let &Self { action, log_probability, advantage, target, .. } = self;
        Label { action, log_probability, advantage, target }
    }
}

/// Episodes in the order of their indices, whichever actors played them.
#[derive(Clone, Debug)]
pub struct Batch {
    episodes: Vec<Played>,
    samples: Vec<Sample>,
}

impl Batch {
    pub fn new(episodes: Vec<Played>, ppo: &Ppo) -> Self {
        let estimate =
            |e: &Played| gae(&e.earnings.rewards, &e.trajectory.values, ppo.gamma, ppo.lambda);
        let mut advantages: Vec<_> = episodes.iter().map(estimate).collect();
        let mut samples = Vec::with_capacity(advantages.iter().map(Vec::len).sum());
        for (episode, (Played { trajectory, .. }, advantages)) in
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
            let steps: Vec<_> =
                siblings.iter().map(|episode| &episode.earnings.steps[..]).collect();
            subtract_siblings(advantages, &steps);
            if ppo.normalise == Normalise::Instance {
                rescale(advantages);
            }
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

    pub(crate) fn episodes(&self) -> &[Played] {
        &self.episodes
    }

    pub(crate) fn mean_makespan(&self) -> f64 {
        self.episodes.iter().map(|episode| episode.earnings.makespan as f64).sum::<f64>()
            / self.episodes.len() as f64
    }

    pub(crate) fn mean_return(&self) -> f64 {
        let rewards = self.episodes.iter().flat_map(|episode| &episode.earnings.rewards);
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
    /// Deals the decisions at random into `count` minibatches of nearly equal size, or fewer if
    /// there are too few. Each keeps the batch's order, so an episode's decisions stay together.
    pub(super) fn deal(batch: &Arc<Batch>, count: usize, deal: Deal, rng: &mut Rng) -> Vec<Self> {
        let together = |a: &Sample, b: &Sample| deal == Deal::Episodes && a.episode == b.episode;
        let cards = || batch.samples.chunk_by(together);
        let mut hands: Vec<usize> = (0..cards().count()).map(|card| card % count).collect();
        rng.shuffle(&mut hands);
        let room = batch.len() / count * 9 / 8 + 1;
        let empty = |_| Self { batch: batch.clone(), samples: Vec::with_capacity(room) };
        let mut minibatches: Vec<_> = (0..count.min(hands.len())).map(empty).collect();
        for (&hand, card) in hands.iter().zip(cards()) {
            minibatches[hand].samples.extend_from_slice(card);
        }
        minibatches
    }

    pub(super) fn len(&self) -> usize {
        self.samples.len()
    }

    pub(super) fn decisions(&self) -> (Vec<Graph<'_>>, Vec<Label>) {
        self.samples.iter().map(|sample| (self.batch.graph(sample), sample.label())).unzip()
    }
}
