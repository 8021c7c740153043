//! The GIN and its heads in tensor operations.
//!
//! The backward pass is written out. Candle's autograd clears and adds to a fresh tensor for each
//! operand of each operation, which is several times the launches and traffic of the derivative.

use candle_core::{Device, Module, Result, Tensor};
use jssp_policy::internal::{Epsilon, Head, Linear, Network};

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
    fn back(self, y: &Tensor, d_y: Tensor) -> Result<Tensor> {
        match self {
            // The slope at 0 is 0, as in PyTorch and the kernel.
            Self::Relu => d_y * y.sign()?,
            Self::Tanh => d_y * y.sqr()?.affine(-1.0, 1.0)?,
            Self::None => Ok(d_y),
        }
    }
}

/// The `linear` map of the flat `parameters`. It is a view, and copies nothing.
pub(super) fn view(parameters: &Tensor, linear: &Linear) -> Result<candle_nn::Linear> {
    let Linear { inputs, outputs, weight, bias } = linear;
    let weight = parameters.narrow(0, weight.start, weight.len())?.reshape((*inputs, *outputs))?;
    Ok(candle_nn::Linear::new(weight.t()?, Some(parameters.narrow(0, bias.start, bias.len())?)))
}

/// Parts of a gradient, each with its first place among the parameters.
type Parts = Vec<(usize, Tensor)>;

/// The input of a [`Perceptron`], and the output of each of its maps.
type Trace = Vec<Tensor>;

struct Perceptron<'a>(Vec<(&'a Linear, candle_nn::Linear, Activation)>);

impl<'a> Perceptron<'a> {
    fn new(parameters: &Tensor, maps: &[(&'a Linear, Activation)]) -> Result<Self> {
        let maps = maps.iter().map(|&(place, then)| Ok((place, view(parameters, place)?, then)));
        maps.collect::<Result<_>>().map(Self)
    }

    fn head(parameters: &Tensor, Head { first, second, output }: &'a Head) -> Result<Self> {
        use Activation::{None, Tanh};
        Self::new(parameters, &[(first, Tanh), (second, Tanh), (output, None)])
    }

    fn forward(&self, x: Tensor) -> Result<Trace> {
        let mut trace = vec![x];
        for (_, map, activation) in &self.0 {
            trace.push(activation.apply(map.forward(output(&trace))?)?);
        }
        Ok(trace)
    }

    /// Takes the slopes at its output, and returns those at its input.
    fn backward(
        &self,
        graphs: &Packed,
        trace: &Trace,
        mut slopes: Tensor,
        parts: &mut Parts,
    ) -> Result<Tensor> {
        for (k, (place, map, activation)) in self.0.iter().enumerate().rev() {
            let d_linear = activation.back(&trace[k + 1], slopes)?;
            parts.push((place.weight.start, trace[k].t()?.matmul(&d_linear)?.flatten_all()?));
            parts.push((place.bias.start, graphs.total(&d_linear)?.flatten_all()?));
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

/// A network on a device.
pub(super) struct Gin<'a> {
    network: &'a Network,
    layers: Vec<Perceptron<'a>>,
    actor: Perceptron<'a>,
    critic: Perceptron<'a>,
}

impl<'a> Gin<'a> {
    pub(super) fn new(network: &'a Network, device: &Device) -> Result<Self> {
        let (layout, parameters) = (&network.layout, Tensor::new(&network.parameters[..], device)?);
        let layers = layout.layers.iter().map(|layer| {
            let maps = [&layer.first, &layer.second].map(|map| (map, Activation::Relu));
            Perceptron::new(&parameters, &maps)
        });
        Ok(Self {
            network,
            layers: layers.collect::<Result<_>>()?,
            actor: Perceptron::head(&parameters, &layout.actor)?,
            critic: Perceptron::head(&parameters, &layout.critic)?,
        })
    }

    fn epsilon(&self, layer: usize) -> f32 {
        self.network.parameters[self.network.layout.layers[layer].epsilon]
    }

    /// The heads' outputs are scaled on the host, on their way down and their slopes' way up.
    fn scaled(&self, numbers: &[f32]) -> Vec<f32> {
        numbers.iter().map(|number| number * self.network.spec.output_scale as f32).collect()
    }

    pub(super) fn forward(&self, graphs: &Packed) -> Result<Pass> {
        let mut layers: Vec<Trace> = Vec::new();
        for (k, layer) in self.layers.iter().enumerate() {
            let h = layers.last().map_or(&graphs.features, output);
            layers.push(layer.forward(graphs.gather(h, self.epsilon(k), Direction::Forward)?)?);
        }
        let (candidates, pooled) = graphs.read_out(output(&layers[layers.len() - 1]))?;
        let (actor, critic) = (self.actor.forward(candidates)?, self.critic.forward(pooled)?);
        Ok(Pass { layers, actor, critic })
    }

    /// The logit of each candidate, and the value of each graph.
    pub(super) fn outputs(&self, pass: &Pass) -> Result<(Vec<f32>, Vec<f32>)> {
        let download = |trace| output(trace).flatten_all()?.to_vec1();
        Ok((self.scaled(&download(&pass.actor)?), self.scaled(&download(&pass.critic)?)))
    }

    /// Takes a loss's slopes at the [outputs](Self::outputs), and adds its gradient to `gradient`.
    pub(super) fn backward(
        &self,
        graphs: &Packed,
        Pass { mut layers, actor, critic }: Pass,
        (d_logits, d_values): (&[f32], &[f32]),
        gradient: &mut [f32],
    ) -> Result<()> {
        let (mut parts, device) = (Parts::new(), graphs.features.device());
        let upload = |d: &[f32]| Tensor::from_vec(self.scaled(d), (d.len(), 1), device);
        let d_candidates = self.actor.backward(graphs, &actor, upload(d_logits)?, &mut parts)?;
        let d_pooled = self.critic.backward(graphs, &critic, upload(d_values)?, &mut parts)?;
        let mut d_h = graphs.write_back(&d_candidates, &d_pooled)?;
        while let Some(trace) = layers.pop() {
            let k = layers.len();
            d_h = self.layers[k].backward(graphs, &trace, d_h, &mut parts)?;
            if self.network.spec.epsilon == Epsilon::Learned {
                let h = layers.last().map_or(&graphs.features, output);
                let slope = graphs.total(&(h * &d_h)?)?.sum(1)?;
                parts.push((self.network.layout.layers[k].epsilon, slope));
            }
            if k > 0 {
                d_h = graphs.gather(&d_h, self.epsilon(k), Direction::Backward)?;
            }
        }

        // Each download waits for the device, so there is one.
        let all = Tensor::cat(&Vec::from_iter(parts.iter().map(|(_, part)| part)), 0)?;
        let mut slopes = &all.to_vec1::<f32>()?[..];
        for (start, part) in &parts {
            let (own, rest) = slopes.split_at(part.elem_count());
            gradient[*start..].iter_mut().zip(own).for_each(|(sum, slope)| *sum += slope);
            slopes = rest;
        }
        Ok(())
    }
}
