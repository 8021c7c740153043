//! A learned model as a dispatcher.

use jssp_common::{ActionSet, Instance, Rng, Schedule, Simulator};
use jssp_policy::Model;
use jssp_policy::internal::{Episode, EpisodeRunner, Heads, OnlinePolicy, greedy, sample};

use super::decision::Decision;
use super::dispatcher::{Dispatcher, InstanceForm, OnlineChooser};
use super::passes::Passes;
use crate::error::{Cause, DispatchError, SolveError};

#[derive(Debug)]
pub(super) struct ModelDispatcher(pub Model);

impl Dispatcher for ModelDispatcher {
    fn actions(&self) -> ActionSet {
        self.0.actions()
    }

    fn choose(&self, decision: Decision) -> Result<usize, DispatchError> {
        if let Some(unseen) = self.unseen(decision.instance()) {
            return Err(SolveError::from(Cause::Unseen(unseen)).into());
        }
        let simulator = decision.simulator();
        Ok(OnlinePolicy::new(self.0.network(), simulator).choose(simulator)?)
    }

    fn instance_form(&self) -> InstanceForm {
        if self.0.network().spec.view.favours_low_jobs() {
            InstanceForm::CanonicalInJobOrder
        } else {
            InstanceForm::Canonical
        }
    }

    fn unseen(&self, instance: &Instance) -> Option<String> {
        if self.0.sees(instance) { None } else { instance.beyond_classic() }
    }

    fn play(&self, passes: &Passes) -> Result<Vec<Schedule>, SolveError> {
        let network = self.0.network();
        let temperature = network.spec.view.sampling_temperature(passes.instance);
        let mut draws = passes.draws();
        let mut episodes: Vec<Episode> =
            draws.iter().map(|_| Episode::new(passes.instance, &network.spec)).collect();
        let mut choose = |pass: usize, logits: &[f32], _value: f32| {
            if !draws[pass].is_sampled {
                return greedy(logits);
            }
            let (choice, _log_probability) = sample(logits, temperature, &mut draws[pass].rng);
            choice
        };
        let mut runner = EpisodeRunner::new(network, Heads::Actor);
        let mut is_playing = true;
        while is_playing && !(passes.give_up)() {
            is_playing = runner.advance(&mut episodes, &mut choose).map_err(Cause::NonFinite)?;
        }
        Ok(episodes.iter().filter_map(|episode| episode.simulator().schedule()).collect())
    }

    fn go_online<'a>(
        &'a self,
        instance: &'a Instance,
        _rng: Rng,
    ) -> (Simulator<'a>, OnlineChooser<'a>) {
        let simulator = Simulator::new(instance, self.actions());
        let mut policy = OnlinePolicy::new(self.0.network(), &simulator);
        let chooser = move |simulator: &Simulator| {
            policy.choose(simulator).map_err(|cause| Cause::NonFinite(cause).into())
        };
        (simulator, Box::new(chooser))
    }
}
