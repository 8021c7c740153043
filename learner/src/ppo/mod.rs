//! Proximal policy optimisation (Schulman et al. 2017). [`Optimiser::update`] is the algorithm.
//!
//! | Module | Job |
//! | --- | --- |
//! | `advantage` | GAE, and the baseline from an instance's other episodes |
//! | `batch` | An update's decisions, with their advantages |
//! | `tensors` | The network and the loss in plain tensor operations: the GPU path, and the oracle |
//! | `padded` | A minibatch in the padded layout of that path |
//! | `fused` | The same loss as one custom operation on the SIMD kernel: the CPU path |
//! | `adam` | Adam, with moments that a checkpoint can hold |

mod adam;
mod advantage;
mod batch;
mod fused;
mod padded;
mod tensors;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use candle_core::{Tensor, Var};
use jssp_common::{Rng, Stream};
use jssp_policy::internal::{Forward, Graphs, Heads, Kernel, Network, Spec};
use serde::{Deserialize, Serialize};

use crate::Error;
use adam::Adam;
pub(crate) use adam::Moments;
pub use batch::Batch;
use batch::Minibatch;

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
    pub gamma: f64,
    pub lambda: f64,
    pub clip: f64,
    /// Adam's first rate; it decays linearly to zero.
    pub learning_rate: f64,
    /// The weight of the entropy bonus.
    pub entropy: f64,
    /// Whether that weight decays with the learning rate.
    pub decay_entropy: bool,
    /// The weight of the critic's smooth-L1 loss.
    pub value_weight: f64,
    pub max_gradient_norm: f64,
}

/// Where the update is computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Device {
    /// The fused operation.
    Cpu,
    /// The GPU's tensor operations, on the CPU: slow, but it tries that path without a GPU.
    CpuTensor,
    Cuda,
}

/// The loss is `policy + value_weight * value - entropy_weight * entropy`.
#[derive(Clone, Copy, Debug)]
struct Objective {
    clip: f32,
    value_weight: f32,
    entropy_weight: f32,
}

/// Means over decisions.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Losses {
    pub policy: f32,
    pub value: f32,
    pub entropy: f32,
    /// An estimate of the divergence from the policy that played: `ratio - 1 - ln ratio`.
    pub approximate_kl: f32,
    /// The share of ratios outside the clip range.
    pub clip_fraction: f32,
}

impl Losses {
    fn add(&mut self, other: Self, weight: f32) {
        self.policy += weight * other.policy;
        self.value += weight * other.value;
        self.entropy += weight * other.entropy;
        self.approximate_kl += weight * other.approximate_kl;
        self.clip_fraction += weight * other.clip_fraction;
    }
}

/// The parameters under training, as one flat Candle variable, and Adam's state.
pub struct Optimiser {
    spec: Spec,
    ppo: Ppo,
    seed: u64,
    device: Device,
    parameters: Var,
    adam: Adam,
    shards: fused::Shards,
}

impl Optimiser {
    pub fn new(network: &Network, ppo: Ppo, seed: u64, device: Device) -> Result<Self, Error> {
        let parameters = Var::new(&network.parameters[..], &device.open()?)?;
        let (adam, shards) = (Adam::new(&parameters)?, fused::Shards::default());
        Ok(Self { spec: network.spec, ppo, seed, device, parameters, adam, shards })
    }

    /// Learns from the batch of update number `update`, with the share `left` of the budget left.
    pub fn update(&mut self, batch: Batch, update: u64, left: f64) -> Result<Losses, Error> {
        let ppo = self.ppo;
        let objective = Objective {
            clip: ppo.clip as f32,
            value_weight: ppo.value_weight as f32,
            entropy_weight: (ppo.entropy * if ppo.decay_entropy { left } else { 1.0 }) as f32,
        };
        let (batch, mut rng) =
            (Arc::new(batch), Rng::new(Stream::Minibatches, &[self.seed, update]));
        let mut mean = Losses::default();
        for _ in 0..ppo.epochs {
            for minibatch in Minibatch::deal(&batch, ppo.minibatches, &mut rng) {
                let share = minibatch.len() as f32 / (batch.len() * ppo.epochs) as f32;
                let (gradient, losses) = self.gradient(minibatch, objective)?;
                let norm = f64::from(gradient.sqr()?.sum_all()?.to_scalar::<f32>()?).sqrt();
                if !norm.is_finite() {
                    return Err(Error::Diverged { update, cause: "the gradient is not finite" });
                }
                let clipped = (gradient * (ppo.max_gradient_norm / (norm + 1e-6)).min(1.0))?;
                self.adam.step(&self.parameters, &clipped, ppo.learning_rate * left)?;
                mean.add(losses, share);
            }
        }
        if !self.gives_finite_outputs(&batch.some_graphs())? {
            return Err(Error::Diverged { update, cause: "the network's output is not finite" });
        }
        Ok(mean)
    }

    /// A finite step can still lead to weights that overflow, which no actor could play.
    fn gives_finite_outputs(&self, graphs: &Graphs) -> Result<bool, Error> {
        if graphs.is_empty() {
            return Ok(true);
        }
        let mut forward = Forward::new(Kernel::fastest());
        forward.run(&self.network()?, graphs, Heads::Both);
        Ok(forward.is_finite())
    }

    fn gradient(
        &self,
        minibatch: Minibatch,
        objective: Objective,
    ) -> Result<(Tensor, Losses), Error> {
        let (spec, parameters) = (self.spec, &self.parameters);
        Ok(match self.device {
            Device::Cpu => fused::gradient(spec, parameters, minibatch, objective, &self.shards)?,
            Device::CpuTensor | Device::Cuda => {
                tensors::gradient(spec, parameters, &minibatch, objective)?
            }
        })
    }

    /// The current weights, on the host.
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

impl Device {
    pub(crate) fn open(self) -> Result<candle_core::Device, Error> {
        match self {
            Self::Cpu | Self::CpuTensor => Ok(candle_core::Device::Cpu),
            Self::Cuda if cfg!(feature = "cuda") => Ok(candle_core::Device::new_cuda(0)?),
            Self::Cuda => Err(Error::Invalid(
                "--device cuda: this build has no GPU support; install the CUDA toolkit, then \
                 `cargo install --locked --path cli --features cuda`"
                    .to_owned(),
            )),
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
