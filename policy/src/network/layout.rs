//! The network's one definition: its layers, and their places in a flat parameter vector.

use std::ops::Range;

use crate::spec::Spec;

/// `y = x W + b`, with `W` stored row by row as `inputs` x `outputs`.
#[derive(Clone, Debug)]
pub struct Linear {
    pub inputs: usize,
    pub outputs: usize,
    pub weight: Range<usize>,
    pub bias: Range<usize>,
}

/// `h = relu(second(relu(first((1 + epsilon) h + neighbours))))`.
#[derive(Clone, Debug)]
pub struct Layer {
    pub epsilon: usize,
    pub first: Linear,
    pub second: Linear,
}

/// `output(tanh(second(tanh(first(x)))))`.
#[derive(Clone, Debug)]
pub struct Head {
    pub first: Linear,
    pub second: Linear,
    pub output: Linear,
}

/// The actor's first map as the sum of two, so that the graph's part is computed once for all its
/// candidates. Both name the one bias, which is added with `of_graph`.
pub(super) struct ActorHalves {
    /// The map of `h_v`.
    pub(super) of_node: Linear,
    /// The map of `h_G`.
    pub(super) of_graph: Linear,
}

/// The GIN layers and the two heads. The actor reads a candidate's embedding `h_v` and then its
/// graph's `h_G`. The critic reads `h_G`.
#[derive(Clone, Debug)]
pub struct Layout {
    pub layers: Vec<Layer>,
    pub actor: Head,
    pub critic: Head,
    /// The name, shape and place of every tensor.
    pub tensors: Vec<(String, Vec<usize>, Range<usize>)>,
    /// The length of the parameter vector. Gaps between tensors stay zero.
    pub len: usize,
}

/// The floats in a cache line. Each tensor starts on a line of its own.
const ALIGNMENT: usize = 16;

/// Gives each tensor the next free place in the parameter vector.
#[derive(Default)]
struct Allocator {
    tensors: Vec<(String, Vec<usize>, Range<usize>)>,
    len: usize,
}

impl Allocator {
    fn tensor(&mut self, name: String, shape: &[usize]) -> Range<usize> {
        let place = self.len..self.len + shape.iter().product::<usize>();
        self.len = place.end.next_multiple_of(ALIGNMENT);
        self.tensors.push((name, shape.to_vec(), place.clone()));
        place
    }

    fn linear(&mut self, name: &str, inputs: usize, outputs: usize) -> Linear {
        let weight = self.tensor(format!("{name}.weight"), &[inputs, outputs]);
        let bias = self.tensor(format!("{name}.bias"), &[outputs]);
        Linear { inputs, outputs, weight, bias }
    }

    fn head(&mut self, name: &str, inputs: usize, width: usize) -> Head {
        Head {
            first: self.linear(&format!("{name}.first"), inputs, width),
            second: self.linear(&format!("{name}.second"), width, width),
            output: self.linear(&format!("{name}.output"), width, 1),
        }
    }
}

impl Layout {
    pub fn new(spec: &Spec) -> Self {
        let width = spec.width;
        let mut allocator = Allocator::default();
        let mut layers = Vec::new();
        for k in 0..spec.layers {
            let inputs = if k == 0 { spec.view.features() } else { width };
            layers.push(Layer {
                epsilon: allocator.tensor(format!("gin.{k}.epsilon"), &[1]).start,
                first: allocator.linear(&format!("gin.{k}.first"), inputs, width),
                second: allocator.linear(&format!("gin.{k}.second"), width, width),
            });
        }
        let actor = allocator.head("actor", 2 * width, width);
        let critic = allocator.head("critic", width, width);
        Self { layers, actor, critic, tensors: allocator.tensors, len: allocator.len }
    }

    /// Every linear map: the layers', then the actor's, then the critic's.
    pub fn linears(&self) -> impl Iterator<Item = &Linear> {
        let layers = self.layers.iter().flat_map(|layer| [&layer.first, &layer.second]);
        let heads = [&self.actor, &self.critic].into_iter();
        layers.chain(heads.flat_map(|head| [&head.first, &head.second, &head.output]))
    }

    pub(super) fn actor_halves(&self) -> ActorHalves {
        let whole = &self.actor.first;
        let middle = whole.weight.start + whole.weight.len() / 2;
        let half = |weight| Linear { inputs: whole.inputs / 2, weight, ..whole.clone() };
        ActorHalves {
            of_node: half(whole.weight.start..middle),
            of_graph: half(middle..whole.weight.end),
        }
    }
}
