//! How a view writes the graph of a decision, and the check of what it wrote.

use crate::graphs::{Graphs, Link};

/// Takes the graph of one decision. Call [`Self::nodes`] once, and fill in what it returns.
///
/// A graph that breaks the conditions on [`Nodes`] is a bug in its view. It never reaches the
/// network: jssp panics with the view's name and the fault.
#[derive(Debug)]
pub struct GraphWriter<'a> {
    graphs: &'a mut Graphs,
    /// The number of the decision's candidates.
    choices: usize,
    /// The number of graphs in the batch before this one.
    index: usize,
}

/// A graph to fill in, with `FEATURES` features for each node. They start as zeros, and must be
/// finite. At first the operation nodes belong to machine node 0, and choice `k` is node `k`.
#[derive(Debug)]
#[non_exhaustive]
pub struct Nodes<'a, const FEATURES: usize> {
    /// The row of each operation node.
    pub operations: &'a mut [[f32; FEATURES]],
    /// The row of each machine node.
    pub machines: &'a mut [[f32; FEATURES]],
    /// The edges of each operation node.
    pub links: &'a mut [Link],
    /// The operation node of each of the decision's candidates. No two may be the same.
    pub candidates: &'a mut [u32],
}

impl<'a> GraphWriter<'a> {
    #[inline]
    pub(crate) fn new(graphs: &'a mut Graphs, choices: usize) -> Self {
        Self { index: graphs.len(), graphs, choices }
    }

    /// Makes a graph with so many operation nodes and machine nodes. `FEATURES` must be the number
    /// of features that the view names.
    #[inline]
    pub fn nodes<const FEATURES: usize>(
        &mut self,
        operations: usize,
        machines: usize,
    ) -> Nodes<'_, FEATURES> {
        let blank = self.graphs.push_blank(operations, machines, FEATURES, self.choices);
        let rows = blank.features.as_chunks_mut().0;
        let (operations, machines) = rows.split_at_mut(operations);
        Nodes { operations, machines, links: blank.links, candidates: blank.candidates }
    }

    /// Says what is wrong with the graph, if anything, for a view with so many `features`.
    pub(crate) fn check(&self, features: usize) -> Result<(), String> {
        let written = self.graphs.len() - self.index;
        if written != 1 {
            return Err(format!("`nodes` was called {written} times, and not once"));
        }
        let graph = self.graphs.get(self.index);
        let operations = graph.links.len();
        for (choice, &node) in graph.candidates.iter().enumerate() {
            if node as usize >= operations {
                return Err(format!(
                    "candidate {choice} is operation node {node}, and there are only {operations}"
                ));
            }
            if graph.candidates[..choice].contains(&node) {
                return Err(format!("operation node {node} is a candidate twice"));
            }
        }
        for (node, link) in graph.links.iter().enumerate() {
            if link.machine as usize >= graph.machines {
                return Err(format!(
                    "operation node {node} belongs to machine node {}, and there are only {}",
                    link.machine, graph.machines
                ));
            }
            if node == 0 && link.follows {
                return Err("operation node 0 follows a node, but none comes before it".to_owned());
            }
        }
        if graph.features.len() != graph.nodes() * features {
            let found = graph.features.len() / graph.nodes();
            return Err(format!("its rows have {found} features, and the view names {features}"));
        }
        if let Some(at) = graph.features.iter().position(|value| !value.is_finite()) {
            let value = graph.features[at];
            return Err(format!("feature {} of node {} is {value}", at % features, at / features));
        }
        Ok(())
    }
}
