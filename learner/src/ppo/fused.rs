//! The loss as one Candle custom operation with its own backward, for the CPU.
//!
//! Stock autograd writes every activation of the whole minibatch to memory and reads it back.
//! Here a few graphs at a time go forward, through the loss and backward while they are in cache.
//! The minibatch is cut into shards by its size alone, and the shards' gradients are summed in
//! order, so the result does not depend on the number of threads.

use std::cell::RefCell;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use candle_core::{CpuStorage, CustomOp1, Layout, Result, Shape, Tensor, Var};
use jssp_policy::internal::{
    Backward, Buffer, Forward, Graphs, Heads, Kernel, Network, Spec, Transposed, log_softmax_offset,
};
use rayon::prelude::*;

use super::batch::{Minibatch, Sample};
use super::{Losses, Objective};

/// A chunk is run once it has this many nodes.
const CHUNK_NODES: usize = 160;
/// A shard has enough nodes to pay for clearing and summing a gradient of its own.
const SHARD_NODES: usize = 1024;
const MAX_SHARDS: usize = 128;

/// Each shard's gradient, kept from one minibatch to the next.
pub(super) type Shards = Arc<Mutex<Vec<Buffer>>>;

pub(super) fn gradient(
    spec: Spec,
    parameters: &Var,
    minibatch: Minibatch,
    objective: Objective,
    shards: &Shards,
) -> Result<(Tensor, Losses)> {
    let (shards, outcome) = (shards.clone(), Arc::new(OnceLock::new()));
    let operation = FusedLoss { spec, minibatch, objective, shards, outcome: outcome.clone() };
    let gradient = parameters.apply_op1(operation)?.backward()?.remove(parameters);
    match (gradient, outcome.get()) {
        (Some(gradient), Some(&(_, losses))) => Ok((gradient, losses)),
        _ => candle_core::bail!("the fused loss gave no gradient"),
    }
}

/// From the flat parameters to the scalar loss.
struct FusedLoss {
    spec: Spec,
    minibatch: Minibatch,
    objective: Objective,
    shards: Shards,
    /// The forward pass finds the gradient too, and leaves it here.
    outcome: Arc<OnceLock<(Vec<f32>, Losses)>>,
}

impl CustomOp1 for FusedLoss {
    fn name(&self) -> &'static str {
        "fused-ppo-loss"
    }

    fn cpu_fwd(&self, storage: &CpuStorage, layout: &Layout) -> Result<(CpuStorage, Shape)> {
        let Some((start, end)) = layout.contiguous_offsets() else {
            candle_core::bail!("the parameters are not contiguous")
        };
        let network = Network::new(self.spec, &storage.as_slice::<f32>()?[start..end]);
        let (_, losses) = self.outcome.get_or_init(|| self.run(&network));
        let Objective { value_weight, entropy_weight, .. } = self.objective;
        let loss = losses.policy + value_weight * losses.value - entropy_weight * losses.entropy;
        Ok((CpuStorage::F32(vec![loss]), Shape::from(())))
    }

    fn bwd(&self, parameters: &Tensor, _loss: &Tensor, slope: &Tensor) -> Result<Option<Tensor>> {
        let slope = f64::from(slope.to_scalar::<f32>()?);
        let scaled = |(gradient, _): &(Vec<f32>, _)| {
            Tensor::new(&gradient[..], parameters.device())? * slope
        };
        self.outcome.get().map(scaled).transpose()
    }
}

/// One thread's memory.
struct Scratch {
    graphs: Graphs,
    forward: Forward,
    backward: Backward,
    d_logits: Vec<f32>,
    d_values: Vec<f32>,
}

thread_local! {
    static SCRATCH: RefCell<Scratch> = RefCell::new(Scratch {
        graphs: Graphs::default(),
        forward: Forward::new(Kernel::fastest()),
        backward: Backward::default(),
        d_logits: Vec::new(),
        d_values: Vec::new(),
    });
}

