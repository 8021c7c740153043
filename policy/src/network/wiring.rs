//! A batch's structure as sparse matrices, so that every step of the network is a matrix product.

use super::kernel::Sparse;
use super::sharing::Sharing;
use super::weights::Network;
use crate::graphs::{EdgeKind, Graph, Graphs, Pooling};

#[derive(Debug, Default)]
pub(crate) struct Wiring {
    /// Nodes by nodes: each node's in-neighbours. Unused where `sharing` is.
    pub(crate) edges: Sparse,
    /// Each layer's own rows, in a view whose graphs share some; otherwise it has no layers.
    pub(crate) sharing: Sharing,
    pub(crate) readout: Readout,
    /// For each machine node of the graph being wired, the entry that its next edge fills.
    cursors: Vec<u32>,
}

/// From the last layer's rows to the inputs of the heads.
#[derive(Debug, Default)]
pub(crate) struct Readout {
    /// Graphs by rows: the pooling that gives `h_G`.
    pub(crate) pool: Sparse,
    /// Candidates by rows: each candidate's node.
    pub(crate) pick: Sparse,
    /// Candidates by graphs: each candidate's graph.
    pub(crate) owner: Sparse,
}

/// Whether a pass may use the rows that the pass before it computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EarlierRows {
    Discard,
    Reuse,
}

impl Wiring {
    pub(crate) fn rebuild(&mut self, network: &Network, graphs: &Graphs, earlier: EarlierRows) {
        let Self { edges, sharing, readout, cursors } = self;
        let spec = &network.spec;
        let shares_rows = spec.view.shares_rows();
        let machine_pooling = spec.view.machine_pooling();
        edges.clear();
        readout.clear();
        sharing.begin(if shares_rows { spec.layers } else { 0 });
        if earlier == EarlierRows::Discard {
            sharing.forget_rows();
        }
        let mut first = 0;
        for graph in graphs.iter() {
            if shares_rows {
                if !sharing.has_edges_of(graph) {
                    connect(sharing.reshape(graph), cursors, graph, 0, machine_pooling);
                }
                let rows = sharing.add(network, graph, first);
                readout.add(graph, spec.pooling, |node| rows[node as usize]);
            } else {
                connect(edges, cursors, graph, first, machine_pooling);
                readout.add(graph, spec.pooling, |node| first + node);
            }
            first += graph.nodes() as u32;
        }
    }
}

/// Appends a row of in-neighbours for each node of a graph whose nodes are numbered from `first`.
fn connect(edges: &mut Sparse, cursors: &mut Vec<u32>, graph: Graph, first: u32, pooling: Pooling) {
    let first_machine = graph.links.len();
    // Write the operations' rows, and count the edges into each machine.
    cursors.clear();
    cursors.resize(graph.machines, 0);
    graph.visit_edges(|edge| match edge.kind {
        EdgeKind::JobOrder => edges.entries.push((first + edge.from, 1.0)),
        // This is the last edge into its operation, so it ends the row.
        EdgeKind::MachineToOperation => edges.push_row([(first + edge.from, 1.0)]),
        EdgeKind::OperationToMachine => cursors[edge.to as usize - first_machine] += 1,
    });
    // Make room for each machine's row, and turn its count into the row's start.
    for cursor in &mut *cursors {
        let degree = *cursor as usize;
        *cursor = edges.entries.len() as u32;
        edges.push_row(std::iter::repeat_n((0, pooling.weight(degree)), degree));
    }
    // Fill in the machines' rows.
    graph.visit_edges(|edge| {
        if edge.kind == EdgeKind::OperationToMachine {
            let cursor = &mut cursors[edge.to as usize - first_machine];
            edges.entries[*cursor as usize].0 = first + edge.from;
            *cursor += 1;
        }
    });
}

impl Readout {
    fn clear(&mut self) {
        self.pool.clear();
        self.pick.clear();
        self.owner.clear();
    }

    /// Appends a graph. `row` gives the row of each of its nodes after the last layer.
    #[inline]
    fn add(&mut self, graph: Graph, pooling: Pooling, row: impl Fn(u32) -> u32) {
        let index = self.pool.rows() as u32;
        let weight = pooling.weight(graph.nodes());
        self.pool.push_row((0..graph.nodes() as u32).map(|node| (row(node), weight)));
        for &node in graph.candidates {
            self.pick.push_row([(row(node), 1.0)]);
            self.owner.push_row([(index, 1.0)]);
        }
    }

    /// Becomes the transpose of each of `other`'s matrices, which carry gradients back to `rows`.
    pub(crate) fn transpose(&mut self, other: &Self, rows: usize) {
        self.pool.transpose(&other.pool, rows);
        self.pick.transpose(&other.pick, rows);
        self.owner.transpose(&other.owner, other.pool.rows());
    }
}
