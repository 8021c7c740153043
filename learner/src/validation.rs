//! Scores a model by greedy passes, to draw the learning curve and to pick the best model.

use jssp_common::{Instance, Rng, Stream, Time, lower_bound};
use jssp_policy::internal::{Episode, Heads, Network, NonFinite, Player, greedy};
use jssp_proto::{Ingredient, Source};
use rayon::prelude::*;

pub(crate) struct ValidationSet(Vec<(Instance, Time)>);

impl ValidationSet {
    /// Fresh instances of the training distribution, the same for every seed. A run on the user's
    /// own instances is for those very shops, so it is scored on them.
    pub(crate) fn new(source: &Source, count: usize) -> Self {
        let instances: Vec<Instance> = match source {
            Source::Generated { sizes, families } => (0..count)
                .map(|index| {
                    let mut rng = Rng::new(Stream::Validation, &[index as u64]);
                    Ingredient::draw(families, sizes[index % sizes.len()], &mut rng)
                })
                .collect(),
            Source::Given(all) => all.iter().step_by(all.len().div_ceil(count)).cloned().collect(),
        };
        let bounds: Vec<Time> = instances.iter().map(lower_bound).collect();
        Self(instances.into_iter().zip(bounds).collect())
    }

    /// Tries both heads on the first decision of the first instance.
    pub(crate) fn probe(&self, network: &Network) -> Result<(), NonFinite> {
        let mut episode = [Episode::new(&self.0[0].0, &network.spec)];
        Player::new(network, Heads::Both).advance(&mut episode, &mut |_, _, _| 0).map(drop)
    }

    /// The mean gap to the lower bound, in percent.
    pub(crate) fn gap(&self, network: &Network) -> Result<f64, NonFinite> {
        let gaps = self.0.par_iter().with_max_len(1).map(|(instance, bound)| {
            let mut episode = [Episode::new(instance, &network.spec)];
            Player::new(network, Heads::Actor).play(&mut episode, |_, logits, _| greedy(logits))?;
            Ok(100.0 * (episode[0].simulator().makespan() - bound) as f64 / *bound.max(&1) as f64)
        });
        let gaps: Vec<f64> = gaps.collect::<Result<_, _>>()?;
        Ok(gaps.iter().sum::<f64>() / gaps.len() as f64)
    }
}
