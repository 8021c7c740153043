//! The forward pass of the GIN and its heads, on the SIMD kernel.

use super::kernel::{Buffer, Finish, Kernel, Left, Sparse, Start};
use super::layout::{Head, Linear};
use super::weights::Network;
use super::wiring::{Readout, Wiring};
use crate::graphs::Graphs;

/// Which outputs a pass computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Heads {
    Actor,
    Both,
}

#[derive(Debug, Default)]
pub(crate) struct LayerOutputs {
    /// `(1 + epsilon) h + neighbours`.
    pub(crate) gathered: Buffer,
    pub(crate) hidden: Buffer,
    pub(crate) h: Buffer,
}

#[derive(Debug, Default)]
pub(crate) struct HeadOutputs {
    pub(crate) first: Buffer,
    pub(crate) second: Buffer,
    output: Buffer,
}

/// A pass and all its activations. Reuse it: a warm one allocates nothing.
#[derive(Debug)]
pub struct Forward {
    pub(crate) kernel: Kernel,
    pub(crate) wiring: Wiring,
    pub(crate) layers: Vec<LayerOutputs>,
    /// `h_G` of each graph.
    pub(crate) pooled: Buffer,
    /// `h_v` of each candidate.
    pub(crate) picked: Buffer,
    /// The part of the actor's first layer that a graph's candidates share.
    context: Buffer,
    pub(crate) actor: HeadOutputs,
    pub(crate) critic: HeadOutputs,
}

impl Forward {
    pub fn new(kernel: Kernel) -> Self {
        Self {
            kernel,
            wiring: Wiring::default(),
            layers: Vec::new(),
            pooled: Buffer::default(),
            picked: Buffer::default(),
            context: Buffer::default(),
            actor: HeadOutputs::default(),
            critic: HeadOutputs::default(),
        }
    }

    /// Evaluates `network` on `graphs`, which must be of its view.
    pub fn run(&mut self, network: &Network, graphs: &Graphs, heads: Heads) {
        self.pass(network, graphs, heads, false);
    }

    /// Like [`Self::run`], but may use rows of the last pass, which must have been of the same
    /// network. There is no way back through such a pass.
    pub(crate) fn run_reusing_rows(&mut self, network: &Network, graphs: &Graphs, heads: Heads) {
        self.pass(network, graphs, heads, true);
    }

    fn pass(&mut self, network: &Network, graphs: &Graphs, heads: Heads, continues: bool) {
        let Network { spec, layout, parameters } = network;
        let (maps, width) = (Maps { kernel: self.kernel, network }, spec.width);
        self.wiring.rebuild(network, graphs, continues);
        let Wiring { edges, sharing, readout: Readout { pool, pick, owner }, .. } = &self.wiring;

        self.layers.resize_with(spec.layers, LayerOutputs::default);
        let mut h = &graphs.features[..];
        for (k, (layer, out)) in layout.layers.iter().zip(&mut self.layers).enumerate() {
            let (own, neighbours, kept) = match sharing.stages.get(k) {
                Some(stage) => (Start::Zero, &stage.gather, stage.kept * width),
                None => (Start::Scaled(1.0 + parameters[layer.epsilon], h), edges, 0),
            };
            maps.gather(own, neighbours, h, layer.first.inputs, &mut out.gathered);
            maps.linear(&layer.first, &out.gathered, Finish::Relu, &mut out.hidden);
            let new = out.h.extend(kept, out.hidden.len());
            maps.linear_into(&layer.second, &out.hidden, Finish::Relu, new);
            h = &out.h;
        }
        maps.gather(Start::Zero, pool, h, width, &mut self.pooled);
        maps.gather(Start::Zero, pick, h, width, &mut self.picked);

        let [of_node, of_graph] = layout.actor_halves();
        let (picked, weight) = (Left::Rows(&self.picked), (&parameters[of_node.weight], width));
        maps.linear(&of_graph, &self.pooled, Finish::Plain, &mut self.context);
        maps.gather(Start::Zero, owner, &self.context, width, &mut self.actor.first);
        self.kernel.product(Start::Output, picked, weight, Finish::Tanh, &mut self.actor.first);
        maps.rest_of_head(&layout.actor, &mut self.actor);

        self.critic.output.resize(0);
        if heads == Heads::Both {
            maps.linear(&layout.critic.first, &self.pooled, Finish::Tanh, &mut self.critic.first);
            maps.rest_of_head(&layout.critic, &mut self.critic);
        }
    }

    /// One for each candidate, graph after graph.
    pub fn logits(&self) -> &[f32] {
        &self.actor.output
    }

    /// One for each graph, if the critic ran.
    pub fn values(&self) -> &[f32] {
        &self.critic.output
    }

    /// Whether every logit and value is a finite number.
    pub fn is_finite(&self) -> bool {
        self.logits().iter().chain(self.values()).all(|output| output.is_finite())
    }
}

/// The network's maps, as kernel calls.
struct Maps<'a> {
    kernel: Kernel,
    network: &'a Network,
}

impl Maps<'_> {
    fn gather(&self, start: Start, matrix: &Sparse, rows: &[f32], width: usize, out: &mut Buffer) {
        let out = out.resize(matrix.rows() * width);
        self.kernel.product(start, Left::Sparse(matrix), (rows, width), Finish::Plain, out);
    }

    fn linear(&self, linear: &Linear, x: &[f32], activation: Finish, out: &mut Buffer) {
        self.linear_into(
            linear,
            x,
            activation,
            out.resize(x.len() / linear.inputs * linear.outputs),
        );
    }

    fn linear_into(&self, linear: &Linear, x: &[f32], activation: Finish, out: &mut [f32]) {
        let parameters = &self.network.parameters;
        let bias = Start::Bias(&parameters[linear.bias.clone()]);
        let weight = (&parameters[linear.weight.clone()], linear.outputs);
        self.network.dense_product()(self.kernel, bias, Left::Rows(x), weight, activation, out);
    }

    fn rest_of_head(&self, head: &Head, out: &mut HeadOutputs) {
        self.linear(&head.second, &out.first, Finish::Tanh, &mut out.second);
        self.linear(&head.output, &out.second, Finish::Plain, &mut out.output);
        let scale = self.network.spec.output_scale as f32;
        out.output.iter_mut().for_each(|output| *output *= scale);
    }
}
