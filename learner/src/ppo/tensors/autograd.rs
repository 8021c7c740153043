//! The network and the loss as the formulas have them, differentiated by Candle's autograd.

use candle_core::{DType, Device, Module, Result, Tensor, Var};
use candle_nn::loss::huber;
use candle_nn::ops::log_softmax;
use jssp_actor::{Label, Losses, Objective};
use jssp_policy::internal::{Epsilon, Graph, Head, Network, Pooling};

use super::gin::view;

/// Candle's own has slope 1 at 0.
fn relu(x: Tensor) -> Result<Tensor> {
    &x * x.gt(0.0)?.to_dtype(DType::F32)?
}

/// Nodes by nodes: the weight of each in-neighbour.
fn adjacency(graph: Graph, machine_pooling: Pooling) -> Result<Tensor> {
    let mut rows = vec![vec![0f32; graph.nodes()]; graph.nodes()];
    for (node, link) in graph.links.iter().enumerate() {
        let machine = graph.links.len() + link.machine as usize;
        let degree = graph.links.iter().filter(|other| other.machine == link.machine).count();
        (rows[node][machine], rows[machine][node]) = (1.0, machine_pooling.weight(degree));
        if link.follows {
            rows[node][node - 1] = 1.0;
        }
    }
    Tensor::new(rows, &Device::Cpu)
}

/// The logits and the value.
fn forward(network: &Network, parameters: &Tensor, graph: Graph) -> Result<(Tensor, Tensor)> {
    let Network { spec, layout, .. } = network;
    let linear = |map, x: Tensor| view(parameters, map)?.forward(&x);
    let edges = adjacency(graph, spec.view.machine_pooling())?;
    let mut h = Tensor::from_slice(graph.features, (graph.nodes(), ()), &Device::Cpu)?;
    for layer in &layout.layers {
        let epsilon = parameters.get(layer.epsilon)?;
        let epsilon = if spec.epsilon == Epsilon::Fixed { epsilon.detach() } else { epsilon };
        let gathered = (h.broadcast_mul(&(epsilon + 1.0)?)? + edges.matmul(&h)?)?;
        h = relu(linear(&layer.second, relu(linear(&layer.first, gathered)?)?)?)?;
    }
    let head = |Head { first, second, output }: &Head, x: &Tensor| {
        let x = view(parameters, second)?.forward(&view(parameters, first)?.forward(x)?.tanh()?)?;
        view(parameters, output)?.forward(&x.tanh()?)?.flatten_all()? * spec.output_scale
    };
    let h_graph = (h.sum_keepdim(0)? * f64::from(spec.pooling.weight(graph.nodes())))?;
    let h_candidates = h.index_select(&Tensor::new(graph.candidates, &Device::Cpu)?, 0)?;
    let pairs = Tensor::cat(&[&h_candidates, &h_graph.broadcast_as(h_candidates.shape())?], 1)?;
    Ok((head(&layout.actor, &pairs.contiguous()?)?, head(&layout.critic, &h_graph)?))
}

/// The gradient of the decisions' mean loss, and their mean losses.
pub(crate) fn gradient(
    network: &Network,
    objective: Objective,
    (graphs, labels): (&[Graph], &[Label]),
) -> Result<(Vec<f32>, Losses)> {
    let parameters = Var::new(&network.parameters[..], &Device::Cpu)?;
    let (mut sum, mut mean) = (parameters.zeros_like()?, Losses::default());
    let (clip, share) = (objective.clip, 1.0 / graphs.len() as f32);
    for (&graph, label) in graphs.iter().zip(labels) {
        let (logits, value) = forward(network, &parameters, graph)?;
        let log_p = log_softmax(&logits, 0)?;
        let entropy = (log_p.exp()? * &log_p)?.sum_all()?.neg()?;
        let ratio =
            (log_p.get(label.action as usize)? - f64::from(label.log_probability))?.exp()?;
        let gain = |ratio: &Tensor| ratio * f64::from(label.advantage);
        let policy = gain(&ratio)?.minimum(&gain(&ratio.clamp(1.0 - clip, 1.0 + clip)?)?)?.neg()?;
        let value = huber(&value, &Tensor::new(&[label.target], &Device::Cpu)?, 1.0)?;
        let loss = ((&policy + (&value * f64::from(objective.value_weight))?)?
            - (&entropy * f64::from(objective.entropy_weight))?)?;
        sum = (sum + loss.backward()?.get(&parameters).expect("it has a gradient").detach())?;

        let [policy, value, entropy, ratio] =
            [policy, value, entropy, ratio].map(|term| term.to_scalar::<f32>().unwrap());
        let approximate_kl = ratio - 1.0 - ratio.ln();
        let clip_fraction = f32::from((ratio - 1.0).abs() > clip);
        mean.add(Losses { policy, value, entropy, approximate_kl, clip_fraction }, share);
    }
    Ok(((sum * f64::from(share))?.to_vec1()?, mean))
}
