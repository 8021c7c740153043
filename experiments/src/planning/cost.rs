//! How long a run takes beside the others. The estimate orders the runs and gives the time that is
//! left. No result depends on it.

use jssp_common::Size;
use jssp_learner::{Budget, Config};
use jssp_policy::internal::ViewHandle;

/// Under the `full` view, a decision's time is close to proportional to jobs times (machines plus
/// this), from 10x10 to 40x20.
const MACHINE_OFFSET: f64 = 25.0;
/// The other views show a few nodes whatever the size is. This is on the same scale.
const SMALL_VIEW_COST: f64 = 50.0;

/// An estimate of a run's training time. It is above 0, and has no unit.
pub fn relative_cost(config: &Config) -> f64 {
    let mean_over_sizes = |measure: fn(&Size) -> f64| {
        let total: f64 = config.sizes.iter().map(measure).sum();
        (total / config.sizes.len() as f64).max(1.0)
    };
    let decisions = match config.budget() {
        Budget::Time(_) => return 1.0,
        Budget::Transitions(transitions) => transitions as f64,
        Budget::Updates(updates) => {
            let per_episode = mean_over_sizes(|size| size.operations() as f64);
            updates as f64 * f64::from(config.ppo.episodes) * per_episode
        }
    };
    let view_cost = if config.policy.view == ViewHandle::FULL {
        mean_over_sizes(|size| size.jobs() as f64 * (size.machines() as f64 + MACHINE_OFFSET))
    } else {
        SMALL_VIEW_COST
    };
    let network_cost = config.policy.layers as f64 * (config.policy.width as f64).powi(2);
    // A decision is played once, and learnt from in each epoch at about three times that cost.
    let passes = 1.0 + 3.0 * config.ppo.epochs as f64;
    (decisions * view_cost * network_cost * passes).max(1.0)
}
