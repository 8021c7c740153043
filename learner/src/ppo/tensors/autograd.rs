//! The network and the loss as the formulas have them, differentiated by Candle's autograd.

use candle_core::{DType, Device, Module, Result, Tensor, Var};
use candle_nn::loss::huber;
use candle_nn::ops::log_softmax;
use jssp_actor::{Experience, Losses, PpoLoss};
use jssp_policy::internal::{Epsilon, Graph, Head, Network, Pooling};

use super::gin::linear_map;

/// Candle's own ReLU has slope 1 at 0, where the kernel's has slope 0.
fn relu(x: Tensor) -> Result<Tensor> {
    &x * x.gt(0.0)?.to_dtype(DType::F32)?
}

/// A row for each node, with the weight of each edge into it. It reads the links itself, so that
/// it also checks `Graph::visit_edges`.
fn adjacency(graph: Graph, machine_pooling: Pooling) -> Result<Tensor> {
    let mut rows = vec![vec![0f32; graph.nodes()]; graph.nodes()];
    for (node, link) in graph.links.iter().enumerate() {
        let machine = graph.links.len() + link.machine as usize;
        let degree = graph.links.iter().filter(|other| other.machine == link.machine).count();
        rows[node][machine] = 1.0;
        rows[machine][node] = machine_pooling.weight(degree);
        if link.follows {
            rows[node][node - 1] = 1.0;
        }
    }
    Tensor::new(rows, &Device::Cpu)
}

/// The logits and the value.
fn forward(network: &Network, parameters: &Tensor, graph: Graph) -> Result<(Tensor, Tensor)> {
    let Network { spec, layout, .. } = network;
    let linear = |map, x: Tensor| linear_map(parameters, map)?.forward(&x);
    let edges = adjacency(graph, spec.view.machine_pooling())?;
    let mut h = Tensor::from_slice(graph.features, (graph.nodes(), ()), &Device::Cpu)?;
    for layer in &layout.layers {
        let epsilon = parameters.get(layer.epsilon)?;
        let epsilon = if spec.epsilon == Epsilon::Fixed { epsilon.detach() } else { epsilon };
        let gathered = (h.broadcast_mul(&(epsilon + 1.0)?)? + edges.matmul(&h)?)?;
        h = relu(linear(&layer.second, relu(linear(&layer.first, gathered)?)?)?)?;
    }
    let head = |Head { first, second, output }: &Head, x: &Tensor| {
        let x = linear_map(parameters, second)?
            .forward(&linear_map(parameters, first)?.forward(x)?.tanh()?)?;
        linear_map(parameters, output)?.forward(&x.tanh()?)?.flatten_all()? * spec.output_scale
    };
    let h_graph = (h.sum_keepdim(0)? * f64::from(spec.pooling.weight(graph.nodes())))?;
    let h_candidates = h.index_select(&Tensor::new(graph.candidates, &Device::Cpu)?, 0)?;
    let pairs = Tensor::cat(&[&h_candidates, &h_graph.broadcast_as(h_candidates.shape())?], 1)?;
    Ok((head(&layout.actor, &pairs.contiguous()?)?, head(&layout.critic, &h_graph)?))
}

/// The gradient of the decisions' mean loss, and their mean losses.
pub(crate) fn gradient(
    network: &Network,
    loss: PpoLoss,
    graphs: &[Graph],
    experiences: &[Experience],
) -> Result<(Vec<f32>, Losses)> {
    let parameters = Var::new(&network.parameters[..], &Device::Cpu)?;
    let mut sum = parameters.zeros_like()?;
    let mut mean = Losses::default();
    let clip = loss.clip;
    let share = 1.0 / graphs.len() as f32;
    for (&graph, experience) in graphs.iter().zip(experiences) {
        let (logits, value) = forward(network, &parameters, graph)?;
        let log_p = log_softmax(&logits, 0)?;
        let entropy = (log_p.exp()? * &log_p)?.sum_all()?.neg()?;
        let ratio = (log_p.get(experience.action as usize)?
            - f64::from(experience.log_probability))?
        .exp()?;
        let gain = |ratio: &Tensor| ratio * f64::from(experience.advantage);
        let policy = gain(&ratio)?.minimum(&gain(&ratio.clamp(1.0 - clip, 1.0 + clip)?)?)?.neg()?;
        let value = huber(&value, &Tensor::new(&[experience.value_target], &Device::Cpu)?, 1.0)?;
        let total = ((&policy + (&value * f64::from(loss.value_weight))?)?
            - (&entropy * f64::from(loss.entropy_weight))?)?;
        sum = (sum + total.backward()?.get(&parameters).expect("it has a gradient").detach())?;

        let [policy, value, entropy, ratio] =
            [policy, value, entropy, ratio].map(|term| term.to_scalar::<f32>().unwrap());
        let approximate_kl = ratio - 1.0 - ratio.ln();
        let clip_fraction = f32::from((ratio - 1.0).abs() > clip);
        mean.add(Losses { policy, value, entropy, approximate_kl, clip_fraction }, share);
    }
    Ok(((sum * f64::from(share))?.to_vec1()?, mean))
}
