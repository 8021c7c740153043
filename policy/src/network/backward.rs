//! The derivative of the forward pass: the steps of `forward`, last to first.
//!
//! A name that starts with `d_` is the loss's gradient with respect to that activation, taken
//! before its ReLU or tanh.

use super::forward::{Forward, HeadOutputs};
use super::kernel::{Buffer, Finish, Kernel, Left, Product, Sparse, Start};
use super::layout::{ActorHalves, Head, Linear};
use super::weights::Network;
use super::wiring::Readout;
use crate::graphs::Graphs;
use crate::spec::Epsilon;

/// A network beside its weight matrices transposed, which is how the backward pass reads them.
#[derive(Debug)]
pub struct Transposed<'a> {
    network: &'a Network,
    weights: Buffer,
}

impl<'a> Transposed<'a> {
    pub fn new(network: &'a Network) -> Self {
        let layout = &network.layout;
        let mut weights = Buffer::default();
        let ActorHalves { of_node, of_graph } = layout.actor_halves();
        let others = layout.linears().filter(|linear| linear.weight != layout.actor.first.weight);
        weights.resize(layout.len);
        for linear in others.chain([&of_node, &of_graph]) {
            let rows = network.parameters[linear.weight.clone()].chunks(linear.outputs);
            let transposed = &mut weights[linear.weight.clone()];
            for (input, row) in rows.enumerate() {
                for (output, &weight) in row.iter().enumerate() {
                    transposed[output * linear.inputs + input] = weight;
                }
            }
        }
        Self { network, weights }
    }
}

/// The scratch memory of backward passes.
#[derive(Debug, Default)]
pub struct Backward {
    /// The transposes of the forward pass's matrices.
    readout: Readout,
    edges: Sparse,
    d_h: Buffer,
    d_hidden: Buffer,
    d_pooled: Buffer,
    /// Once the heads are passed, this memory holds the gradient of a layer's `gathered`.
    d_picked: Buffer,
    d_context: Buffer,
    head: HeadGradients,
}

#[derive(Debug, Default)]
struct HeadGradients {
    d_output: Buffer,
    d_second: Buffer,
    d_first: Buffer,
}

impl Backward {
    /// Adds to `gradient` the gradient of a loss with the given slopes at the logits and the
    /// values of `forward`, which last ran both heads of this network on `graphs`.
    pub fn run(
        &mut self,
        transposed: &Transposed,
        (graphs, forward): (&Graphs, &Forward),
        (d_logits, d_values): (&[f32], &[f32]),
        gradient: &mut [f32],
    ) {
        let Network { spec, layout, .. } = transposed.network;
        let dense_product = transposed.network.dense_product();
        let mut maps = Adjoints { kernel: forward.kernel, dense_product, transposed, gradient };
        let h = &forward.layers[spec.layers - 1].h;
        self.readout.transpose(&forward.wiring.readout, h.len() / spec.width);
        self.through_critic(&mut maps, forward, d_values);
        self.through_actor(&mut maps, forward, d_logits);
        self.through_readout(forward.kernel, h, spec.width);
        for k in (0..layout.layers.len()).rev() {
            let input = if k == 0 { &graphs.features[..] } else { &forward.layers[k - 1].h };
            self.through_layer(&mut maps, forward, k, input);
        }
    }

    /// Sets `d_pooled` to the critic's part of it.
    fn through_critic(&mut self, maps: &mut Adjoints, forward: &Forward, d_values: &[f32]) {
        let head = &maps.transposed.network.layout.critic;
        let d_pooled = self.d_pooled.resize(forward.pooled.len());
        let d_first = maps.rest_of_head(head, &forward.critic, d_values, &mut self.head);
        maps.accumulate(&head.first, &forward.pooled, d_first);
        maps.propagate(&head.first, Start::Zero, d_first, Finish::Plain, d_pooled);
    }

    /// Sets `d_picked`, and adds the actor's part to `d_pooled`.
    fn through_actor(&mut self, maps: &mut Adjoints, forward: &Forward, d_logits: &[f32]) {
        let Network { spec, layout, .. } = maps.transposed.network;
        let ActorHalves { of_node, of_graph } = layout.actor_halves();
        let d_first = maps.rest_of_head(&layout.actor, &forward.actor, d_logits, &mut self.head);

        let d_picked = self.d_picked.resize(forward.picked.len());
        maps.accumulate_weight(&of_node, &forward.picked, d_first);
        maps.propagate(&of_node, Start::Zero, d_first, Finish::Plain, d_picked);

        let d_context = self.d_context.resize(forward.pooled.len());
        let owner = Left::Sparse(&self.readout.owner);
        maps.kernel.product(Start::Zero, owner, (d_first, spec.width), Finish::Plain, d_context);
        maps.accumulate(&of_graph, &forward.pooled, d_context);
        maps.propagate(&of_graph, Start::Output, d_context, Finish::Plain, &mut self.d_pooled);
    }

    /// Sets `d_h` for the last layer, whose output is `h`.
    fn through_readout(&mut self, kernel: Kernel, h: &[f32], width: usize) {
        let pool = Left::Sparse(&self.readout.pool);
        let pick = Left::Sparse(&self.readout.pick);
        let d_h = self.d_h.resize(h.len());
        kernel.product(Start::Zero, pool, (&self.d_pooled, width), Finish::Plain, d_h);
        kernel.product(Start::Output, pick, (&self.d_picked, width), Finish::ReluSlope(h), d_h);
    }

