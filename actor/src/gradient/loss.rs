//! One decision's PPO loss (Schulman et al. 2017), and its slopes at the network's outputs.

use jssp_policy::internal::log_softmax_offset;

/// A log-probability below this changes nothing, and the products of its probability would be
/// subnormal numbers, which are slow.
const NEGLIGIBLE_LOG_PROBABILITY: f32 = -40.0;

/// What the loss needs to know of a decision, besides its graph.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Experience {
    /// The position of the choice among the decision's candidates.
    pub action: u32,
    /// The action's log-probability under the weights that played it.
    pub log_probability: f32,
    pub advantage: f32,
    /// The value that the critic should have estimated.
    pub value_target: f32,
}

/// The loss `policy + value_weight * value - entropy_weight * entropy`.
#[derive(Clone, Copy, Debug)]
pub struct PpoLoss {
    /// The paper's epsilon: the probability ratio is clipped to `1 - clip ..= 1 + clip`.
    pub clip: f32,
    pub value_weight: f32,
    pub entropy_weight: f32,
}

/// The terms of the loss and two diagnostics: of one decision, or summed or averaged over several.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Losses {
    /// The clipped surrogate objective, negated.
    pub policy: f32,
    /// The critic's smooth L1 loss.
    pub value: f32,
    pub entropy: f32,
    /// An estimate of the divergence from the policy that played: `ratio - 1 - ln ratio`.
    pub approximate_kl: f32,
    /// The share of ratios outside the clip range.
    pub clip_fraction: f32,
}

impl Losses {
    /// In the order of the wire.
    pub fn to_array(self) -> [f32; 5] {
        [self.policy, self.value, self.entropy, self.approximate_kl, self.clip_fraction]
    }

    pub fn from_array([policy, value, entropy, approximate_kl, clip_fraction]: [f32; 5]) -> Self {
        Self { policy, value, entropy, approximate_kl, clip_fraction }
    }

    /// The means, if these are the sums over this many decisions.
    pub fn mean_over(self, decisions: usize) -> Self {
        let mut mean = Self::default();
        mean.add(self, 1.0 / decisions as f32);
        mean
    }

    /// Adds `weight` times `other`.
    pub fn add(&mut self, other: Self, weight: f32) {
        self.policy += weight * other.policy;
        self.value += weight * other.value;
        self.entropy += weight * other.entropy;
        self.approximate_kl += weight * other.approximate_kl;
        self.clip_fraction += weight * other.clip_fraction;
    }
}

impl PpoLoss {
    /// One decision's losses, from the network's `logits` and `value`. It appends the slopes at
    /// the logits to `d_logits`, and the slope at the value to `d_values`.
    pub fn differentiate(
        self,
        experience: &Experience,
        logits: &[f32],
        value: f32,
        d_logits: &mut Vec<f32>,
        d_values: &mut Vec<f32>,
    ) -> Losses {
        let Self { clip, value_weight, entropy_weight } = self;
        let action = experience.action as usize;

        // The policy is the softmax of the logits, so a log-probability is `logit - offset`.
        // The probabilities are written where their slopes will go, which saves an allocation.
        let offset = log_softmax_offset(logits);
        let first = d_logits.len();
        d_logits.extend(logits.iter().map(|logit| probability(logit - offset)));
        let probabilities = &mut d_logits[first..];
        let entropy =
            -probabilities.iter().zip(logits).map(|(p, logit)| p * (logit - offset)).sum::<f32>();

        // The clipped surrogate objective, which is the paper's equation 7. It has no slope
        // where the clipped term is the smaller.
        let log_ratio = logits[action] - offset - experience.log_probability;
        let ratio = log_ratio.exp();
        let unclipped = ratio * experience.advantage;
        let clipped = ratio.clamp(1.0 - clip, 1.0 + clip) * experience.advantage;
        let d_log_ratio = if unclipped <= clipped { -unclipped } else { 0.0 };

        // Back through the softmax, for the entropy bonus and the surrogate together.
        let slopes = probabilities;
        for (slope, logit) in slopes.iter_mut().zip(logits) {
            *slope *= entropy_weight * (logit - offset + entropy) - d_log_ratio;
        }
        slopes[action] += d_log_ratio;

        // The smooth L1 loss is quadratic within 1 of the target, and linear beyond.
        let error = value - experience.value_target;
        let clamped_error = error.clamp(-1.0, 1.0);
        d_values.push(value_weight * clamped_error);

        Losses {
            policy: -unclipped.min(clipped),
            value: clamped_error * (error - 0.5 * clamped_error),
            entropy,
            approximate_kl: ratio - 1.0 - log_ratio,
            clip_fraction: f32::from((ratio - 1.0).abs() > clip),
        }
    }
}

fn probability(log_probability: f32) -> f32 {
    if log_probability < NEGLIGIBLE_LOG_PROBABILITY { 0.0 } else { log_probability.exp() }
}
