//! An observation as a graph, its edges, and a batch of graphs.
//!
//! Every view is part of the unified graph, so one compact form holds them all: operation nodes,
//! each linked both ways to one machine node and perhaps fed by the operation node before it.

use serde::{Deserialize, Serialize};

/// How several nodes become one vector.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Pooling {
    /// Their sum.
    Sum,
    /// Their mean.
    Mean,
}

impl Pooling {
    /// The weight of each of `count` nodes.
    #[inline]
    pub fn weight(self, count: usize) -> f32 {
        match self {
            Self::Sum => 1.0,
            Self::Mean => 1.0 / count.max(1) as f32,
        }
    }
}

/// The edges of an operation node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Link {
    /// Its machine, counted among the machine nodes of its graph.
    pub machine: u32,
    /// Whether the node before it is its job predecessor, and so has an edge to it.
    pub follows: bool,
}

/// A directed edge between two nodes, numbered as the rows of their graph are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    pub from: u32,
    pub to: u32,
    pub kind: EdgeKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EdgeKind {
    /// From an operation to the next one of its job, with weight 1.
    JobOrder,
    /// From a machine to one of its operations, with weight 1.
    MachineToOperation,
    /// From an operation to its machine. The view's machine pooling gives the weight, from the
    /// number of such edges into that machine.
    OperationToMachine,
}

/// One observation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Graph<'a> {
    /// A row for each operation node, then one for each machine node.
    pub features: &'a [f32],
    /// One for each operation node.
    pub links: &'a [Link],
    /// The number of machine nodes.
    pub machines: usize,
    /// The operation nodes to choose from.
    pub candidates: &'a [u32],
}

impl Graph<'_> {
    #[inline]
    pub fn nodes(&self) -> usize {
        self.links.len() + self.machines
    }

    /// Calls `visit` with every edge. This is the one definition of a graph's edges.
    ///
    /// They come operation by operation, and for each in the order of [`EdgeKind`]. The network
    /// adds them up in that order, so its rounding depends on it.
    #[inline(always)]
    pub fn visit_edges(&self, mut visit: impl FnMut(Edge)) {
        let first_machine = self.links.len() as u32;
        for (operation, link) in (0..).zip(self.links) {
            let machine = first_machine + link.machine;
            if link.follows {
                visit(Edge { from: operation - 1, to: operation, kind: EdgeKind::JobOrder });
            }
            visit(Edge { from: machine, to: operation, kind: EdgeKind::MachineToOperation });
            visit(Edge { from: operation, to: machine, kind: EdgeKind::OperationToMachine });
        }
    }
}

/// The arrays of a graph that is yet to be filled in.
pub(crate) struct BlankGraph<'a> {
    pub(crate) features: &'a mut [f32],
    pub(crate) links: &'a mut [Link],
    pub(crate) candidates: &'a mut [u32],
}

/// How much of each array the graphs so far fill.
#[derive(Clone, Copy, Debug, Default)]
struct Extent {
    features: usize,
    links: usize,
    machines: usize,
    candidates: usize,
}

/// Observations of one view, end to end. Clearing keeps the memory.
#[derive(Clone, Debug, Default)]
pub struct Graphs {
    pub(crate) features: Vec<f32>,
    links: Vec<Link>,
    candidates: Vec<u32>,
    ends: Vec<Extent>,
}

impl Graphs {
    pub fn clear(&mut self) {
        self.features.clear();
        self.links.clear();
        self.candidates.clear();
        self.ends.clear();
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The number of nodes of all graphs together.
    pub fn nodes(&self) -> usize {
        self.ends.last().map_or(0, |end| end.links + end.machines)
    }

    #[inline]
    pub fn get(&self, index: usize) -> Graph<'_> {
        let start = if index == 0 { Extent::default() } else { self.ends[index - 1] };
        let end = self.ends[index];
        Graph {
            features: &self.features[start.features..end.features],
            links: &self.links[start.links..end.links],
            machines: end.machines - start.machines,
            candidates: &self.candidates[start.candidates..end.candidates],
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Graph<'_>> {
        (0..self.len()).map(|index| self.get(index))
    }

    /// Appends a copy of `graph`.
    pub fn push(&mut self, graph: Graph) {
        self.features.extend_from_slice(graph.features);
        self.links.extend_from_slice(graph.links);
        self.candidates.extend_from_slice(graph.candidates);
        self.close(graph.machines);
    }

    /// Appends a graph with rows of `width` zeros. Its operations all belong to its first machine,
    /// and the first `choices` of them are its candidates.
    #[inline]
    pub(crate) fn push_blank(
        &mut self,
        operations: usize,
        machines: usize,
        width: usize,
        choices: usize,
    ) -> BlankGraph<'_> {
        let start = self.ends.last().copied().unwrap_or_default();
        self.features.resize(start.features + (operations + machines) * width, 0.0);
        self.links.resize(start.links + operations, Link { machine: 0, follows: false });
        self.candidates.extend(0..choices as u32);
        self.close(machines);
        BlankGraph {
            features: &mut self.features[start.features..],
            links: &mut self.links[start.links..],
            candidates: &mut self.candidates[start.candidates..],
        }
    }

    /// Makes a graph of all that was appended since the last one.
    fn close(&mut self, machines: usize) {
        self.ends.push(Extent {
            features: self.features.len(),
            links: self.links.len(),
            machines: self.ends.last().map_or(0, |end| end.machines) + machines,
            candidates: self.candidates.len(),
        });
    }
}
