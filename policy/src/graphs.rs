//! A batch of observations.
//!
//! Every view is part of the unified graph, so one compact form holds them all: operation nodes,
//! each linked both ways to one machine node and perhaps fed by the operation node before it.

/// The edges of an operation node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    /// Its machine, counted among the machine nodes of its graph.
    pub machine: u32,
    /// Whether the node before it is its job predecessor, and so has an edge to it.
    pub follows: bool,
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
    pub(crate) links: Vec<Link>,
    pub(crate) candidates: Vec<u32>,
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
        let start = index.checked_sub(1).map_or_else(Extent::default, |before| self.ends[before]);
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

    /// Makes a graph of all that was appended since the last one.
    pub(crate) fn close(&mut self, machines: usize) {
        self.ends.push(Extent {
            features: self.features.len(),
            links: self.links.len(),
            machines: self.ends.last().map_or(0, |end| end.machines) + machines,
            candidates: self.candidates.len(),
        });
    }
}
