//! How much better each decision turned out than expected.

/// Generalised advantage estimation (Schulman et al. 2016) over one complete episode:
/// `A_t = delta_t + gamma lambda A_{t+1}`, where `delta_t = r_t + gamma V_{t+1} - V_t`.
pub(super) fn gae(rewards: &[f32], values: &[f32], gamma: f64, lambda: f64) -> Vec<f64> {
    let mut advantages = vec![0.0; rewards.len()];
    let (mut next_value, mut next_advantage) = (0.0, 0.0);
    for t in (0..rewards.len()).rev() {
        let value = f64::from(values[t]);
        let delta = f64::from(rewards[t]) + gamma * next_value - value;
        advantages[t] = delta + gamma * lambda * next_advantage;
        (next_value, next_advantage) = (value, advantages[t]);
    }
    advantages
}

/// Takes from each advantage the mean of those that the instance's other episodes had when as
/// many operations were scheduled.
///
/// What the episodes share is the critic's error about the instance, which is noise to the policy.
/// They are independent of each other, so the estimate stays unbiased.
pub(super) fn subtract_siblings(advantages: &mut [Vec<f64>], steps: &[&[u32]]) {
    if advantages.len() < 2 {
        return;
    }
    let horizon = steps.iter().filter_map(|steps| steps.last()).max().map_or(0, |last| last + 1);
    let mut totals = vec![0.0; horizon as usize];
    for (advantages, steps) in advantages.iter().zip(steps) {
        // A forced step counts as the decision after it.
        let mut from = 0;
        for (advantage, &step) in advantages.iter().zip(*steps) {
            totals[from..=step as usize].iter_mut().for_each(|total| *total += advantage);
            from = step as usize + 1;
        }
    }
    let others = (advantages.len() - 1) as f64;
    for (advantages, steps) in advantages.iter_mut().zip(steps) {
        for (advantage, &step) in advantages.iter_mut().zip(*steps) {
            *advantage -= (totals[step as usize] - *advantage) / others;
        }
    }
}

/// Divides the advantages of an instance's episodes by about their root mean square.
pub(super) fn rescale(advantages: &mut [Vec<f64>]) {
    // Where the episodes all but tie, what is left is the critic's noise, which must stay small.
    const NOISE: f64 = 0.2;
    let (all, count) =
        (advantages.iter().flatten(), advantages.iter().map(Vec::len).sum::<usize>());
    let spread = (all.map(|a| a * a).sum::<f64>() / count.max(1) as f64 + NOISE * NOISE).sqrt();
    advantages.iter_mut().flatten().for_each(|advantage| *advantage /= spread);
}

#[cfg(test)]
mod tests {
    use jssp_common::{Rng, Stream};

    use super::*;

    #[test]
    fn gae_is_the_discounted_sum_of_temporal_differences() {
        let mut rng = Rng::new(Stream::Test, &[]);
        for (gamma, lambda) in [(1.0, 1.0), (0.995, 1.0), (0.9, 0.7), (0.9, 0.0f64)] {
            let [rewards, values]: [[f32; 30]; 2] =
                [(); 2].map(|()| [(); 30].map(|()| rng.unit() as f32));
            let value = |t: usize| f64::from(values.get(t).copied().unwrap_or(0.0));
            let delta = |t: usize| f64::from(rewards[t]) + gamma * value(t + 1) - value(t);
            for (t, found) in gae(&rewards, &values, gamma, lambda).into_iter().enumerate() {
                let defined: f64 =
                    (t..30).map(|k| (gamma * lambda).powi((k - t) as i32) * delta(k)).sum();
                assert!((found - defined).abs() < 1e-12);
            }
        }
    }

    #[test]
    fn rescaling_evens_out_large_advantages_and_leaves_noise_small() {
        let rescaled = |size: f64| {
            let mut advantages = [vec![size, -size], vec![size]];
            rescale(&mut advantages);
            advantages[1][0]
        };
        assert!((rescaled(5.0) - 1.0).abs() < 1e-3 && (rescaled(500.0) - 1.0).abs() < 1e-3);
        assert!(rescaled(0.01) < 0.06);
    }

    #[test]
    fn siblings_are_compared_at_equal_progress() {
        let mut advantages = [vec![1.0, 2.0, 4.0], vec![10.0, 20.0]];
        subtract_siblings(&mut advantages, &[&[0, 1, 5], &[0, 3]]);
        assert_eq!(advantages, [vec![-9.0, -18.0, 4.0], vec![9.0, 16.0]]);
    }
}
