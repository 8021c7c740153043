//! A minibatch's gradient in tensor operations, a slice of graphs at a time.

use std::sync::{Mutex, PoisonError};

use candle_core::Device;
use jssp_actor::{Experience, Gradient, Losses, PpoLoss};
use jssp_policy::internal::{Buffer, Graph, Graphs, Network, Spec};

use super::gin::{Gin, Outputs};
use super::packed::Packed;
use crate::error::Error;

/// A slice of a minibatch has at most this many nodes times layers times width. A pass holds about
/// five floats for each, which is 2.7 GB on a GPU. On a CPU they should stay in cache.
const GPU_SLICE: usize = 1 << 27;
const CPU_SLICE: usize = 1 << 18;

/// The runs of a pool take turns on a GPU, so that it holds only one slice at a time.
static GPU_TURN: Mutex<()> = Mutex::new(());

/// How many of `graphs` go through the network together.
fn graphs_per_slice(spec: &Spec, graphs: &[Graph], device: &Device) -> usize {
    let most_nodes = graphs.iter().map(Graph::nodes).max().unwrap_or(1);
    let limit = if device.is_cpu() { CPU_SLICE } else { GPU_SLICE };
    (limit / (most_nodes * spec.layers * spec.width)).max(1)
}

/// The gradient of the decisions' mean loss, and the sums of their losses.
pub(crate) fn gradient(
    device: &Device,
    network: &Network,
    loss: PpoLoss,
    graphs: &[Graph],
    experiences: &[Experience],
) -> candle_core::Result<Gradient> {
    let _turn = (!device.is_cpu()).then(|| GPU_TURN.lock().unwrap_or_else(PoisonError::into_inner));
    let gin = Gin::new(network, device)?;
    let weight = 1.0 / graphs.len() as f32;
    let mut sum = Gradient { slopes: Buffer::default(), losses: Losses::default() };
    sum.slopes.resize(network.layout.len).fill(0.0);

    let slice = graphs_per_slice(&network.spec, graphs, device);
    for (graphs, experiences) in graphs.chunks(slice).zip(experiences.chunks(slice)) {
        let packed = Packed::new(&network.spec, graphs, device)?;
        let pass = gin.forward(&packed)?;
        let Outputs { logits, values } = gin.outputs(&pass)?;

        let mut d_logits = Vec::new();
        let mut d_values = Vec::new();
        let mut slice_losses = Losses::default();
        for (index, graph) in graphs.iter().enumerate() {
            let first_logit = d_logits.len();
            let logits = &logits[first_logit..first_logit + graph.candidates.len()];
            let experience = &experiences[index];
            let losses =
                loss.differentiate(experience, logits, values[index], &mut d_logits, &mut d_values);
            slice_losses.add(losses, 1.0);
        }
        for slope in d_logits.iter_mut().chain(&mut d_values) {
            *slope *= weight;
        }
        gin.backward(&packed, pass, &d_logits, &d_values, &mut sum.slopes)?;
        sum.losses.add(slice_losses, 1.0);
    }
    Ok(sum)
}

/// The logits and the values of the tensor path on the CPU, laid out as the kernel gives its own.
pub fn evaluate_with_tensors(
    network: &Network,
    graphs: &Graphs,
) -> Result<(Vec<f32>, Vec<f32>), Error> {
    let gin = Gin::new(network, &Device::Cpu)?;
    let graphs: Vec<Graph> = graphs.iter().collect();
    let pass = gin.forward(&Packed::new(&network.spec, &graphs, &Device::Cpu)?)?;
    let Outputs { logits, values } = gin.outputs(&pass)?;
    Ok((logits, values))
}
