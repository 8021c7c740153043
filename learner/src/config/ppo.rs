//! The `[ppo]` table of a configuration.

use serde::{Deserialize, Serialize};

/// The `[ppo]` table.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Ppo {
    /// Episodes in each update's batch.
    pub episodes: u32,
    /// Episodes that share an instance, and are each other's baseline if there are several.
    pub episodes_per_instance: u32,
    /// Passes over each batch.
    pub epochs: usize,
    /// Gradient steps in each epoch.
    pub minibatches: usize,
    #[serde(rename = "deal")]
    pub minibatch_unit: MinibatchUnit,
    pub normalise: Normalise,
    /// The discount of each decision.
    pub gamma: f64,
    /// GAE's weight on longer returns. At 1 the critic is only a baseline.
    pub lambda: f64,
    /// The probability ratio is clipped to within this of 1.
    pub clip: f64,
    /// Adam's first rate.
    pub learning_rate: f64,
    /// The last share of the budget, over which the rate falls linearly to zero. 0 keeps it constant.
    pub decay_share: f64,
    /// The weight of the entropy bonus.
    pub entropy: f64,
    /// Whether that weight decays with the learning rate.
    pub decay_entropy: bool,
    /// The weight of the critic's smooth-L1 loss.
    pub value_weight: f64,
    /// A longer gradient is scaled down to this Euclidean norm.
    pub max_gradient_norm: f64,
}

/// What is assigned to a minibatch as a whole, at random.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum MinibatchUnit {
    Decisions,
    /// Whole episodes, so that actors replay each only once an epoch.
    Episodes,
}

/// The advantages that are brought to one standard deviation together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Normalise {
    Batch,
    /// Those of each instance, and then the batch's. So shops and objectives of any scale count alike.
    Instance,
}

impl Ppo {
    /// Adam's rate, when this share of the budget is left.
    pub(crate) fn learning_rate_at(&self, budget_left: f64) -> f64 {
        self.learning_rate * self.decay(budget_left)
    }

    /// The weight of the entropy bonus, when this share of the budget is left.
    pub(crate) fn entropy_weight_at(&self, budget_left: f64) -> f64 {
        if self.decay_entropy { self.entropy * self.decay(budget_left) } else { self.entropy }
    }

    /// A factor that is 1 until the decay begins, and then falls linearly to 0.
    fn decay(&self, budget_left: f64) -> f64 {
        if budget_left < self.decay_share { budget_left / self.decay_share } else { 1.0 }
    }
}
