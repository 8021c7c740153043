//! Proximal policy optimisation (Schulman et al. 2017). [`Optimiser::update`] is the algorithm.
//!
//! | Module | Job |
//! | --- | --- |
//! | `advantage` | GAE, and the baseline from an instance's other episodes |
//! | `batch` | An update's decisions, with their advantages |
//! | `tensors` | The network's passes in tensor operations: the GPU path |
//! | `step` | One gradient step, as work that actors can be leased |
//! | `adam` | Adam, with moments that a checkpoint can hold |
//!
//! On a CPU the passes run on the SIMD kernel: see [`jssp_actor::Shards`]. The loss is
//! [`Objective::differentiate`] on every device.

mod adam;
mod advantage;
#[cfg(test)]
mod authors;
mod batch;
mod step;
mod tensors;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use candle_core::{Tensor, Var};
pub use jssp_actor::Losses;
use jssp_actor::{Gradient, Objective, Shards, Summation};
use jssp_common::{Rng, Stream};
use jssp_policy::internal::{Graphs, Network, Spec};
use serde::{Deserialize, Serialize};

use crate::{BadInput, Device, Error};
use adam::Adam;
pub(crate) use adam::Moments;
pub use batch::Batch;
use batch::Minibatch;
pub(crate) use step::Step;

/// The `[ppo]` table.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Ppo {
    /// Episodes in each update's batch.
    pub episodes: u32,
    /// Episodes that share an instance, and are each other's baseline if there are several.
    pub episodes_per_instance: u32,
    pub epochs: usize,
    pub minibatches: usize,
    pub deal: Deal,
    pub normalise: Normalise,
    pub gamma: f64,
    pub lambda: f64,
    pub clip: f64,
    /// Adam's first rate.
    pub learning_rate: f64,
    /// The last share of the budget, over which the rate falls linearly to zero. 0 keeps it constant.
    pub decay_share: f64,
    /// The weight of the entropy bonus.
    pub entropy: f64,
    /// Whether that weight decays with the learning rate.
    pub decay_entropy: bool,
    /// The weight of the critic's smooth-L1 loss.
    pub value_weight: f64,
    pub max_gradient_norm: f64,
}

/// What is dealt at random into the minibatches.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Deal {
    Decisions,
    /// Whole episodes, so that actors replay each only once an epoch.
    Episodes,
}

/// The advantages that are brought to one standard deviation together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Normalise {
    Batch,
    /// Each instance's first, so that shops and objectives of any scale teach equally much.
    Instance,
}

impl Ppo {
    /// The factor on the learning rate, with the share `left` of the budget left.
    pub(crate) fn decay(&self, left: f64) -> f64 {
        if left < self.decay_share { left / self.decay_share } else { 1.0 }
    }
}

/// The parameters under training, as one flat Candle variable on the host, and Adam's state.
pub struct Optimiser {
    spec: Spec,
    ppo: Ppo,
    seed: u64,
    /// Where the tensor path runs, unless the kernel computes the gradients.
    tensors: Option<candle_core::Device>,
    parameters: Var,
    adam: Adam,
}

impl Optimiser {
    pub fn new(network: &Network, ppo: Ppo, seed: u64, device: Device) -> Result<Self, Error> {
        let parameters = Var::new(&network.parameters[..], &candle_core::Device::Cpu)?;
        let adam = Adam::new(&parameters)?;
        Ok(Self { spec: network.spec, ppo, seed, tensors: device.open()?, parameters, adam })
    }

    /// Learns from the batch of update number `update`, with the share `left` of the budget left.
    pub fn update(&mut self, batch: &Arc<Batch>, update: u64, left: f64) -> Result<Losses, Error> {
        self.learn(batch, update, left, Self::gradient)
    }

    /// Like [`Self::update`], with each gradient from `actors`. If they fail, nothing has changed.
    pub(crate) fn update_by<E: From<Error>>(
        &mut self,
        batch: &Arc<Batch>,
        (update, left): (u64, f64),
        mut actors: impl FnMut(Step) -> Result<Gradient, E>,
    ) -> Result<Losses, E> {
        let before = (self.parameters.copy().map_err(Error::from)?.detach(), self.adam.clone());
        let outcome = self.learn(batch, update, left, |this, minibatch, objective| {
            let (version, model) = (this.adam.steps(), this.network()?.into());
            let shards = Shards::new(this.spec.view, minibatch.len());
            let sum = actors(Step { update, version, model, shards, minibatch, objective })?;
            Ok(mean(&sum, shards.decisions as usize)?)
        });
        if outcome.is_err() {
            self.parameters.set(&before.0).map_err(Error::from)?;
            self.adam = before.1;
        }
        outcome
    }

