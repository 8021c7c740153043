//! Scores a model by greedy passes, to draw the learning curve and to pick the best model.

use std::borrow::Cow;
use std::ops::Range;

use jssp_core::internal::{gap_scale, scaled_gap};
use jssp_core::{Instance, Rng, Stream, objective_bound};
use jssp_policy::internal::{Episode, EpisodeRunner, Heads, Network, NonFinite, greedy};
use rayon::prelude::*;

use crate::curriculum::Source;

/// The instances that a run is scored on. There is at least one.
///
/// They are fresh instances of the training distribution, the same for every seed. A run on the
/// user's own instances is meant for those very shops, so it is scored on them.
#[derive(Clone, Copy, Debug)]
pub struct ValidationSet<'a> {
    source: &'a Source,
    size: u32,
}

impl<'a> ValidationSet<'a> {
    /// A set of up to `size` instances.
    pub fn new(source: &'a Source, size: u32) -> Self {
        Self { source, size: size.max(1) }
    }

    /// The number of its instances.
    pub fn count(&self) -> u32 {
        match self.source {
            Source::Generated(_) => self.size,
            Source::Given(instances) => instances.len().div_ceil(self.stride(instances)) as u32,
        }
    }

    /// The instance with this `index`, which is below [`Self::count`].
    pub fn instance(&self, index: u32) -> Cow<'a, Instance> {
        match self.source {
            Source::Generated(mix) => {
                let mut rng = Rng::new(Stream::Validation, &[index.into()]);
                Cow::Owned(mix.draw(index.into(), &mut rng))
            }
            Source::Given(instances) => {
                Cow::Borrowed(&instances[index as usize * self.stride(instances)])
            }
        }
    }

    /// For each of these instances, the gap of a greedy pass to the lower bound, in percent.
    pub fn gaps(&self, network: &Network, indices: Range<u32>) -> Result<Vec<f64>, NonFinite> {
        let indices = indices.into_par_iter().with_max_len(1);
        indices.map(|index| gap(network, &self.instance(index))).collect()
    }

    fn stride(&self, given: &[Instance]) -> usize {
        given.len().div_ceil(self.size as usize)
    }
}

fn gap(network: &Network, instance: &Instance) -> Result<f64, NonFinite> {
    let mut episodes = [Episode::new(instance, &network.spec)];
    let mut runner = EpisodeRunner::new(network, Heads::Actor);
    runner.play(&mut episodes, |_, logits, _| greedy(logits))?;
    let simulator = episodes[0].simulator();
    let completions = instance.jobs().map(|job| simulator.job_ready(job));
    let value = instance.objective().value(instance, completions);

    let lower_bound = objective_bound(instance);
    let scale = gap_scale(instance).unwrap_or(lower_bound).max(1);
    Ok(scaled_gap(value as f64, lower_bound as f64, scale as f64))
}
