//! The GIN and its heads in tensor operations.
//!
//! The backward pass is written out. Candle's autograd clears and adds to a fresh tensor for each
//! operand of each operation, which is several times the launches and traffic of the derivative.

use candle_core::{Device, Module, Result, Tensor};
use jssp_policy::internal::{Epsilon, Head, Layer, Linear, Network};

use super::packed::{Direction, Packed};

#[derive(Clone, Copy)]
enum Activation {
    Relu,
    Tanh,
    None,
}

impl Activation {
    fn apply(self, x: Tensor) -> Result<Tensor> {
        match self {
            Self::Relu => x.relu(),
            Self::Tanh => x.tanh(),
            Self::None => Ok(x),
        }
    }

    /// The slopes at its input, from its output `y` and the slopes there.
    fn backward(self, y: &Tensor, d_y: Tensor) -> Result<Tensor> {
        match self {
            // The slope at 0 is 0, as in PyTorch and the kernel.
            Self::Relu => d_y * y.sign()?,
            Self::Tanh => d_y * y.sqr()?.affine(-1.0, 1.0)?,
            Self::None => Ok(d_y),
        }
    }
}

/// The map that `linear` locates in the flat `parameters`. It shares their memory.
pub(super) fn linear_map(parameters: &Tensor, linear: &Linear) -> Result<candle_nn::Linear> {
    let Linear { inputs, outputs, weight, bias } = linear;
    let weight = parameters.narrow(0, weight.start, weight.len())?.reshape((*inputs, *outputs))?;
    Ok(candle_nn::Linear::new(weight.t()?, Some(parameters.narrow(0, bias.start, bias.len())?)))
}

/// The slopes of some consecutive parameters, on the device.
struct GradientPart {
    /// The position of the first of them among all parameters.
    start: usize,
    slopes: Tensor,
}

/// The input of a [`Perceptron`], followed by the output of each of its dense layers.
type Trace = Vec<Tensor>;

/// A linear map and the activation after it.
struct Dense<'a> {
    /// Where its weights lie among the parameters.
    place: &'a Linear,
    map: candle_nn::Linear,
    activation: Activation,
}

impl<'a> Dense<'a> {
    fn new(parameters: &Tensor, place: &'a Linear, activation: Activation) -> Result<Self> {
        Ok(Self { place, map: linear_map(parameters, place)?, activation })
    }
}

struct Perceptron<'a> {
    layers: Vec<Dense<'a>>,
}

impl<'a> Perceptron<'a> {
    fn of_layer(parameters: &Tensor, layer: &'a Layer) -> Result<Self> {
        let layers = vec![
            Dense::new(parameters, &layer.first, Activation::Relu)?,
            Dense::new(parameters, &layer.second, Activation::Relu)?,
        ];
        Ok(Self { layers })
    }

    fn of_head(parameters: &Tensor, head: &'a Head) -> Result<Self> {
        let layers = vec![
            Dense::new(parameters, &head.first, Activation::Tanh)?,
            Dense::new(parameters, &head.second, Activation::Tanh)?,
            Dense::new(parameters, &head.output, Activation::None)?,
        ];
        Ok(Self { layers })
    }

    fn forward(&self, x: Tensor) -> Result<Trace> {
        let mut trace = vec![x];
        for Dense { map, activation, .. } in &self.layers {
            trace.push(activation.apply(map.forward(output(&trace))?)?);
        }
        Ok(trace)
    }

    /// Takes the slopes at its output, adds those of its weights to `parts`, and returns those at
    /// its input.
    fn backward(
        &self,
        graphs: &Packed,
        trace: &Trace,
        mut slopes: Tensor,
        parts: &mut Vec<GradientPart>,
    ) -> Result<Tensor> {
        for (k, Dense { place, map, activation }) in self.layers.iter().enumerate().rev() {
            let d_linear = activation.backward(&trace[k + 1], slopes)?;
            let d_weight = trace[k].t()?.matmul(&d_linear)?.flatten_all()?;
            let d_bias = graphs.total(&d_linear)?.flatten_all()?;
            parts.push(GradientPart { start: place.weight.start, slopes: d_weight });
            parts.push(GradientPart { start: place.bias.start, slopes: d_bias });
            slopes = d_linear.matmul(map.weight())?;
        }
        Ok(slopes)
    }
}

fn output(trace: &Trace) -> &Tensor {
    &trace[trace.len() - 1]
}

/// All that a forward pass computed.
pub(super) struct Pass {
    layers: Vec<Trace>,
    actor: Trace,
    critic: Trace,
}