    fn learn<E: From<Error>>(
        &mut self,
        batch: &Arc<Batch>,
        update: u64,
        left: f64,
        mut gradient: impl FnMut(&Self, Minibatch, Objective) -> Result<(Tensor, Losses), E>,
    ) -> Result<Losses, E> {
        let (ppo, decay) = (self.ppo, self.ppo.decay(left));
        let objective = Objective {
            clip: ppo.clip as f32,
            value_weight: ppo.value_weight as f32,
            entropy_weight: (ppo.entropy * if ppo.decay_entropy { decay } else { 1.0 }) as f32,
        };
        let mut rng = Rng::new(Stream::Minibatches, &[self.seed, update]);
        let mut means = Losses::default();
        for _ in 0..ppo.epochs {
            for minibatch in Minibatch::deal(batch, ppo.minibatches, ppo.deal, &mut rng) {
                let share = minibatch.len() as f32 / (batch.len() * ppo.epochs) as f32;
                let (gradient, losses) = gradient(self, minibatch, objective)?;
                self.descend(&gradient, ppo.learning_rate * decay, update)?;
                means.add(losses, share);
            }
        }
        Ok(means)
    }

    /// Clips `gradient`, and takes Adam's step.
    fn descend(&mut self, gradient: &Tensor, rate: f64, update: u64) -> Result<(), Error> {
        let norm = f64::from(gradient.sqr()?.sum_all()?.to_scalar::<f32>()?).sqrt();
        if !norm.is_finite() {
            return Err(Error::gradient_overflow(update));
        }
        let clipped = (gradient * (self.ppo.max_gradient_norm / (norm + 1e-6)).min(1.0))?;
        Ok(self.adam.step(&self.parameters, &clipped, rate)?)
    }

    /// The gradient of the minibatch's mean loss, computed in this process, and its mean losses.
    fn gradient(
        &self,
        minibatch: Minibatch,
        objective: Objective,
    ) -> Result<(Tensor, Losses), Error> {
        let (network, (graphs, labels)) = (self.network()?, minibatch.decisions());
        let sum = match &self.tensors {
            Some(device) => tensors::gradient(device, &network, objective, (&graphs, &labels))?,
            None => {
                let shards = Shards::new(self.spec.view, graphs.len());
                let decision = |position: usize| (graphs[position], labels[position]);
                Summation::new(&network, objective, shards, decision).node(0..shards.count)
            }
        };
        mean(&sum, graphs.len())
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

fn mean(sum: &Gradient, decisions: usize) -> Result<(Tensor, Losses), Error> {
    let mut losses = Losses::default();
    losses.add(sum.losses, 1.0 / decisions as f32);
    Ok((Tensor::new(&sum.slopes[..], &candle_core::Device::Cpu)?, losses))
}

impl Device {
    /// Fails unless the device is there, and gives the kernel's gradient for a network like `spec`.
    pub(crate) fn try_out(self, spec: Spec) -> Result<(), Error> {
        let Some(device) = self.open()? else { return Ok(()) };
        let name = self.name();
        tensors::trial::run(&device, spec)
            .map_err(|cause| BadInput::DeviceFailedTrial { device: self, cause })?;
        tracing::info!("--device {name} gives the CPU's gradient on a trial batch");
        Ok(())
    }

    /// Where the tensor path runs, if it does.
    fn open(self) -> Result<Option<candle_core::Device>, Error> {
        match self {
            Self::Cpu | Self::Actors => Ok(None),
            Self::CpuTensor => Ok(Some(candle_core::Device::Cpu)),
            Self::Cuda if cfg!(feature = "cuda") => Ok(Some(candle_core::Device::new_cuda(0)?)),
            Self::Cuda => Err(BadInput::NoGpuSupport.into()),
        }
    }
}

/// The logits and values of the tensor path, laid out as the SIMD kernel gives its own.
pub fn evaluate_with_tensors(
    network: &Network,
    graphs: &Graphs,
) -> Result<(Vec<f32>, Vec<f32>), Error> {
    Ok(tensors::evaluate(network, graphs)?)
}
