//! Scores a model by greedy passes, to draw the learning curve and to pick the best model.

use jssp_actor::Source;
use jssp_core::internal::{gap_scale, scaled_gap};
use jssp_core::{Instance, Rng, Stream, Value, objective_bound};
use jssp_policy::internal::{Episode, EpisodeRunner, Heads, Network, NonFinite, greedy};
use rayon::prelude::*;

/// The instances that a run is scored on. There is at least one.
pub(crate) struct ValidationSet {
    cases: Vec<Case>,
}

impl ValidationSet {
    /// Up to `count` fresh instances of the training distribution, the same for every seed. A run
    /// on the user's own instances is meant for those very shops, so it is scored on them.
    pub(crate) fn new(source: &Source, count: usize) -> Self {
        let mut cases = Vec::new();
        match source {
            Source::Generated(mix) => {
                for index in 0..count as u64 {
                    let mut rng = Rng::new(Stream::Validation, &[index]);
                    cases.push(Case::new(mix.draw(index, &mut rng)));
                }
            }
            Source::Given(instances) => {
                let stride = instances.len().div_ceil(count);
                for instance in instances.iter().step_by(stride) {
                    cases.push(Case::new(instance.clone()));
                }
            }
        }
        Self { cases }
    }

    /// Fails unless both heads give finite numbers at the first decision of the first instance.
    pub(crate) fn check_outputs(&self, network: &Network) -> Result<(), NonFinite> {
        let mut episodes = [Episode::new(&self.cases[0].instance, &network.spec)];
        let mut first_candidate = |_, _: &[f32], _| 0;
        EpisodeRunner::new(network, Heads::Both).advance(&mut episodes, &mut first_candidate)?;
        Ok(())
    }

    /// The mean gap to the lower bound, in percent.
    pub(crate) fn mean_gap(&self, network: &Network) -> Result<f64, NonFinite> {
        let gaps = self.cases.par_iter().with_max_len(1).map(|case| case.gap(network));
        // The gaps are added in order, so that the sum does not depend on the number of threads.
        let gaps: Vec<f64> = gaps.collect::<Result<_, _>>()?;
        Ok(gaps.iter().sum::<f64>() / gaps.len() as f64)
    }
}

struct Case {
    instance: Instance,
    lower_bound: Value,
    /// What its gap is a share of.
    scale: Value,
}

impl Case {
    fn new(instance: Instance) -> Self {
        let lower_bound = objective_bound(&instance);
        let scale = gap_scale(&instance).unwrap_or(lower_bound).max(1);
        Self { instance, lower_bound, scale }
    }

    fn gap(&self, network: &Network) -> Result<f64, NonFinite> {
        let instance = &self.instance;
        let mut episodes = [Episode::new(instance, &network.spec)];
        let mut runner = EpisodeRunner::new(network, Heads::Actor);
        runner.play(&mut episodes, |_, logits, _| greedy(logits))?;
        let simulator = episodes[0].simulator();
        let completions = instance.jobs().map(|job| simulator.job_ready(job));
        let value = instance.objective().value(instance, completions);
        Ok(scaled_gap(value as f64, self.lower_bound as f64, self.scale as f64))
    }
}
