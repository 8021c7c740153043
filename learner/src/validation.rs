//! Scores a model by greedy passes, to draw the learning curve and to pick the best model.

use jssp_common::{Instance, Objective, Rng, Rule, Stream, Value, objective_bound};
use jssp_policy::internal::{Episode, Heads, Network, NonFinite, Player, greedy};
use jssp_proto::{Ingredient, Source};
use rayon::prelude::*;

pub(crate) struct ValidationSet(Vec<Case>);

struct Case {
    instance: Instance,
    bound: Value,
    scale: f64,
}

impl Case {
    fn new(instance: Instance) -> Self {
        let bound = objective_bound(&instance);
        Self { scale: gap_scale(&instance).unwrap_or(bound).max(1) as f64, instance, bound }
    }
}

/// What a gap is a share of under an objective whose reference is often 0: the best-suited rule's
/// value, or that of a small delay of every job if that is more. The makespan needs none.
pub fn gap_scale(instance: &Instance) -> Option<Value> {
    let weight: Value = instance.jobs().map(|job| instance.weight(job)).sum();
    let small = match instance.objective() {
        Objective::Makespan => return None,
        Objective::LateJobs => weight / 4,
        _ => weight.saturating_mul(instance.total_work() / instance.operations().len() as Value),
    };
    let (rule, rng) = (Rule::suited_to(instance), &mut Rng::new(Stream::Validation, &[]));
    Some(rule.dispatch(instance, rule.actions(), rng).value().max(small).max(1))
}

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
        Self(instances.into_iter().map(Case::new).collect())
    }

    /// Tries both heads on the first decision of the first instance.
    pub(crate) fn probe(&self, network: &Network) -> Result<(), NonFinite> {
        let mut episode = [Episode::new(&self.0[0].instance, &network.spec)];
        Player::new(network, Heads::Both).advance(&mut episode, &mut |_, _, _| 0).map(drop)
    }

    /// The mean gap to the lower bound, in percent.
    pub(crate) fn gap(&self, network: &Network) -> Result<f64, NonFinite> {
        let gaps = self.0.par_iter().with_max_len(1).map(|Case { instance, bound, scale }| {
            let mut episode = [Episode::new(instance, &network.spec)];
            Player::new(network, Heads::Actor).play(&mut episode, |_, logits, _| greedy(logits))?;
            let completions = instance.jobs().map(|job| episode[0].simulator().job_ready(job));
            Ok(100.0 * (instance.objective().value(instance, completions) - bound) as f64 / scale)
        });
        let gaps: Vec<f64> = gaps.collect::<Result<_, _>>()?;
        Ok(gaps.iter().sum::<f64>() / gaps.len() as f64)
    }
}
