//! The forward pass of the GIN and its heads, on the SIMD kernel.

use super::kernel::{Buffer, Finish, Kernel, Left, Product, Sparse, Start};
use super::layout::{ActorHalves, Head, Linear};
use super::weights::Network;
use super::wiring::{EarlierRows, Wiring};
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
    /// The output of the layer's first map.
    pub(crate) hidden: Buffer,
    /// The output of its second: each node's embedding.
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
        self.pass(network, graphs, heads, EarlierRows::Discard);
    }

    /// Like [`Self::run`], but may use rows of the last pass, which must have been of the same
    /// network. No backward pass may follow it.
    pub(crate) fn run_reusing_rows(&mut self, network: &Network, graphs: &Graphs, heads: Heads) {
        self.pass(network, graphs, heads, EarlierRows::Reuse);
    }

    fn pass(&mut self, network: &Network, graphs: &Graphs, heads: Heads, earlier: EarlierRows) {
        let maps = Maps { kernel: self.kernel, network, dense_product: network.dense_product() };
        self.wiring.rebuild(network, graphs, earlier);
        self.embed_nodes(&maps, graphs);
        self.read_out(&maps);
        self.run_actor(&maps);
        match heads {
            Heads::Actor => self.critic.output.clear(),
            Heads::Both => self.run_critic(&maps),
        }
    }

    /// Runs the GIN layers.
    fn embed_nodes(&mut self, maps: &Maps, graphs: &Graphs) {
        let Network { spec, layout, parameters } = maps.network;
        self.layers.resize_with(spec.layers, LayerOutputs::default);
        let mut h = &graphs.features[..];
        for (k, (layer, out)) in layout.layers.iter().zip(&mut self.layers).enumerate() {
            let inputs = layer.first.inputs;
            let mut kept_rows = 0;
            if let Some(shared) = self.wiring.sharing.layers.get(k) {
                // This matrix holds each node's own term too, and only the rows that are new.
                maps.gather(Start::Zero, &shared.gather, h, inputs, &mut out.gathered);
                kept_rows = shared.kept;
            } else {
                let own = Start::Scaled(1.0 + parameters[layer.epsilon], h);
                maps.gather(own, &self.wiring.edges, h, inputs, &mut out.gathered);
            }
            maps.linear(&layer.first, &out.gathered, Finish::Relu, &mut out.hidden);
            let new_rows = out.h.extend(kept_rows * spec.width, out.hidden.len());
            maps.linear_into(&layer.second, &out.hidden, Finish::Relu, new_rows);
            h = &out.h;
        }
    }

    /// Finds `h_G` of each graph and `h_v` of each candidate.
    fn read_out(&mut self, maps: &Maps) {
        let spec = &maps.network.spec;
        let h = &self.layers[spec.layers - 1].h;
        let readout = &self.wiring.readout;
        maps.gather(Start::Zero, &readout.pool, h, spec.width, &mut self.pooled);
        maps.gather(Start::Zero, &readout.pick, h, spec.width, &mut self.picked);
    }

    fn run_actor(&mut self, maps: &Maps) {
        let Network { spec, layout, parameters } = maps.network;
        let ActorHalves { of_node, of_graph } = layout.actor_halves();
        // Each candidate starts from its graph's half of the first map, and adds its own.
        let first = &mut self.actor.first;
        maps.linear(&of_graph, &self.pooled, Finish::Plain, &mut self.context);
        maps.gather(Start::Zero, &self.wiring.readout.owner, &self.context, spec.width, first);
        let weight = (&parameters[of_node.weight], spec.width);
        self.kernel.product(Start::Output, Left::Rows(&self.picked), weight, Finish::Tanh, first);
        maps.rest_of_head(&layout.actor, &mut self.actor);
    }

    fn run_critic(&mut self, maps: &Maps) {
        let head = &maps.network.layout.critic;
        maps.linear(&head.first, &self.pooled, Finish::Tanh, &mut self.critic.first);
        maps.rest_of_head(head, &mut self.critic);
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
    dense_product: Product,
}

impl Maps<'_> {
    /// `out = start + matrix x rows`.
    fn gather(&self, start: Start, matrix: &Sparse, rows: &[f32], width: usize, out: &mut Buffer) {
        let out = out.resize(matrix.rows() * width);
        self.kernel.product(start, Left::Sparse(matrix), (rows, width), Finish::Plain, out);
    }

    /// `out = activation(x W + b)`.
    fn linear(&self, linear: &Linear, x: &[f32], activation: Finish, out: &mut Buffer) {
        let rows = x.len() / linear.inputs;
        self.linear_into(linear, x, activation, out.resize(rows * linear.outputs));
    }

    fn linear_into(&self, linear: &Linear, x: &[f32], activation: Finish, out: &mut [f32]) {
        let parameters = &self.network.parameters;
        let bias = Start::Bias(&parameters[linear.bias.clone()]);
        let weight = (&parameters[linear.weight.clone()], linear.outputs);
        (self.dense_product)(self.kernel, bias, Left::Rows(x), weight, activation, out);
    }

    /// Goes on from the output of a head's first map to its scaled output.
    fn rest_of_head(&self, head: &Head, out: &mut HeadOutputs) {
        self.linear(&head.second, &out.first, Finish::Tanh, &mut out.second);
        self.linear(&head.output, &out.second, Finish::Plain, &mut out.output);
        let scale = self.network.spec.output_scale as f32;
        for output in out.output.iter_mut() {
            *output *= scale;
        }
    }
}
