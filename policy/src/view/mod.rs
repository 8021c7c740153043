//! What the network sees of a shop at each decision.
//!
//! `full` is the paper's graph and `focus` the default one. `lookahead` keeps the forecasts that
//! `focus` reads, and `shortlist` picks the candidates that it shows when there are many.

pub(crate) mod focus;
pub(crate) mod full;
mod lookahead;
mod shortlist;

use jssp_common::{Instance, Simulator, Time, workload_bound};

use crate::graphs::Graphs;
use crate::spec::{Spec, View};
use lookahead::Lookahead;
use shortlist::Shortlist;

/// One instance being scheduled by a policy: always at a decision, or complete.
#[derive(Clone, Debug)]
pub struct Episode<'a> {
    spec: Spec,
    simulator: Simulator<'a>,
    lookahead: Lookahead,
    shortlist: Shortlist,
    workload_bound: Time,
}

impl<'a> Episode<'a> {
    pub fn new(instance: &'a Instance, spec: &Spec) -> Self {
        let simulator = Simulator::new(instance, spec.actions);
        let mut episode = Self {
            spec: *spec,
            lookahead: Lookahead::new(&simulator),
            shortlist: Shortlist::new(instance),
            workload_bound: workload_bound(instance),
            simulator,
        };
        episode.reach_decision();
        episode
    }

    /// The number of candidates to choose from; 0 once the episode is complete.
    #[inline]
    pub fn choices(&self) -> usize {
        self.shortlist.positions().len()
    }

    #[inline]
    pub fn is_complete(&self) -> bool {
        self.simulator.is_complete()
    }

    /// Appends the graph of this decision. Its candidates are in the order of the choices.
    pub fn observe(&self, graphs: &mut Graphs) {
        match self.spec.view {
            View::Focus => {
                focus::observe(&self.simulator, &self.lookahead, self.shortlist.positions(), graphs)
            }
            View::Full => {
                full::observe(&self.simulator, self.spec.clb_scale, self.workload_bound, graphs)
            }
        }
    }

    /// Takes a choice, and goes on to the next decision.
    ///
    /// # Panics
    /// If `choice` is not below [`Self::choices`].
    pub fn step(&mut self, choice: usize) {
        self.schedule(self.shortlist.positions()[choice]);
        self.reach_decision();
    }

    fn schedule(&mut self, position: u32) {
        let chosen = self.simulator.step(position as usize);
        self.lookahead.record(&self.simulator, chosen);
    }

    /// Under `focus`, a step with one candidate needs no network. The paper counts every step.
    fn reach_decision(&mut self) {
        match self.spec.view {
            View::Full => {
                self.shortlist.take_all(&self.simulator);
                self.lookahead.refresh(&self.simulator);
            }
            View::Focus => {
                while let &[only] = self.shortlist.take_contested(&self.simulator) {
                    self.schedule(only);
                }
                self.lookahead.refresh(&self.simulator);
                self.shortlist.trim(&self.simulator, &self.lookahead);
            }
        }
    }

    pub fn simulator(&self) -> &Simulator<'a> {
        &self.simulator
    }

    /// No completion of this schedule is shorter. It never falls, and ends as the makespan.
    pub fn bound(&self) -> Time {
        self.lookahead.bound
    }

    /// The paper's `LB`: the longest job or the heaviest machine.
    pub fn workload_bound(&self) -> Time {
        self.workload_bound
    }

    /// The mean duration, or 1 if that is 0.
    pub fn mean_duration(&self) -> f64 {
        self.lookahead.mean_duration
    }

    /// The paper's spread: the largest completion lower bound minus their mean.
    pub fn spread(&self) -> f64 {
        full::spread(&self.simulator)
    }
}
