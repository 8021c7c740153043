//! A network's choices in a shop that is running.

use jssp_core::Simulator;

use super::choices::Choices;
use super::runner::NonFinite;
use super::softmax::greedy;
use crate::graphs::Graphs;
use crate::network::{Forward, Heads, Kernel, Network};

/// Chooses for a simulator that somebody else steps, and whose times may change at any moment.
#[derive(Debug)]
pub struct OnlinePolicy<'a> {
    network: &'a Network,
    choices: Choices,
    graphs: Graphs,
    forward: Forward,
}

impl<'a> OnlinePolicy<'a> {
    /// The network's view should [see](crate::views::ViewHandle::sees) the simulator's instance.
    pub fn new(network: &'a Network, simulator: &Simulator) -> Self {
        Self {
            network,
            choices: Choices::new(&network.spec, simulator),
            graphs: Graphs::default(),
            forward: Forward::new(Kernel::fastest()),
        }
    }

    /// The position of the network's first choice among the simulator's candidates.
    pub fn choose(&mut self, simulator: &Simulator) -> Result<usize, NonFinite> {
        self.choices.list(simulator);
        if let &[only] = self.choices.positions() {
            return Ok(only as usize);
        }
        self.choices.prepare_online(simulator);
        self.graphs.clear();
        self.choices.observe(simulator, &mut self.graphs);
        self.forward.run_reusing_rows(self.network, &self.graphs, Heads::Actor);
        if !self.forward.is_finite() {
            return Err(NonFinite);
        }
        let choice = greedy(self.forward.logits());
        Ok(self.choices.positions()[choice] as usize)
    }
}
