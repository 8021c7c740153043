//! Computes a node once for as long as its neighbourhood stays the same.
//!
//! From one decision to the next, a view like `full` mostly changes in one job and one machine. After
//! `k` layers, only nodes within `k` edges of a change have a new value, and the others keep the
//! row that an earlier graph gave them. Each row is computed alone, so no output changes by a bit.
//! On the way back, a shared row collects the gradients of all its graphs and is passed only once.

use super::kernel::Sparse;
use super::weights::Network;
use crate::graphs::{Graph, Link};

/// Rows are kept until a layer has this many for each node.
const MOST_ROWS_PER_NODE: usize = 8;
/// The features of this many nodes are compared at once.
const ROWS_PER_BLOCK: usize = 32;

/// The rows of one layer.
#[derive(Debug, Default)]
pub(crate) struct SharedLayer {
    /// New rows by the rows of the layer below: first the node itself, then its in-neighbours.
    pub(crate) gather: Sparse,
    /// The number of rows from earlier passes, which come before the new ones.
    pub(crate) kept: usize,
    /// The row of each node of the last graph.
    rows: Vec<u32>,
}

#[derive(Debug, Default)]
pub(crate) struct Sharing {
    pub(crate) layers: Vec<SharedLayer>,
    /// The last graph's features. They are empty if none of its rows may be used.
    features: Vec<f32>,
    /// Its links, and the in-neighbours that they give.
    links: Vec<Link>,
    pub(crate) edges: Sparse,
    /// The out-neighbours of each node. It is empty until a graph with these links is added.
    out_edges: Sparse,
    /// Whether each node differs from the last graph's, at a layer's input and at its output.
    changed_inputs: Vec<bool>,
    changed_outputs: Vec<bool>,
    /// The row of each node among the batch's features.
    feature_rows: Vec<u32>,
}

impl Sharing {
    /// Begins a pass of so many layers, which builds on the rows of the last one.
    pub(crate) fn begin(&mut self, layers: usize) {
        self.layers.resize_with(layers, SharedLayer::default);
        for layer in &mut self.layers {
            layer.kept += layer.gather.rows();
            layer.gather.clear();
        }
        if self.layers.iter().any(|layer| layer.kept > MOST_ROWS_PER_NODE * layer.rows.len()) {
            self.forget_rows();
        }
    }

    /// Makes the pass that has just begun compute every row afresh.
    pub(crate) fn forget_rows(&mut self) {
        self.features.clear();
        for layer in &mut self.layers {
            layer.kept = 0;
        }
    }

    /// Whether `graph` has the edges of the last one. If not, [reshape](Self::reshape) first.
    pub(crate) fn has_edges_of(&self, graph: Graph) -> bool {
        if self.features.len() != graph.features.len() || self.links.len() != graph.links.len() {
            return false;
        }
        // The loop has no early exit, so that the compiler can vectorise it.
        let mut is_same = true;
        for (ours, theirs) in self.links.iter().zip(graph.links) {
            is_same &= (ours.machine == theirs.machine) & (ours.follows == theirs.follows);
        }
        is_same
    }

    /// Gets ready for a `graph` with other edges, and returns the empty matrix to write them in.
    pub(crate) fn reshape(&mut self, graph: Graph) -> &mut Sparse {
        graph.links.clone_into(&mut self.links);
        self.features.clear();
        self.edges.clear();
        self.out_edges.clear();
        &mut self.edges
    }

    /// Adds the rows that `graph` needs, whose features begin at row `first`. Returns the row of
    /// each node after the last layer.
    pub(crate) fn add(&mut self, network: &Network, graph: Graph, first: u32) -> &[u32] {
        let nodes = graph.nodes();
        if self.out_edges.rows() == 0 {
            self.out_edges.transpose(&self.edges, nodes);
        }
        self.mark_changed_features(graph, network.layout.layers[0].first.inputs);
        // If a pass begins with a graph that is all new, no earlier row can be of use again.
        if first == 0 && self.changed_inputs.iter().all(|&changed| changed) {
            for layer in &mut self.layers {
                layer.kept = 0;
            }
        }
        self.feature_rows.clear();
        self.feature_rows.extend(first..first + nodes as u32);

        let mut input_rows = &self.feature_rows[..];
        for (shared, layer) in self.layers.iter_mut().zip(&network.layout.layers) {
            spread_changes(&self.out_edges, &self.changed_inputs, &mut self.changed_outputs);
            shared.rows.resize(nodes, 0);
            let own_weight = 1.0 + network.parameters[layer.epsilon];
            for (node, &has_changed) in self.changed_outputs.iter().enumerate() {
                if !has_changed {
                    continue;
                }
                shared.rows[node] = (shared.kept + shared.gather.rows()) as u32;
                shared.gather.entries.push((input_rows[node], own_weight));
                let neighbours = self.edges.row(node).iter();
                shared.gather.push_row(
                    neighbours.map(|&(from, weight)| (input_rows[from as usize], weight)),
                );
            }
            input_rows = &shared.rows;
            std::mem::swap(&mut self.changed_inputs, &mut self.changed_outputs);
        }
        input_rows
    }

    /// Sets `changed_inputs` for the first layer, and keeps the features for the next graph.
    fn mark_changed_features(&mut self, graph: Graph, width: usize) {
        let has_earlier_graph = !self.features.is_empty();
        self.changed_inputs.clear();
        self.changed_inputs.resize(graph.nodes(), !has_earlier_graph);
        // Few rows change, and a block of rows is compared about as fast as a single short row.
        let old_blocks = self.features.chunks(ROWS_PER_BLOCK * width);
        let new_blocks = graph.features.chunks(ROWS_PER_BLOCK * width);
        let block_marks = self.changed_inputs.chunks_mut(ROWS_PER_BLOCK);
        for ((old, new), marks) in old_blocks.zip(new_blocks).zip(block_marks) {
            if !differs(old, new) {
                continue;
            }
            for (row, mark) in marks.iter_mut().enumerate() {
                let features = row * width..(row + 1) * width;
                *mark = old[features.clone()] != new[features];
            }
        }
        graph.features.clone_into(&mut self.features);
    }
}

/// The loop has no early exit, so that the compiler can vectorise it.
fn differs(old: &[f32], new: &[f32]) -> bool {
    let mut differs = false;
    for (old, new) in old.iter().zip(new) {
        differs |= old != new;
    }
    differs
}

/// Marks in `outputs` each node that is marked in `inputs`, or has an in-neighbour that is.
fn spread_changes(out_edges: &Sparse, inputs: &[bool], outputs: &mut Vec<bool>) {
    inputs.clone_into(outputs);
    for (node, &has_changed) in inputs.iter().enumerate() {
        if has_changed {
            for &(neighbour, _weight) in out_edges.row(node) {
                outputs[neighbour as usize] = true;
            }
        }
    }
}
