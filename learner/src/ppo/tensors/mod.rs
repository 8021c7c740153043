//! The GPU path: the network's passes as Candle's tensor operations, which also run on a CPU.
//!
//! | Module | Job |
//! | --- | --- |
//! | `packed` | Graphs end to end on a device, and sums over their edges |
//! | `gin` | The forward pass, and its derivative |
//! | `trial` | Compares one gradient with the SIMD kernel's before a device is trusted |
//! | `autograd` | The tests' oracle: one graph at a time, differentiated by Candle |
//!
//! The device does all that grows with the nodes. The loss of each decision and Adam stay on the
//! host, where they are the code of every other device, and cost no launches.

#[cfg(test)]
pub(super) mod autograd;
mod gin;
mod packed;
pub(super) mod trial;

use candle_core::{Device, Result};
use jssp_actor::{Gradient, Label, Losses, Objective};
use jssp_policy::internal::{Buffer, Graph, Graphs, Network, Spec};

use gin::Gin;
use packed::Packed;

/// A slice of a minibatch has at most this many nodes times layers times width, and a pass holds
/// about five floats for each: 2.7 GB on a GPU. On a CPU they should stay in cache.
const GPU_SLICE: usize = 1 << 27;
const CPU_SLICE: usize = 1 << 18;

/// How many of `graphs` go through the network together.
fn slice_len(spec: &Spec, graphs: &[Graph], device: &Device) -> usize {
    let largest = graphs.iter().map(Graph::nodes).max().unwrap_or(1) * spec.layers * spec.width;
    let most = if device.is_cpu() { CPU_SLICE } else { GPU_SLICE };
    (most / largest).max(1)
}

/// The gradient of the decisions' mean loss, and the sums of their losses.
pub(super) fn gradient(
    device: &Device,
    network: &Network,
    objective: Objective,
    (graphs, labels): (&[Graph], &[Label]),
) -> Result<Gradient> {
    let (gin, weight) = (Gin::new(network, device)?, 1.0 / graphs.len() as f32);
    let mut sum = Gradient { slopes: Buffer::default(), losses: Losses::default() };
    sum.slopes.resize(network.layout.len).fill(0.0);
    let len = slice_len(&network.spec, graphs, device);
    for (graphs, labels) in graphs.chunks(len).zip(labels.chunks(len)) {
        let packed = Packed::new(&network.spec, graphs, device)?;
        let pass = gin.forward(&packed)?;
        let (logits, values) = gin.outputs(&pass)?;
        let (mut d_logits, mut d_values, mut losses) = (Vec::new(), Vec::new(), Losses::default());
        for ((graph, label), value) in graphs.iter().zip(labels).zip(values) {
            let logits = &logits[d_logits.len()..][..graph.candidates.len()];
            let (own, d_value) = objective.differentiate(label, logits, value, &mut d_logits);
            d_values.push(d_value);
            losses.add(own, 1.0);
        }
        d_logits.iter_mut().chain(&mut d_values).for_each(|slope| *slope *= weight);
        gin.backward(&packed, pass, (&d_logits, &d_values), &mut sum.slopes)?;
        sum.losses.add(losses, 1.0);
    }
    Ok(sum)
}

/// The logits and values, on the CPU.
pub(super) fn evaluate(network: &Network, graphs: &Graphs) -> Result<(Vec<f32>, Vec<f32>)> {
    let (gin, graphs) = (Gin::new(network, &Device::Cpu)?, Vec::from_iter(graphs.iter()));
    gin.outputs(&gin.forward(&Packed::new(&network.spec, &graphs, &Device::Cpu)?)?)
}
