//! A model's choices in a shop that is running.

use jssp_core::{Simulator, Time, workload_bound};

use super::{Decision, Sight, shortlist, take_contested};
use crate::gin::{Forward, Heads};
use crate::graphs::Graphs;
use crate::kernel::Kernel;
use crate::model::Network;
use crate::player::{NonFinite, greedy};
use crate::spec::View;

/// Chooses for a simulator that somebody else steps, and whose times may change at any moment.
#[derive(Debug)]
pub struct Advisor<'a> {
    network: &'a Network,
    sight: Sight,
    workload_bound: Time,
    positions: Vec<u32>,
    graphs: Graphs,
    forward: Forward,
}

impl<'a> Advisor<'a> {
    /// The network's view should [see](View::sees) the simulator's instance.
    pub fn new(network: &'a Network, simulator: &Simulator) -> Self {
        Self {
            network,
            sight: Sight::new(simulator, network.spec.view),
            workload_bound: workload_bound(simulator.instance()),
            positions: Vec::new(),
            graphs: Graphs::default(),
            forward: Forward::new(Kernel::fastest()),
        }
    }

    /// The position of the network's first choice among the simulator's candidates.
    pub fn choose(&mut self, simulator: &Simulator) -> Result<usize, NonFinite> {
        let Self { network, sight, positions, graphs, forward, .. } = self;
        take_contested(network.spec.view, simulator, positions);
        if let [only] = positions[..] {
            return Ok(only as usize);
        }
        match sight {
            _ if network.spec.view == View::Full => {}
            Sight::Classic(lookahead) => {
                lookahead.revise(simulator);
                shortlist::trim(simulator, lookahead, positions);
            }
            Sight::Shop(sight) => sight.consider(simulator, positions),
        }
        graphs.clear();
        let decision = Decision { simulator, positions, workload_bound: self.workload_bound };
        sight.observe(&network.spec, decision, graphs);
        forward.run_on(network, graphs, Heads::Actor);
        match forward.is_finite() {
            true => Ok(positions[greedy(forward.logits())] as usize),
            false => Err(NonFinite),
        }
    }
}