    /// Takes `d_h` of layer `k`, and leaves that of the layer below, whose output is `input`.
    fn through_layer(&mut self, maps: &mut Adjoints, forward: &Forward, k: usize, input: &[f32]) {
        let Network { spec, layout, parameters } = maps.transposed.network;
        let layer = &layout.layers[k];
        let out = &forward.layers[k];
        let d_hidden = self.d_hidden.resize(out.hidden.len());
        maps.accumulate(&layer.second, &out.hidden, &self.d_h);
        maps.propagate(
            &layer.second,
            Start::Zero,
            &self.d_h,
            Finish::ReluSlope(&out.hidden),
            d_hidden,
        );
        maps.accumulate(&layer.first, &out.gathered, d_hidden);

        // The features need no gradient, so below the first layer only epsilon could need one.
        let learns_epsilon = spec.epsilon == Epsilon::Learned;
        if k == 0 && !learns_epsilon {
            return;
        }
        let d_gathered = self.d_picked.resize(out.gathered.len());
        maps.propagate(&layer.first, Start::Zero, d_hidden, Finish::Plain, d_gathered);
        let shared_gather = forward.wiring.sharing.layers.get(k).map(|shared| &shared.gather);
        if learns_epsilon {
            maps.gradient[layer.epsilon] +=
                epsilon_gradient(d_gathered, input, layer.first.inputs, shared_gather);
        }
        if k == 0 {
            return;
        }
        // A shared layer's matrix holds each node's own term, and the plain edges do not.
        let own = match shared_gather {
            Some(_) => Start::Zero,
            None => Start::Scaled(1.0 + parameters[layer.epsilon], d_gathered),
        };
        let gather = shared_gather.unwrap_or(&forward.wiring.edges);
        self.edges.transpose(gather, input.len() / spec.width);
        let back = Left::Sparse(&self.edges);
        let d_h = self.d_h.resize(input.len());
        maps.kernel.product(own, back, (d_gathered, spec.width), Finish::ReluSlope(input), d_h);
    }
}

/// The sum, over a layer's rows, of each one's gradient times its node's own row of `input`.
fn epsilon_gradient(
    d_gathered: &[f32],
    input: &[f32],
    width: usize,
    shared_gather: Option<&Sparse>,
) -> f32 {
    let own_row = |row: usize| match shared_gather {
        Some(gather) => {
            let (own, _) = gather.row(row)[0];
            own as usize
        }
        None => row,
    };
    let rows = d_gathered.chunks(width).enumerate();
    rows.map(|(row, d_row)| dot(d_row, &input[own_row(row) * width..])).sum()
}

/// The dot product of `a` and the start of `b`. It keeps independent sums, so that the compiler
/// may vectorise it.
fn dot(a: &[f32], b: &[f32]) -> f32 {
    const LANES: usize = 16;
    let mut sums = [0.0; LANES];
    for (a, b) in a.chunks(LANES).zip(b.chunks(LANES)) {
        for (sum, (a, b)) in sums.iter_mut().zip(a.iter().zip(b)) {
            *sum += a * b;
        }
    }
    sums.iter().sum()
}

/// The derivatives of the network's maps, as kernel calls.
struct Adjoints<'a> {
    kernel: Kernel,
    dense_product: Product,
    transposed: &'a Transposed<'a>,
    gradient: &'a mut [f32],
}

impl Adjoints<'_> {
    /// Adds the gradient of a map's weight, from its input `x` and its output's gradient.
    fn accumulate_weight(&mut self, linear: &Linear, x: &[f32], d_y: &[f32]) {
        let d_y = (d_y, linear.outputs);
        let out = &mut self.gradient[linear.weight.clone()];
        (self.dense_product)(self.kernel, Start::Output, Left::Columns(x), d_y, Finish::Plain, out);
    }

    /// Adds the gradients of a map's weight and bias.
    fn accumulate(&mut self, linear: &Linear, x: &[f32], d_y: &[f32]) {
        self.accumulate_weight(linear, x, d_y);
        let d_y = (d_y, linear.outputs);
        let out = &mut self.gradient[linear.bias.clone()];
        self.kernel.product(Start::Output, Left::Ones, d_y, Finish::Plain, out);
    }

    /// Carries a gradient from a map's output to its input.
    fn propagate(
        &self,
        linear: &Linear,
        start: Start,
        d_y: &[f32],
        slope: Finish,
        d_x: &mut [f32],
    ) {
        let weight = (&self.transposed.weights[linear.weight.clone()], linear.inputs);
        (self.dense_product)(self.kernel, start, Left::Rows(d_y), weight, slope, d_x);
    }

    /// Goes back through a head, as far as the output of its first map.
    fn rest_of_head<'s>(
        &mut self,
        head: &Head,
        out: &HeadOutputs,
        slopes: &[f32],
        scratch: &'s mut HeadGradients,
    ) -> &'s [f32] {
        let scale = self.transposed.network.spec.output_scale as f32;
        let d_output = scratch.d_output.resize(slopes.len());
        let d_second = scratch.d_second.resize(out.second.len());
        let d_first = scratch.d_first.resize(out.first.len());
        for (d_output, slope) in d_output.iter_mut().zip(slopes) {
            *d_output = slope * scale;
        }
        self.accumulate(&head.output, &out.second, d_output);
        self.propagate(
            &head.output,
            Start::Zero,
            d_output,
            Finish::TanhSlope(&out.second),
            d_second,
        );
        self.accumulate(&head.second, &out.first, d_second);
        self.propagate(&head.second, Start::Zero, d_second, Finish::TanhSlope(&out.first), d_first);
        d_first
    }
}
