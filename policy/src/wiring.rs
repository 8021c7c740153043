//! A batch's structure as sparse matrices, so that every step of the network is a matrix product.

use crate::graphs::{Graph, Graphs};
use crate::kernel::Sparse;
use crate::spec::{Pooling, Spec};

#[derive(Debug, Default)]
pub(crate) struct Wiring {
    /// Nodes by nodes: each node's in-neighbours.
    pub(crate) edges: Sparse,
    /// Graphs by nodes: the readout that gives `h_G`.
    pub(crate) pool: Sparse,
    /// Candidates by nodes: each candidate's node.
    pub(crate) pick: Sparse,
    /// Candidates by graphs: each candidate's graph.
    pub(crate) owner: Sparse,
    /// Per machine node of the graph in hand, where its next edge goes.
    cursors: Vec<u32>,
}

impl Wiring {
    pub(crate) fn rebuild(&mut self, spec: &Spec, graphs: &Graphs) {
        for matrix in [&mut self.edges, &mut self.pool, &mut self.pick, &mut self.owner] {
            matrix.clear();
        }
        let mut first = 0;
        for (index, graph) in graphs.iter().enumerate() {
            let (end, weight) = (first + graph.nodes() as u32, spec.pooling.weight(graph.nodes()));
            self.connect(graph, first, spec.view.machine_pooling());
            self.pool.push_row((first..end).map(|node| (node, weight)));
            for &node in graph.candidates {
                self.pick.push_row([(first + node, 1.0)]);
                self.owner.push_row([(index as u32, 1.0)]);
            }
            first = end;
        }
    }

    /// Appends the rows of a graph whose nodes are numbered from `first`.
    fn connect(&mut self, graph: Graph, first: u32, machine_pooling: Pooling) {
        let first_machine = first + graph.links.len() as u32;
        self.cursors.clear();
        self.cursors.resize(graph.machines, 0);
        for (node, link) in (first..).zip(graph.links) {
            if link.follows {
                self.edges.entries.push((node - 1, 1.0));
            }
            self.edges.push_row([(first_machine + link.machine, 1.0)]);
            self.cursors[link.machine as usize] += 1;
        }
        for cursor in &mut self.cursors {
            let degree = std::mem::replace(cursor, self.edges.entries.len() as u32) as usize;
            self.edges.push_row(std::iter::repeat_n((0, machine_pooling.weight(degree)), degree));
        }
        for (node, link) in (first..).zip(graph.links) {
            let cursor = &mut self.cursors[link.machine as usize];
            self.edges.entries[*cursor as usize].0 = node;
            *cursor += 1;
        }
    }

    /// Becomes the transpose of each of `other`'s matrices, which carry gradients backwards.
    pub(crate) fn transpose(&mut self, other: &Self) {
        self.edges.transpose(&other.edges, other.edges.rows());
        self.pool.transpose(&other.pool, other.edges.rows());
        self.pick.transpose(&other.pick, other.edges.rows());
        self.owner.transpose(&other.owner, other.pool.rows());
    }
}

#[cfg(test)]
mod tests {
    use jssp_common::Family;

    use super::*;
    use crate::view::Episode;

    #[test]
    fn the_full_graph_has_n_minus_j_plus_2n_edges() {
        for &family in Family::ALL {
            let instance = family.test_instance("9x7".parse().unwrap(), 0, 0);
            let (mut graphs, mut wiring) = (Graphs::default(), Wiring::default());
            Episode::new(&instance, &Spec::PAPER).observe(&mut graphs);
            wiring.rebuild(&Spec::PAPER, &graphs);
            let n = instance.operations().len();
            assert_eq!(wiring.edges.rows(), n + 7);
            assert_eq!(wiring.edges.entries.len(), (n - 9) + 2 * n);
        }
    }
}
