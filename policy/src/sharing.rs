//! Computes a node once for as long as its neighbourhood stays the same.
//!
//! From one decision to the next, the `full` view mostly changes in one job and one machine. After
//! `k` layers, only nodes within `k` edges of a change have a new value, and the others keep the
//! row that an earlier graph gave them. Each row is computed alone, so no output changes by a bit.
//! On the way back, a shared row collects the slopes of all its graphs and is passed only once.

use crate::graphs::{Graph, Link};
use crate::kernel::Sparse;
use crate::model::Network;
use crate::view::full::FEATURES;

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
        let pairs = self
            .features
            .as_chunks::<FEATURES>()
            .0
            .iter()
            .zip(graph.features.as_chunks::<FEATURES>().0);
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

#[cfg(test)]
mod tests {
    use jssp_core::{Family, Rng, Stream};

    use crate::gin::{Forward, Heads};
    use crate::graphs::Graphs;
    use crate::kernel::Kernel;
    use crate::model::Network;
    use crate::spec::Spec;
    use crate::view::Episode;

    #[test]
    fn shared_rows_change_no_output_and_save_work() {
        let mut network = Network::initial(Spec { width: 9, layers: 2, ..Spec::PAPER }, 1.0, 0);
        network.parameters[network.layout.layers[1].epsilon] = 0.3;
        let (mut graphs, mut rng) = (Graphs::default(), Rng::new(Stream::Test, &[]));
        for (index, family) in (0..).zip([Family::Uniform, Family::Uniform, Family::Reentrant]) {
            let instance = family.test_instance("8x8".parse().unwrap(), 0, index);
            let mut episode = Episode::new(&instance, &network.spec);
            while !episode.is_complete() {
                episode.observe(&mut graphs);
                episode.step(rng.below(episode.choices()));
            }
        }
        let [mut together, mut alone, mut in_turn] =
            [(); 3].map(|()| Forward::new(Kernel::fastest()));
        together.run(&network, &graphs, Heads::Both);
        assert!(together.layers[0].h.len() < graphs.nodes() * 9 * 2 / 3);
        let (mut logits, mut values) = (Vec::new(), Vec::new());
        for graph in graphs.iter() {
            let mut one = Graphs::default();
            one.push(graph);
            alone.run(&network, &one, Heads::Both);
            in_turn.run_on(&network, &one, Heads::Both);
            assert_eq!((in_turn.logits(), in_turn.values()), (alone.logits(), alone.values()));
            logits.extend_from_slice(alone.logits());
            values.extend_from_slice(alone.values());
        }
        assert_eq!((together.logits(), together.values()), (&logits[..], &values[..]));
    }
}
