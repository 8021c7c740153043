//! The derivative of the forward pass: `gin.rs` read from the bottom up.
//!
//! A name that starts with `d_` is the loss's gradient with respect to that activation, taken
//! before its ReLU or tanh.

use super::forward::{Forward, HeadOutputs};
use super::kernel::{Buffer, Finish, Kernel, Left, Sparse, Start};
use super::layout::{Head, Linear};
use super::weights::Network;
use super::wiring::{Readout, Wiring};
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
        let (layout, mut weights) = (&network.layout, Buffer::default());
        let halves = layout.actor_halves();
        let others = layout.linears().filter(|linear| linear.weight != layout.actor.first.weight);
        weights.resize(layout.len);
        for linear in others.chain(&halves) {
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
    readout: Readout,
    edges: Sparse,
    d_h: Buffer,
    d_hidden: Buffer,
    d_pooled: Buffer,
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
        let Network { spec, layout, parameters } = transposed.network;
        let (kernel, width) = (forward.kernel, spec.width);
        let mut maps = Adjoints { kernel, transposed, gradient };
        let Wiring { edges, sharing, readout, .. } = &forward.wiring;
        let h = &forward.layers[spec.layers - 1].h;
        self.readout.transpose(readout, h.len() / width);
        let Readout { pool, pick, owner } = &self.readout;
        let [pool, pick, owner] = [pool, pick, owner].map(Left::Sparse);
        let (zero, plain) = (Start::Zero, Finish::Plain);

        let d_pooled = self.d_pooled.resize(forward.pooled.len());
        let d_first = maps.rest_of_head(&layout.critic, &forward.critic, d_values, &mut self.head);
        maps.accumulate(&layout.critic.first, &forward.pooled, d_first);
        maps.propagate(&layout.critic.first, zero, d_first, plain, d_pooled);

        let [of_node, of_graph] = layout.actor_halves();
        let d_picked = self.d_picked.resize(forward.picked.len());
        let d_context = self.d_context.resize(forward.pooled.len());
        let d_first = maps.rest_of_head(&layout.actor, &forward.actor, d_logits, &mut self.head);
        maps.accumulate_weight(&of_node, &forward.picked, d_first);
        maps.propagate(&of_node, zero, d_first, plain, d_picked);
        kernel.product(zero, owner, (d_first, width), plain, d_context);
        maps.accumulate(&of_graph, &forward.pooled, d_context);
        maps.propagate(&of_graph, Start::Output, d_context, plain, d_pooled);

        let d_h = self.d_h.resize(h.len());
        kernel.product(zero, pool, (d_pooled, width), plain, d_h);
        kernel.product(Start::Output, pick, (d_picked, width), Finish::ReluSlope(h), d_h);

        let learns_epsilon = spec.epsilon == Epsilon::Learned;
        for (k, (layer, out)) in layout.layers.iter().zip(&forward.layers).enumerate().rev() {
            let (d_h, d_hidden) = (&self.d_h, self.d_hidden.resize(out.hidden.len()));
            maps.accumulate(&layer.second, &out.hidden, d_h);
            maps.propagate(&layer.second, zero, d_h, Finish::ReluSlope(&out.hidden), d_hidden);
            maps.accumulate(&layer.first, &out.gathered, d_hidden);
            if k == 0 && !learns_epsilon {
                break;
            }
            let input = if k == 0 { &graphs.features[..] } else { &forward.layers[k - 1].h };
            let d_gathered = self.d_picked.resize(out.gathered.len());
            maps.propagate(&layer.first, zero, d_hidden, plain, d_gathered);
            let (shared, inputs) = (sharing.stages.get(k).map(|s| &s.gather), layer.first.inputs);
            if learns_epsilon {
                let own = |row| shared.map_or(row, |gather| gather.row(row)[0].0 as usize);
                let rows = d_gathered.chunks(inputs).enumerate();
                let products = rows.map(|(row, slope)| dot(slope, &input[own(row) * inputs..]));
                maps.gradient[layer.epsilon] += products.sum::<f32>();
            }
            if k > 0 {
                let own = match shared {
                    Some(_) => zero,
                    None => Start::Scaled(1.0 + parameters[layer.epsilon], d_gathered),
                };
                self.edges.transpose(shared.unwrap_or(edges), input.len() / width);
                let (back, d_h) = (Left::Sparse(&self.edges), self.d_h.resize(input.len()));
                kernel.product(own, back, (d_gathered, width), Finish::ReluSlope(input), d_h);
            }
        }
    }
}

/// Over the length of `a`. It sums in 16 independent lanes, which the compiler may vectorise.
fn dot(a: &[f32], b: &[f32]) -> f32 {
    let mut sums = [0.0; 16];
    for (a, b) in a.chunks(16).zip(b.chunks(16)) {
        sums.iter_mut().zip(a.iter().zip(b)).for_each(|(sum, (a, b))| *sum += a * b);
    }
    sums.iter().sum()
}

/// The derivatives of the network's maps, as kernel calls.
struct Adjoints<'a> {
    kernel: Kernel,
    transposed: &'a Transposed<'a>,
    gradient: &'a mut [f32],
}

impl Adjoints<'_> {
    fn accumulate_weight(&mut self, linear: &Linear, x: &[f32], d_y: &[f32]) {
        let (d_y, out) = ((d_y, linear.outputs), &mut self.gradient[linear.weight.clone()]);
        let product = self.transposed.network.dense_product();
        product(self.kernel, Start::Output, Left::Columns(x), d_y, Finish::Plain, out);
    }

    /// Adds the gradients of a map's weight and bias.
    fn accumulate(&mut self, linear: &Linear, x: &[f32], d_y: &[f32]) {
        self.accumulate_weight(linear, x, d_y);
        let (d_y, out) = ((d_y, linear.outputs), &mut self.gradient[linear.bias.clone()]);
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
        let product = self.transposed.network.dense_product();
        product(self.kernel, start, Left::Rows(d_y), weight, slope, d_x);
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
        d_output.iter_mut().zip(slopes).for_each(|(d_output, slope)| *d_output = slope * scale);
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
