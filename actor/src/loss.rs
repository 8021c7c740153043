//! One decision's PPO loss, and its slopes at the network's outputs.

use jssp_policy::internal::log_softmax_offset;

/// What is known of a decision besides its graph.
#[derive(Clone, Copy, Debug)]
pub struct Label {
    pub action: u32,
    /// Of the action, under the weights that played it.
    pub log_probability: f32,
    pub advantage: f32,
    /// What the critic should have said.
    pub target: f32,
}

/// The loss is `policy + value_weight * value - entropy_weight * entropy`.
#[derive(Clone, Copy, Debug)]
pub struct Objective {
    pub clip: f32,
    pub value_weight: f32,
    pub entropy_weight: f32,
}

/// Of one decision, or their sums or means over several.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Losses {
    pub policy: f32,
    pub value: f32,
    pub entropy: f32,
    /// An estimate of the divergence from the policy that played: `ratio - 1 - ln ratio`.
    pub approximate_kl: f32,
    /// The share of ratios outside the clip range.
    pub clip_fraction: f32,
}

impl Losses {
    pub fn to_array(self) -> [f32; 5] {
        [self.policy, self.value, self.entropy, self.approximate_kl, self.clip_fraction]
    }

    pub fn from_array([policy, value, entropy, approximate_kl, clip_fraction]: [f32; 5]) -> Self {
        Self { policy, value, entropy, approximate_kl, clip_fraction }
    }

    pub fn add(&mut self, other: Self, weight: f32) {
        self.policy += weight * other.policy;
        self.value += weight * other.value;
        self.entropy += weight * other.entropy;
        self.approximate_kl += weight * other.approximate_kl;
        self.clip_fraction += weight * other.clip_fraction;
    }
}

impl Objective {
    /// One decision's losses and the loss's slope at its value. Appends the slopes at its logits.
    pub fn differentiate(
        self,
        label: &Label,
        logits: &[f32],
        value: f32,
        d_logits: &mut Vec<f32>,
    ) -> (Losses, f32) {
        let Self { clip, value_weight, entropy_weight } = self;
        let (offset, first) = (log_softmax_offset(logits), d_logits.len());
        // Below this a probability changes nothing, and its products would be slow subnormal numbers.
        const NEGLIGIBLE: f32 = -40.0;
        let probability = |log_p: f32| if log_p < NEGLIGIBLE { 0.0 } else { log_p.exp() };
        d_logits.extend(logits.iter().map(|logit| probability(logit - offset)));
        let slopes = &mut d_logits[first..];
        let entropy =
            -slopes.iter().zip(logits).map(|(p, logit)| p * (logit - offset)).sum::<f32>();

        let log_ratio = logits[label.action as usize] - offset - label.log_probability;
        let ratio = log_ratio.exp();
        let plain = ratio * label.advantage;
        let clipped = ratio.clamp(1.0 - clip, 1.0 + clip) * label.advantage;
        let d_log_ratio = if plain <= clipped { -plain } else { 0.0 };
        for (slope, logit) in slopes.iter_mut().zip(logits) {
            *slope *= entropy_weight * (logit - offset + entropy) - d_log_ratio;
        }
        slopes[label.action as usize] += d_log_ratio;

        let error = value - label.target;
        let near = error.clamp(-1.0, 1.0);
        let losses = Losses {
            policy: -plain.min(clipped),
            value: near * (error - 0.5 * near),
            entropy,
            approximate_kl: ratio - 1.0 - log_ratio,
            clip_fraction: f32::from((ratio - 1.0).abs() > clip),
        };
        (losses, value_weight * near)
    }
}
