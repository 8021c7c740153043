//! One PPO update: epochs of minibatch gradient steps on a batch.

use std::sync::Arc;

use candle_core::{Tensor, Var};
use jssp_actor::{Gradient, Losses, PpoLoss, ShardGradients, Shards};
use jssp_core::{Rng, Stream};
use jssp_policy::internal::{Network, Spec};

use super::adam::{Adam, Moments};
use super::batch::{Batch, Minibatch};
use super::gradient_step::GradientStep;
use super::tensors;
use crate::config::Ppo;
use crate::device::Device;
use crate::error::Error;

const HOST: candle_core::Device = candle_core::Device::Cpu;
/// It keeps the clipping of a zero gradient finite. PyTorch's `clip_grad_norm_` has the same.
const NORM_EPSILON: f64 = 1e-6;

/// Where in its run an update stands.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    /// The number of updates before it.
    pub update: u64,
    /// The share of the budget that is left, from 0 to 1.
    pub budget_left: f64,
}

/// The parameters under training, as one flat Candle variable on the host, and Adam's state.
pub struct Optimiser {
    spec: Spec,
    ppo: Ppo,
    seed: u64,
    /// Where the tensor path runs, unless the kernel computes the gradients.
    tensor_device: Option<candle_core::Device>,
    parameters: Var,
    adam: Adam,
}

impl Optimiser {
    pub fn new(network: &Network, ppo: Ppo, seed: u64, device: Device) -> Result<Self, Error> {
        let parameters = Var::new(&network.parameters[..], &HOST)?;
        let adam = Adam::new(&parameters)?;
        let tensor_device = tensors::open_device(device)?;
        Ok(Self { spec: network.spec, ppo, seed, tensor_device, parameters, adam })
    }

    /// The inner loop of the paper's Algorithm 1: "optimize surrogate L wrt θ, with K epochs and
    /// minibatch size M". Returns the mean losses over all the steps.
    ///
    /// `gradient_of` differentiates a minibatch's mean loss at the current parameters.
    fn run_epochs<E: From<Error>>(
        &mut self,
        batch: &Arc<Batch>,
        progress: Progress,
        mut gradient_of: impl FnMut(&Self, Minibatch, PpoLoss) -> Result<Gradient, E>,
    ) -> Result<Losses, E> {
        let ppo = self.ppo;
        let learning_rate = ppo.learning_rate_at(progress.budget_left);
        let loss = PpoLoss {
            clip: ppo.clip as f32,
            value_weight: ppo.value_weight as f32,
            entropy_weight: ppo.entropy_weight_at(progress.budget_left) as f32,
        };
        let mut rng = Rng::new(Stream::Minibatches, &[self.seed, progress.update]);
        let mut mean_losses = Losses::default();

        for _ in 0..ppo.epochs {
            for minibatch in Minibatch::split(batch, ppo.minibatches, ppo.minibatch_unit, &mut rng)
            {
                let decisions = minibatch.len();
                let gradient = gradient_of(self, minibatch, loss)?;
                let clipped = self.clip_norm(&gradient, progress.update)?;
                self.adam.step(&self.parameters, &clipped, learning_rate).map_err(Error::from)?;

                let share_of_update = decisions as f32 / (batch.len() * ppo.epochs) as f32;
                mean_losses.add(gradient.losses.mean_over(decisions), share_of_update);
            }
        }
        Ok(mean_losses)
    }

    /// Learns from a batch, with the gradients computed in this process.
    pub fn update(&mut self, batch: &Arc<Batch>, progress: Progress) -> Result<Losses, Error> {
        self.run_epochs(batch, progress, Self::local_gradient)
    }

    /// Learns from a batch, with each gradient from `ask_actors`. If that fails, the parameters
    /// and Adam's state are as they were before the update.
    pub(crate) fn update_on_actors<E: From<Error>>(
        &mut self,
        batch: &Arc<Batch>,
        progress: Progress,
        mut ask_actors: impl FnMut(GradientStep) -> Result<Gradient, E>,
    ) -> Result<Losses, E> {
        let parameters_before = self.parameters.copy().map_err(Error::from)?.detach();
        let adam_before = self.adam.clone();
        let outcome = self.run_epochs(batch, progress, |optimiser, minibatch, loss| {
            ask_actors(GradientStep {
                update: progress.update,
                version: optimiser.adam.steps(),
                model: optimiser.network()?.into(),
                shards: Shards::new(optimiser.spec.view, minibatch.len()),
                minibatch,
                loss,
            })
        });
        if outcome.is_err() {
            self.parameters.set(&parameters_before).map_err(Error::from)?;
            self.adam = adam_before;
        }
        outcome
    }

    /// The gradient of the minibatch's mean loss, on the kernel or in tensor operations.
    pub(super) fn local_gradient(
        &self,
        minibatch: Minibatch,
        loss: PpoLoss,
    ) -> Result<Gradient, Error> {
        let network = self.network()?;
        let (graphs, experiences) = minibatch.graphs_and_experiences();
        if let Some(device) = &self.tensor_device {
            return Ok(tensors::gradient(device, &network, loss, &graphs, &experiences)?);
        }
        let shards = Shards::new(self.spec.view, graphs.len());
        let decision_at = |position: usize| (graphs[position], experiences[position]);
        Ok(ShardGradients::new(&network, loss, shards, decision_at).of_node(shards.all()))
    }

    /// The gradient, scaled down to a norm of `max_gradient_norm` if its own is larger.
    fn clip_norm(&self, gradient: &Gradient, update: u64) -> Result<Tensor, Error> {
        let gradient = Tensor::new(&gradient.slopes[..], &HOST)?;
        let norm = f64::from(gradient.sqr()?.sum_all()?.to_scalar::<f32>()?).sqrt();
        if !norm.is_finite() {
            return Err(Error::gradient_overflow(update));
        }
        let factor = (self.ppo.max_gradient_norm / (norm + NORM_EPSILON)).min(1.0);
        Ok((gradient * factor)?)
    }

    /// The current weights.
    pub fn network(&self) -> Result<Network, Error> {
        Ok(Network::new(self.spec, &self.parameters.to_vec1()?))
    }

    pub(crate) fn moments(&self) -> Result<Moments, Error> {
        Ok(self.adam.moments()?)
    }

    pub(crate) fn restore(&mut self, moments: &Moments) -> Result<(), Error> {
        Ok(self.adam.restore(moments)?)
    }
}
