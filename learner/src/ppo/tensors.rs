//! The network and the loss in plain tensor operations, differentiated by Candle's autograd.

use std::ops::Range;

use candle_core::{DType, Device, Result, Tensor, Var};
use jssp_policy::internal::{Epsilon, Graphs, Head, Layout, Linear, Network, Pooling, Spec};

use super::batch::{Minibatch, Sample};
use super::padded::{Padded, Uploaded, one_hot};
use super::{Losses, Objective};

/// Gradients are accumulated over slices of this many nodes, which bounds the memory that
/// autograd holds: about 3 GB on a GPU for the paper's network.
const GPU_SLICE_NODES: usize = 1 << 18;
const CPU_SLICE_NODES: usize = 1 << 11;

/// The GIN and its heads, as views into the flat parameters.
struct Gin<'a> {
    spec: Spec,
    layout: Layout,
    parameters: &'a Tensor,
}

impl Gin<'_> {
    fn slice(&self, place: &Range<usize>) -> Result<Tensor> {
        self.parameters.narrow(0, place.start, place.len())
    }

    /// Applies to the last dimension of a `[B, rows, inputs]` tensor.
    fn linear(&self, linear: &Linear, x: &Tensor) -> Result<Tensor> {
        let (batch, rows, inputs) = x.dims3()?;
        let weight = self.slice(&linear.weight)?.reshape((inputs, linear.outputs))?;
        let y = x.reshape((batch * rows, inputs))?.matmul(&weight)?;
        y.broadcast_add(&self.slice(&linear.bias)?)?.reshape((batch, rows, linear.outputs))
    }

    fn head(&self, head: &Head, x: &Tensor) -> Result<Tensor> {
        let x = self.linear(&head.first, x)?.tanh()?;
        let x = self.linear(&head.second, &x)?.tanh()?;
        self.linear(&head.output, &x)?.squeeze(2)? * self.spec.output_scale
    }

    /// The logits, `[B, C]`, and the values, `[B]`.
    fn forward(&self, graphs: &Padded) -> Result<(Tensor, Tensor)> {
        let operations = graphs.incidence.dim(1)?;
        let members =
            pooling(&graphs.incidence.t()?.contiguous()?, self.spec.view.machine_pooling())?;
        let mut h = graphs.features.clone();
        for layer in &self.layout.layers {
            let of_operations = h.narrow(1, 0, operations)?.contiguous()?;
            let of_machines = h.narrow(1, operations, h.dim(1)? - operations)?.contiguous()?;
            let shifted = of_operations.pad_with_zeros(1, 1, 0)?.narrow(1, 0, operations)?;
            let to_operations = (shifted.broadcast_mul(&graphs.follows)?
                + graphs.incidence.matmul(&of_machines)?)?;
            let neighbours = Tensor::cat(&[to_operations, members.matmul(&of_operations)?], 1)?;
            let epsilon = self.parameters.narrow(0, layer.epsilon, 1)?;
            let epsilon =
                if self.spec.epsilon == Epsilon::Fixed { epsilon.detach() } else { epsilon };
            let gathered = (h.broadcast_mul(&(epsilon + 1.0)?)? + neighbours)?;
            h = relu(&self.linear(&layer.second, &relu(&self.linear(&layer.first, &gathered)?)?)?)?;
        }
        let h_graph = pooling(&graphs.nodes, self.spec.pooling)?.matmul(&h)?;
        let h_candidates = graphs.picks.matmul(&h)?;
        let context = h_graph.broadcast_as(h_candidates.shape())?.contiguous()?;
        let logits = self.head(&self.layout.actor, &Tensor::cat(&[h_candidates, context], 2)?)?;
        Ok((logits, self.head(&self.layout.critic, &h_graph)?.squeeze(1)?))
    }
}

/// Candle's own has slope 1 at 0. PyTorch's has 0, as does the kernel.
fn relu(x: &Tensor) -> Result<Tensor> {
    x * x.detach().gt(0.0)?.to_dtype(DType::F32)?
}

/// Turns rows of 0s and 1s into the weights of a sum or a mean.
fn pooling(members: &Tensor, pooling: Pooling) -> Result<Tensor> {
    match pooling {
        Pooling::Sum => Ok(members.clone()),
        Pooling::Mean => members.broadcast_div(&members.sum_keepdim(2)?.maximum(1.0)?),
    }
}

fn extras(sample: &Sample) -> [f32; 4] {
    [sample.action as f32, sample.log_probability, sample.advantage, sample.target]
}

