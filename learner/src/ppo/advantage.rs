//! How much better each decision turned out than expected. Where a function takes several
//! episodes, `advantages` has a list for each, with an entry for each decision.

/// Where an instance's episodes all but tie, their advantages are the critic's noise. This floor
/// under the divisor of [`rescale`] keeps that noise small.
const NOISE_FLOOR: f64 = 0.2;
/// It keeps [`standardise`] finite when all advantages are equal.
const DEVIATION_EPSILON: f64 = 1e-8;

/// Generalised advantage estimation (Schulman et al. 2016) over one complete episode:
/// `A_t = delta_t + gamma lambda A_{t+1}`, where `delta_t = r_t + gamma V_{t+1} - V_t`.
pub(super) fn gae(rewards: &[f32], values: &[f32], gamma: f64, lambda: f64) -> Vec<f64> {
    let mut advantages = vec![0.0; rewards.len()];
    let mut next_value = 0.0;
    let mut next_advantage = 0.0;
    for t in (0..rewards.len()).rev() {
        let value = f64::from(values[t]);
        let delta = f64::from(rewards[t]) + gamma * next_value - value;
        advantages[t] = delta + gamma * lambda * next_advantage;
        next_value = value;
        next_advantage = advantages[t];
    }
    advantages
}

/// A leave-one-out baseline over the episodes of one instance. It takes from each advantage the
/// mean of those that the other episodes had when as many operations were scheduled. `steps` has
/// that number of operations for each decision.
///
/// What the episodes share is the critic's error about the instance, which is noise to the policy.
/// They are independent of each other, so the estimate stays unbiased.
pub(super) fn subtract_group_baseline(advantages: &mut [Vec<f64>], steps: &[&[u32]]) {
    if advantages.len() < 2 {
        return;
    }
    let Some(&last_step) = steps.iter().filter_map(|steps| steps.last()).max() else { return };
    let mut totals = vec![0.0; last_step as usize + 1];
    for (advantages, steps) in advantages.iter().zip(steps) {
        // A forced step counts as the decision after it.
        let mut from = 0;
        for (advantage, &step) in advantages.iter().zip(*steps) {
            for total in &mut totals[from..=step as usize] {
                *total += advantage;
            }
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
    let sum_of_squares: f64 = advantages.iter().flatten().map(|a| a * a).sum();
    let mean_square = sum_of_squares / decision_count(advantages).max(1) as f64;
    let divisor = (mean_square + NOISE_FLOOR * NOISE_FLOOR).sqrt();
    for advantage in advantages.iter_mut().flatten() {
        *advantage /= divisor;
    }
}

/// Brings a batch's advantages to a mean of 0 and a sample standard deviation of 1.
pub(super) fn standardise(advantages: &mut [Vec<f64>]) {
    let count = decision_count(advantages) as f64;
    let mean = advantages.iter().flatten().sum::<f64>() / count;
    let squared_deviations: f64 = advantages.iter().flatten().map(|a| (a - mean).powi(2)).sum();
    let deviation = (squared_deviations / (count - 1.0).max(1.0)).sqrt();
    for advantage in advantages.iter_mut().flatten() {
        *advantage = (*advantage - mean) / (deviation + DEVIATION_EPSILON);
    }
}

fn decision_count(advantages: &[Vec<f64>]) -> usize {
    advantages.iter().map(Vec::len).sum()
}

#[cfg(test)]
mod tests {
    use jssp_core::{Rng, Stream};

    use super::*;

    #[test]
    fn gae_is_the_discounted_sum_of_temporal_differences() {
        let mut rng = Rng::new(Stream::Test, &[]);
        for (gamma, lambda) in [(1.0, 1.0), (0.995, 1.0), (0.9, 0.7), (0.9, 0.0f64)] {
            let rewards: Vec<f32> = (0..30).map(|_| rng.unit() as f32).collect();
            let values: Vec<f32> = (0..30).map(|_| rng.unit() as f32).collect();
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
    fn the_episodes_of_an_instance_are_compared_at_equal_progress() {
        let mut advantages = [vec![1.0, 2.0, 4.0], vec![10.0, 20.0]];
        subtract_group_baseline(&mut advantages, &[&[0, 1, 5], &[0, 3]]);
        assert_eq!(advantages, [vec![-9.0, -18.0, 4.0], vec![9.0, 16.0]]);
    }
}