impl FusedLoss {
    fn run(&self, network: &Network) -> (Vec<f32>, Losses) {
        let Minibatch { batch, samples } = &self.minibatch;
        let nodes = batch.nodes() * samples.len() / batch.len();
        let count = (nodes / SHARD_NODES).clamp(1, MAX_SHARDS).next_multiple_of(2);
        let parts = samples.par_chunks(samples.len().div_ceil(count));
        let mut shards = self.shards.lock().unwrap_or_else(PoisonError::into_inner);
        let missing = parts.len().saturating_sub(shards.len());
        shards.extend((0..missing).map(|_| Buffer::default()));

        let transposed = Transposed::new(network);
        let parts = parts.zip(&mut shards[..]).with_max_len(1).map(|(samples, gradient)| {
            gradient.resize(network.layout.len).fill(0.0);
            SCRATCH.with_borrow_mut(|scratch| {
                self.shard(network, &transposed, samples, scratch, gradient)
            })
        });
        let sums: Vec<Losses> = parts.collect();

        let (mut gradient, mut losses) = (vec![0.0; network.layout.len], Losses::default());
        for (&sum, shard) in sums.iter().zip(shards.iter()) {
            losses.add(sum, 1.0 / samples.len() as f32);
            gradient.iter_mut().zip(shard.iter()).for_each(|(total, part)| *total += part);
        }
        (gradient, losses)
    }

    /// Adds the samples' part of the gradient, and returns the sums of their losses.
    fn shard(
        &self,
        network: &Network,
        transposed: &Transposed,
        mut samples: &[Sample],
        Scratch { graphs, forward, backward, d_logits, d_values }: &mut Scratch,
        gradient: &mut [f32],
    ) -> Losses {
        let (mut sums, weight) = (Losses::default(), 1.0 / self.minibatch.len() as f32);
        while !samples.is_empty() {
            graphs.clear();
            while graphs.nodes() < CHUNK_NODES && graphs.len() < samples.len() {
                graphs.push(self.minibatch.graph(&samples[graphs.len()]));
            }
            forward.run(network, graphs, Heads::Both);
            d_logits.clear();
            d_values.clear();
            for ((graph, sample), &value) in graphs.iter().zip(samples).zip(forward.values()) {
                let logits = &forward.logits()[d_logits.len()..][..graph.candidates.len()];
                let (losses, d_value) =
                    differentiate(self.objective, sample, logits, value, d_logits);
                d_values.push(d_value);
                sums.add(losses, 1.0);
            }
            d_logits.iter_mut().chain(&mut *d_values).for_each(|slope| *slope *= weight);
            backward.run(transposed, (graphs, forward), (d_logits, d_values), gradient);
            samples = &samples[graphs.len()..];
        }
        sums
    }
}

/// One decision's losses and the loss's slope at its value. Appends the slopes at its logits.
fn differentiate(
    Objective { clip, value_weight, entropy_weight }: Objective,
    sample: &Sample,
    logits: &[f32],
    value: f32,
    d_logits: &mut Vec<f32>,
) -> (Losses, f32) {
    let (offset, first) = (log_softmax_offset(logits), d_logits.len());
    // Below this a probability changes nothing, and its products would be slow subnormal numbers.
    const NEGLIGIBLE: f32 = -40.0;
    let probability = |log_p: f32| if log_p < NEGLIGIBLE { 0.0 } else { log_p.exp() };
    d_logits.extend(logits.iter().map(|logit| probability(logit - offset)));
    let slopes = &mut d_logits[first..];
    let entropy = -slopes.iter().zip(logits).map(|(p, logit)| p * (logit - offset)).sum::<f32>();

    let log_ratio = logits[sample.action as usize] - offset - sample.log_probability;
    let ratio = log_ratio.exp();
    let plain = ratio * sample.advantage;
    let clipped = ratio.clamp(1.0 - clip, 1.0 + clip) * sample.advantage;
    let d_log_ratio = if plain <= clipped { -plain } else { 0.0 };
    for (slope, logit) in slopes.iter_mut().zip(logits) {
        *slope *= entropy_weight * (logit - offset + entropy) - d_log_ratio;
    }
    slopes[sample.action as usize] += d_log_ratio;

    let error = value - sample.target;
    let near = error.clamp(-1.0, 1.0);
    let losses = Losses {
        policy: -plain.min(clipped),
        value: near * (error - 0.5 * near),
        entropy,
        approximate_kl: ratio - 1.0 - log_ratio,
        clip_fraction: f32::from((ratio - 1.0).abs() > clip),
    };
    (losses, value_weight * near)
}
