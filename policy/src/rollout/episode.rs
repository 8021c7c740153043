//! One instance being scheduled by a policy, a decision at a time.

use jssp_core::{Candidate, Instance, Simulator, Time, workload_bound};

use super::choices::Choices;
use crate::graphs::Graphs;
use crate::spec::Spec;

/// One instance being scheduled by a policy. It is always at a decision, or complete.
#[derive(Debug)]
pub struct Episode<'a> {
    simulator: Simulator<'a>,
    choices: Choices,
    shows_forced_steps: bool,
    workload_bound: Time,
}

impl<'a> Episode<'a> {
    /// The view of `spec` should [see](crate::views::ViewHandle::sees) the instance.
    pub fn new(instance: &'a Instance, spec: &Spec) -> Self {
        let simulator = Simulator::new(instance, spec.actions);
        let mut episode = Self {
            choices: Choices::new(spec, &simulator),
            simulator,
            shows_forced_steps: spec.view.shows_forced_steps(),
            workload_bound: workload_bound(instance),
        };
        episode.reach_decision();
        episode
    }

    /// The number of candidates to choose from, which is 0 once the episode is complete.
    #[inline]
    pub fn choices(&self) -> usize {
        self.choices.positions().len()
    }

    /// The candidate that each choice schedules.
    pub fn candidates(&self) -> impl Iterator<Item = &Candidate> {
        let all = self.simulator.candidates();
        self.choices.positions().iter().map(|&position| &all[position as usize])
    }

    #[inline]
    pub fn is_complete(&self) -> bool {
        self.simulator.is_complete()
    }

    /// Appends the graph of this decision. Its candidates are in the order of the choices.
    pub fn observe(&self, graphs: &mut Graphs) {
        self.choices.observe(&self.simulator, graphs);
    }

    /// Takes a choice, and goes on to the next decision.
    ///
    /// # Panics
    /// If `choice` is not below [`Self::choices`].
    pub fn step(&mut self, choice: usize) {
        self.schedule(self.choices.positions()[choice]);
        self.reach_decision();
    }

    fn schedule(&mut self, position: u32) {
        let chosen = self.simulator.step(position as usize);
        self.choices.record(&self.simulator, chosen);
    }

    /// Takes the forced steps that the view does not show, and prepares the decision after them.
    fn reach_decision(&mut self) {
        self.choices.list(&self.simulator);
        while !self.shows_forced_steps
            && let &[only] = self.choices.positions()
        {
            self.schedule(only);
            self.choices.list(&self.simulator);
        }
        self.choices.prepare(&self.simulator);
    }

    pub fn simulator(&self) -> &Simulator<'a> {
        &self.simulator
    }

    /// The view's [estimate](crate::views::Observer::estimate) of the objective.
    pub fn estimate(&self) -> f64 {
        self.choices.observer().estimate(&self.simulator)
    }

    /// The paper's `LB`: the longest job or the heaviest machine.
    pub fn workload_bound(&self) -> Time {
        self.workload_bound
    }
}