/// The logit of each candidate, and the value of each graph.
pub(super) struct Outputs {
    pub(super) logits: Vec<f32>,
    pub(super) values: Vec<f32>,
}

/// A network on a device.
pub(super) struct Gin<'a> {
    network: &'a Network,
    layers: Vec<Perceptron<'a>>,
    actor: Perceptron<'a>,
    critic: Perceptron<'a>,
}

impl<'a> Gin<'a> {
    pub(super) fn new(network: &'a Network, device: &Device) -> Result<Self> {
        let layout = &network.layout;
        let parameters = Tensor::new(&network.parameters[..], device)?;
        let layers = layout.layers.iter().map(|layer| Perceptron::of_layer(&parameters, layer));
        Ok(Self {
            network,
            layers: layers.collect::<Result<_>>()?,
            actor: Perceptron::of_head(&parameters, &layout.actor)?,
            critic: Perceptron::of_head(&parameters, &layout.critic)?,
        })
    }

    fn epsilon(&self, layer: usize) -> f32 {
        self.network.parameters[self.network.layout.layers[layer].epsilon]
    }

    /// Applies `output_scale` on the host: to the heads' outputs, or to the slopes at them.
    fn scaled(&self, numbers: &[f32]) -> Vec<f32> {
        numbers.iter().map(|number| number * self.network.spec.output_scale as f32).collect()
    }

    pub(super) fn forward(&self, graphs: &Packed) -> Result<Pass> {
        let mut layers: Vec<Trace> = Vec::new();
        for (k, layer) in self.layers.iter().enumerate() {
            let h = layers.last().map_or(&graphs.features, output);
            layers.push(layer.forward(graphs.aggregate(
                h,
                self.epsilon(k),
                Direction::Forward,
            )?)?);
        }
        let (candidates, pooled) = graphs.read_out(output(&layers[layers.len() - 1]))?;
        let actor = self.actor.forward(candidates)?;
        let critic = self.critic.forward(pooled)?;
        Ok(Pass { layers, actor, critic })
    }

    pub(super) fn outputs(&self, pass: &Pass) -> Result<Outputs> {
        let download = |trace| output(trace).flatten_all()?.to_vec1();
        Ok(Outputs {
            logits: self.scaled(&download(&pass.actor)?),
            values: self.scaled(&download(&pass.critic)?),
        })
    }

    /// Takes a loss's slopes at the [outputs](Self::outputs), and adds its gradient to `gradient`.
    pub(super) fn backward(
        &self,
        graphs: &Packed,
        Pass { mut layers, actor, critic }: Pass,
        d_logits: &[f32],
        d_values: &[f32],
        gradient: &mut [f32],
    ) -> Result<()> {
        let mut parts = Vec::new();
        let device = graphs.features.device();
        let upload = |d: &[f32]| Tensor::from_vec(self.scaled(d), (d.len(), 1), device);
        let d_candidates = self.actor.backward(graphs, &actor, upload(d_logits)?, &mut parts)?;
        let d_pooled = self.critic.backward(graphs, &critic, upload(d_values)?, &mut parts)?;
        let mut d_h = graphs.read_out_backward(&d_candidates, &d_pooled)?;
        while let Some(trace) = layers.pop() {
            let k = layers.len();
            d_h = self.layers[k].backward(graphs, &trace, d_h, &mut parts)?;
            if self.network.spec.epsilon == Epsilon::Learned {
                let h = layers.last().map_or(&graphs.features, output);
                let slope = graphs.total(&(h * &d_h)?)?.sum(1)?;
                parts.push(GradientPart {
                    start: self.network.layout.layers[k].epsilon,
                    slopes: slope,
                });
            }
            if k > 0 {
                d_h = graphs.aggregate(&d_h, self.epsilon(k), Direction::Backward)?;
            }
        }

        add_parts(&parts, gradient)
    }
}

/// Adds the parts to `gradient` on the host. Each download waits for the device, so there is one.
fn add_parts(parts: &[GradientPart], gradient: &mut [f32]) -> Result<()> {
    let tensors: Vec<&Tensor> = parts.iter().map(|part| &part.slopes).collect();
    let downloaded: Vec<f32> = Tensor::cat(&tensors, 0)?.to_vec1()?;
    let mut rest = &downloaded[..];
    for part in parts {
        let (slopes, later) = rest.split_at(part.slopes.elem_count());
        for (sum, slope) in gradient[part.start..].iter_mut().zip(slopes) {
            *sum += slope;
        }
        rest = later;
    }
    Ok(())
}
