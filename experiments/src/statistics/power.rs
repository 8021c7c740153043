//! How many training seeds Welch's test needs to find a difference of a given size.
//!
//! With `n` seeds of each policy, the test's statistic has the noncentral t distribution:
//!
//! ```text
//! delta = |difference| / sqrt((v_1 + v_2) / n)
//! nu    = (n - 1) (v_1 + v_2)^2 / (v_1^2 + v_2^2)                  (Satterthwaite)
//! T     = (Z + delta) / S,  with Z standard normal and S = sqrt(chi^2(nu) / nu)
//! power = P(|T| > t(nu))
//! ```
//!
//! A rule has no variance between seeds, which makes this the one-sample t test.

use std::f64::consts::SQRT_2;

use super::student::critical_t;

/// The chance of finding the difference that counts as enough.
const POWER: f64 = 0.8;
/// A variance needs two seeds.
const MIN_SEEDS: u32 = 2;
pub const MAX_SEEDS: u32 = 1000;
const INTEGRATION_STEPS: u32 = 400;
/// The density of `S` is negligible beyond this many of its standard deviations from 1.
const MAX_DEVIATIONS: f64 = 8.0;

/// The fewest seeds of each policy with which a two-sided test at 5% finds `difference` 80% of the
/// time, if [`MAX_SEEDS`] are enough. Each of the `variances` is that between one policy's seeds.
pub fn seeds_needed(difference: f64, variances: [f64; 2]) -> Option<u32> {
    if variances == [0.0, 0.0] {
        return (difference != 0.0).then_some(MIN_SEEDS);
    }
    let is_enough = |seeds| power(difference, variances, seeds) >= POWER;
    if !is_enough(MAX_SEEDS) {
        return None;
    }
    let mut too_few = MIN_SEEDS - 1;
    let mut enough = MAX_SEEDS;
    while enough - too_few > 1 {
        let middle = too_few.midpoint(enough);
        if is_enough(middle) {
            enough = middle;
        } else {
            too_few = middle;
        }
    }
    Some(enough)
}

/// The mean of `P(|Z + delta| > t S)` over the distribution of `S`, by the midpoint rule.
fn power(difference: f64, [v_1, v_2]: [f64; 2], seeds: u32) -> f64 {
    let n = f64::from(seeds);
    let delta = difference.abs() / ((v_1 + v_2) / n).sqrt();
    let nu = (n - 1.0) * (v_1 + v_2).powi(2) / (v_1.powi(2) + v_2.powi(2));
    let t = critical_t(nu);

    let reach = MAX_DEVIATIONS / (2.0 * nu).sqrt();
    let start = (1.0 - reach).max(0.0);
    let step = (1.0 + reach - start) / f64::from(INTEGRATION_STEPS);
    let mut total_mass = 0.0;
    let mut rejected_mass = 0.0;
    for index in 0..INTEGRATION_STEPS {
        let s = start + (f64::from(index) + 0.5) * step;
        // This is the density of `S`, divided by its value at 1 so that it cannot overflow.
        let mass = ((nu - 1.0) * s.ln() - nu * (s * s - 1.0) / 2.0).exp();
        total_mass += mass;
        rejected_mass += mass * (normal_tail(t * s - delta) + normal_tail(t * s + delta));
    }
    rejected_mass / total_mass
}

/// The chance that a standard normal number exceeds `z`.
fn normal_tail(z: f64) -> f64 {
    libm::erfc(z / SQRT_2) / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The expected values are those of SciPy's noncentral t distribution, `scipy.stats.nct`.
    #[test]
    fn power_is_that_of_the_noncentral_t_distribution() {
        for (difference, variances, seeds, expected) in [
            (1.0, [1.0, 1.0], 20, 0.8690),
            (0.0, [1.0, 3.0], 5, 0.05),
            (3.0, [1.0, 9.0], 3, 0.1898),
            (2.0, [0.5, 4.0], 8, 0.6580),
            (10.0, [0.0, 1.0], 2, 0.7328),
            (6.0, [0.4, 1.0], 2, 0.8354),
            (0.2, [1.0, 2.0], 700, 0.8627),
        ] {
            let power = power(difference, variances, seeds);
            assert!((power - expected).abs() < 5e-4, "{power} is not {expected}");
        }
    }

    #[test]
    fn equal_variances_need_the_sample_sizes_of_the_two_sample_t_test() {
        for (deviations_apart, seeds) in [(0.2, 394), (0.5, 64), (0.8, 26), (1.0, 17), (2.0, 6)] {
            assert_eq!(seeds_needed(3.0 * deviations_apart, [9.0, 9.0]), Some(seeds));
        }
    }

    #[test]
    fn a_comparison_with_a_rule_needs_those_of_the_one_sample_t_test() {
        for (deviations_apart, seeds) in [(0.2, 199), (0.5, 34), (-0.8, 15), (1.0, 10)] {
            assert_eq!(seeds_needed(deviations_apart, [0.0, 1.0]), Some(seeds));
        }
    }

    #[test]
    fn a_huge_difference_needs_two_seeds_and_a_tiny_one_has_no_answer() {
        assert_eq!(seeds_needed(100.0, [1.0, 1.0]), Some(2));
        assert_eq!(seeds_needed(0.1, [0.0, 0.0]), Some(2));
        assert_eq!(seeds_needed(0.1, [1.0, 1.0]), None);
        assert_eq!(seeds_needed(0.0, [0.0, 0.0]), None);
    }
}
