//! Computes a node once for as long as its neighbourhood stays the same.
//!
//! From one decision to the next, the `full` view mostly changes in one job and one machine. After
//! `k` layers, only nodes within `k` edges of a change have a new value, and the others keep the
//! row that an earlier graph gave them. Each row is computed alone, so no output changes by a bit.
//! On the way back, a shared row collects the slopes of all its graphs and is passed only once.

use super::kernel::Sparse;
use super::weights::Network;
use crate::graphs::{Graph, Link};

/// What is known of one layer.
#[derive(Debug, Default)]
pub(crate) struct Stage {
    /// New rows by the rows of the layer below: first the node itself, then its in-neighbours.
    pub(crate) gather: Sparse,
    /// The rows from earlier passes, which come before the new ones.
    pub(crate) kept: usize,
    /// The row of each node of the last graph.
    rows: Vec<u32>,
}

#[derive(Debug, Default)]
pub(crate) struct Sharing {
    pub(crate) stages: Vec<Stage>,
    /// The last graph's features, links and in-neighbours.
    features: Vec<f32>,
    links: Vec<Link>,
    pub(crate) edges: Sparse,
    /// Whether each node differs from the last graph's, below the layer in hand and above it.
    changed: [Vec<bool>; 2],
    inputs: Vec<u32>,
}

impl Sharing {
    /// Rows are kept until a layer has this many for each node.
    const MOST_ROWS: usize = 8;

    /// Begins a pass, which builds on the rows of the last one if it `continues` it.
    pub(crate) fn begin(&mut self, layers: usize, continues: bool) {
        self.stages.resize_with(layers, Stage::default);
        for stage in &mut self.stages {
            stage.kept += stage.gather.rows();
            stage.gather.clear();
        }
        let is_full = |stage: &Stage| stage.kept > Self::MOST_ROWS * stage.rows.len();
        if !continues || self.stages.iter().any(is_full) {
            self.features.clear();
            self.stages.iter_mut().for_each(|stage| stage.kept = 0);
        }
    }

    /// Whether `graph` has the edges of the last one. If not, set [`Self::edges`] before adding it.
    pub(crate) fn knows_shape(&mut self, graph: Graph) -> bool {
        let same = |(a, b): (&Link, &Link)| (a.machine == b.machine) & (a.follows == b.follows);
        let knows = self.features.len() == graph.features.len()
            && self.links.len() == graph.links.len()
            && self.links.iter().zip(graph.links).fold(true, |all, pair| all & same(pair));
        if !knows {
            graph.links.clone_into(&mut self.links);
            self.features.clear();
        }
        knows
    }

    /// Adds the rows that `graph` needs, whose features begin at row `first`. Returns the row of
    /// each node after the last layer.
    pub(crate) fn add(&mut self, network: &Network, graph: Graph, first: u32) -> &[u32] {
        let nodes = graph.nodes();
        let [below, above] = &mut self.changed;
        let width = network.layout.layers[0].first.inputs;
        let pairs = self.features.chunks_exact(width).zip(graph.features.chunks_exact(width));
        below.clear();
        below.extend(pairs.map(|(a, b)| a.iter().zip(b).fold(false, |any, (a, b)| any | (a != b))));
        below.resize(nodes, true);
        graph.features.clone_into(&mut self.features);
        if first == 0 && below.iter().all(|&changed| changed) {
            self.stages.iter_mut().for_each(|stage| stage.kept = 0);
        }
        self.inputs.clear();
        self.inputs.extend(first..first + nodes as u32);

        let mut sources = &self.inputs[..];
        for (stage, layer) in self.stages.iter_mut().zip(&network.layout.layers) {
            spread(graph.links, below, above);
            stage.rows.resize(nodes, 0);
            let own = 1.0 + network.parameters[layer.epsilon];
            for node in (0..nodes).filter(|&node| above[node]) {
                stage.rows[node] = (stage.kept + stage.gather.rows()) as u32;
                stage.gather.entries.push((sources[node], own));
                let neighbours = self.edges.row(node).iter();
                stage.gather.push_row(neighbours.map(|&(from, by)| (sources[from as usize], by)));
            }
            sources = &stage.rows;
            std::mem::swap(below, above);
        }
        sources
    }
}

/// Marks in `above` each node that is marked in `below`, or has an in-neighbour that is.
fn spread(links: &[Link], below: &[bool], above: &mut Vec<bool>) {
    below.clone_into(above);
    let (operations, machines) = above.split_at_mut(links.len());
    let mut before = false;
    for ((link, changed), &own) in links.iter().zip(operations).zip(below) {
        *changed = own | (link.follows & before) | below[links.len() + link.machine as usize];
        if own {
            machines[link.machine as usize] = true;
        }
        before = own;
    }
}