/// The sums over decisions of the loss, and of the fields of [`Losses`].
fn loss(gin: &Gin, graphs: &Padded, objective: Objective) -> Result<(Tensor, Tensor)> {
    let [action, old_log_p, advantage, target] =
        [0, 1, 2, 3].map(|column| graphs.extras.get_on_dim(1, column));
    let (clip, advantage) = (f64::from(objective.clip), advantage?);
    let (logits, values) = gin.forward(graphs)?;

    let logits = (logits + graphs.candidates.affine(1e9, -1e9)?)?;
    let logits = logits.broadcast_sub(&logits.detach().max_keepdim(1)?)?;
    let log_p = logits.broadcast_sub(&logits.exp()?.sum_keepdim(1)?.log()?)?;
    let entropy = (log_p.exp()? * &log_p)?.sum(1)?.neg()?;

    let log_ratio = ((one_hot(&action?, log_p.dim(1)?)? * &log_p)?.sum(1)? - old_log_p?)?;
    let ratio = log_ratio.exp()?;
    let plain = (&ratio * &advantage)?;
    let clipped = (ratio.detach().clamp(1.0 - clip, 1.0 + clip)? * &advantage)?;
    // `min`, spelled so that a tie takes the whole gradient of the plain term.
    let policy = plain.le(&clipped)?.where_cond(&plain, &clipped)?.neg()?;

    let error = (values - target?)?;
    let near = error.detach().clamp(-1.0, 1.0)?;
    let value = (&near * (error - (&near * 0.5)?)?)?;

    let total = ((&policy + (&value * f64::from(objective.value_weight))?)?
        - (&entropy * f64::from(objective.entropy_weight))?)?;
    let kl = ((&ratio - 1.0)? - log_ratio)?;
    let outside = (ratio - 1.0)?.abs()?.gt(clip)?.to_dtype(DType::F32)?;
    let terms = Tensor::stack(&[policy, value, entropy, kl, outside], 0)?.detach();
    Ok((total.sum_all()?, terms.sum(1)?))
}

pub(super) fn gradient(
    spec: Spec,
    parameters: &Var,
    minibatch: &Minibatch,
    objective: Objective,
) -> Result<(Tensor, Losses)> {
    let (device, count) = (parameters.device(), minibatch.len());
    let rows: Vec<_> = minibatch.samples.iter().map(|s| (minibatch.graph(s), extras(s))).collect();
    let uploaded = Uploaded::new(&rows, spec.view.features(), device)?;
    let gin = Gin { spec, layout: Layout::new(&spec), parameters };
    let slice_nodes = if device.is_cpu() { CPU_SLICE_NODES } else { GPU_SLICE_NODES };
    let slice = slice_nodes.div_ceil(uploaded.nodes());

    let (mut gradient, mut sums) =
        (parameters.zeros_like()?, Tensor::zeros(5, DType::F32, device)?);
    for first in (0..count).step_by(slice) {
        let (loss, terms) =
            loss(&gin, &uploaded.unpack(first, slice.min(count - first))?, objective)?;
        let Some(part) = (loss / count as f64)?.backward()?.remove(parameters) else {
            candle_core::bail!("the loss gave no gradient")
        };
        (gradient, sums) = ((gradient + part.detach())?, (sums + terms)?);
    }
    let means: Vec<f32> = (sums / count as f64)?.to_vec1()?;
    let [policy, value, entropy, approximate_kl, clip_fraction] = std::array::from_fn(|k| means[k]);
    Ok((gradient, Losses { policy, value, entropy, approximate_kl, clip_fraction }))
}

pub(super) fn evaluate(network: &Network, graphs: &Graphs) -> Result<(Vec<f32>, Vec<f32>)> {
    let Network { spec, layout, parameters } = network;
    let parameters = &Tensor::new(&parameters[..], &Device::Cpu)?;
    let rows: Vec<_> = graphs.iter().map(|graph| (graph, [0.0])).collect();
    let padded = Uploaded::new(&rows, spec.view.features(), &Device::Cpu)?.unpack(0, rows.len())?;
    let (logits, values) =
        Gin { spec: *spec, layout: layout.clone(), parameters }.forward(&padded)?;
    let logits = logits.to_vec2::<f32>()?.into_iter().zip(graphs.iter());
    let logits = logits.flat_map(|(row, graph)| row.into_iter().take(graph.candidates.len()));
    Ok((logits.collect(), values.to_vec1()?))
}
