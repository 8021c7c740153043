//! A priority rule as a dispatcher.

use jssp_common::{ActionSet, Instance, Rng, Rule, Schedule, Simulator, Stream};

use super::decision::Decision;
use super::dispatcher::{Dispatcher, InstanceForm, OnlineChooser};
use super::passes::{PassDraws, Passes};
use crate::error::{DispatchError, SolveError};

/// A rule's step costs less than a look at the clock, so it asks whether to give up this seldom.
const STEPS_BETWEEN_CHECKS: usize = 64;

#[derive(Debug)]
pub(super) struct RuleDispatcher {
    pub rule: Rule,
    pub actions: ActionSet,
}

impl RuleDispatcher {
    /// None if the pass was given up.
    fn play_one(&self, passes: &Passes, mut draws: PassDraws) -> Option<Schedule> {
        let mut simulator = self.rule.simulator(passes.instance, self.actions);
        while !simulator.is_complete() {
            if simulator.steps().is_multiple_of(STEPS_BETWEEN_CHECKS) && (passes.give_up)() {
                return None;
            }
            let rule = if draws.deviates() { Rule::Random } else { self.rule };
            simulator.step(rule.choose(&simulator, &mut draws.rng));
        }
        simulator.schedule()
    }
}

impl Dispatcher for RuleDispatcher {
    fn actions(&self) -> ActionSet {
        self.actions
    }

    fn choose(&self, decision: Decision) -> Result<usize, DispatchError> {
        let simulator = decision.simulator();
        // Only the `random` rule draws.
        let mut rng = Rng::new(Stream::Solving, &[simulator.steps() as u64]);
        Ok(self.rule.choose(simulator, &mut rng))
    }

    fn instance_form(&self) -> InstanceForm {
        InstanceForm::CanonicalInJobOrder
    }

    fn play(&self, passes: &Passes) -> Result<Vec<Schedule>, SolveError> {
        Ok(passes.draws().into_iter().filter_map(|draws| self.play_one(passes, draws)).collect())
    }

    fn go_online<'a>(
        &'a self,
        instance: &'a Instance,
        mut rng: Rng,
    ) -> (Simulator<'a>, OnlineChooser<'a>) {
        let chooser = move |simulator: &Simulator| Ok(self.rule.choose(simulator, &mut rng));
        (self.rule.simulator(instance, self.actions), Box::new(chooser))
    }
}
