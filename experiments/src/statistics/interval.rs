//! 95% confidence intervals for a mean gap, and for the difference of two on the same instances.
//!
//! Training seeds and test instances are both random, and every seed's model meets every instance.
//! This is the crossed two-way design with random effects. With `S` seeds and `N` instances:
//!
//! ```text
//! gap[s][i] = mu + seed[s] + instance[i] + residual[s][i]
//!
//! Var(mean gap) = (MS_seed + MS_instance - MS_residual) / (S N)
//!               = V_seed + V_instance - V_residual
//! nu            = Var^2 / sum(V_k^2 / nu_k)                       (Satterthwaite)
//! margin        = t(nu) sqrt(Var)
//! ```
//!
//! `MS` is a mean square, and `nu` is degrees of freedom. The test sizes are chosen and not drawn,
//! so each size is a stratum, and instances vary only within theirs. For a difference, `V_instance`
//! is that of the paired differences, and each trained policy adds its own `V_seed` and `V_residual`.

use super::moments::{mean, sample_variance};
use super::student::critical_t;

/// A policy's gaps.
#[derive(Clone, Copy)]
pub struct Sample<'a> {
    /// By seed, and then by instance.
    pub gaps: &'a [Vec<f64>],
    /// A rule is not trained. It has one row of gaps, and no variance between seeds.
    pub is_trained: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub mean: f64,
    /// Half the interval's width. There is none with only one seed, or one instance of some size,
    /// since these show no spread.
    pub margin: Option<f64>,
}

impl Estimate {
    /// Whether it has an interval, and 0 lies in that.
    pub fn holds_zero(self) -> bool {
        self.margin.is_some_and(|margin| self.mean.abs() <= margin)
    }
}

/// One of the terms `V_k`, with its `nu_k`.
struct Term {
    variance: f64,
    degrees_of_freedom: f64,
}

/// The positions of each size's instances in a row of gaps.
type Strata<'a> = &'a [&'a [usize]];

/// The mean gap of `sample`, less that of the `baseline` if there is one.
pub fn estimate(sample: Sample, baseline: Option<Sample>, strata: Strata) -> Estimate {
    let by_instance = instance_differences(sample, baseline);
    let trained = trained_among(sample, baseline);
    let shows_spread = trained.iter().all(|policy| policy.gaps.len() >= 2)
        && strata.iter().all(|stratum| stratum.len() >= 2);
    let margin = shows_spread.then(|| {
        let mut terms: Vec<Term> = trained.iter().map(Sample::seed_term).collect();
        terms.extend(instance_terms(&by_instance, &trained, strata));
        margin(&terms)
    });
    Estimate { mean: mean(by_instance), margin }
}

/// The margin that no number of seeds would remove from a difference that has an interval.
pub fn margin_of_instances(sample: Sample, baseline: Sample, strata: Strata) -> f64 {
    let by_instance = instance_differences(sample, Some(baseline));
    let terms = instance_terms(&by_instance, &trained_among(sample, Some(baseline)), strata);
    let Some(instance_term) = terms.first() else { return 0.0 };
    let variance: f64 = terms.iter().map(|term| term.variance).sum();
    critical_t(instance_term.degrees_of_freedom) * variance.max(0.0).sqrt()
}

/// Each instance's mean gap, less that of the `baseline` if there is one.
fn instance_differences(sample: Sample, baseline: Option<Sample>) -> Vec<f64> {
    let mut by_instance = sample.instance_means();
    if let Some(baseline) = baseline {
        for (gap, baseline_gap) in by_instance.iter_mut().zip(baseline.instance_means()) {
            *gap -= baseline_gap;
        }
    }
    by_instance
}

fn trained_among<'a>(sample: Sample<'a>, baseline: Option<Sample<'a>>) -> Vec<Sample<'a>> {
    baseline.into_iter().chain([sample]).filter(|policy| policy.is_trained).collect()
}

/// `V_instance`, and then each trained policy's `-V_residual`.
///
/// Both `V_seed` and `V_instance` contain the residual variance, so it is subtracted once. If it
/// explains all of `V_instance`, the instances add nothing, and there are no terms.
fn instance_terms(by_instance: &[f64], trained: &[Sample], strata: Strata) -> Vec<Term> {
    let variance = stratified_variance_of_mean(by_instance, strata);
    let degrees_of_freedom = (by_instance.len() - strata.len()) as f64;
    let mut terms = vec![Term { variance, degrees_of_freedom }];
    let mut residual_variance = 0.0;
    for policy in trained {
        let residual = policy.residual_term(strata, degrees_of_freedom);
        residual_variance += residual.variance;
        terms.push(Term { variance: -residual.variance, ..residual });
    }
    if variance > residual_variance { terms } else { Vec::new() }
}

/// `t(nu) sqrt(Var)`, with Satterthwaite's `nu`.
fn margin(terms: &[Term]) -> f64 {
    let variance: f64 = terms.iter().map(|term| term.variance).sum();
    if variance <= 0.0 {
        return 0.0;
    }
    let denominator: f64 =
        terms.iter().map(|term| term.variance.powi(2) / term.degrees_of_freedom).sum();
    let nu = variance.powi(2) / denominator;
    critical_t(nu) * variance.sqrt()
}

/// How much the mean of `values` would vary if other instances were drawn: `sum(n_h s_h^2) / N^2`,
/// where the stratum `h` has `n_h` values with the sample variance `s_h^2`.
fn stratified_variance_of_mean(values: &[f64], strata: Strata) -> f64 {
    let mut variance_of_sum = 0.0;
    for stratum in strata {
        let members: Vec<f64> = stratum.iter().map(|&instance| values[instance]).collect();
        variance_of_sum += members.len() as f64 * sample_variance(&members);
    }
    variance_of_sum / (values.len() as f64).powi(2)
}

impl Sample<'_> {
    /// Each instance's mean gap over the seeds.
    fn instance_means(&self) -> Vec<f64> {
        let instances = 0..self.gaps[0].len();
        instances.map(|instance| mean(self.gaps.iter().map(|row| row[instance]))).collect()
    }

    /// The variance of the seeds' mean gaps. A trained policy needs two seeds.
    pub fn seed_variance(&self) -> f64 {
        if !self.is_trained {
            return 0.0;
        }
        let seed_means: Vec<f64> = self.gaps.iter().map(|row| mean(row.iter().copied())).collect();
        sample_variance(&seed_means)
    }

    /// `V_seed`: the variance of the seeds' mean gaps, divided by `S`.
    fn seed_term(&self) -> Term {
        let seeds = self.gaps.len() as f64;
        Term { variance: self.seed_variance() / seeds, degrees_of_freedom: seeds - 1.0 }
    }

    /// `V_residual`: the variance that neither the seed nor the instance explains.
    fn residual_term(&self, strata: Strata, instance_degrees_of_freedom: f64) -> Term {
        let seeds = self.gaps.len() as f64;
        let instance_means = self.instance_means();
        let mut sum = 0.0;
        for row in self.gaps {
            let residuals: Vec<f64> =
                row.iter().zip(&instance_means).map(|(gap, mean)| gap - mean).collect();
            sum += stratified_variance_of_mean(&residuals, strata);
        }
        Term {
            variance: sum / (seeds - 1.0) / seeds,
            degrees_of_freedom: (seeds - 1.0) * instance_degrees_of_freedom,
        }
    }
}

#[cfg(test)]
mod tests {
    use jssp_common::{Rng, Stream};

    use super::*;

    fn rule(gaps: &[Vec<f64>]) -> Sample<'_> {
        Sample { gaps, is_trained: false }
    }

    fn trained(gaps: &[Vec<f64>]) -> Sample<'_> {
        Sample { gaps, is_trained: true }
    }

    #[track_caller]
    fn assert_interval(estimate: Estimate, mean: f64, margin: f64) {
        assert!((estimate.mean - mean).abs() < 1e-4, "{estimate:?}");
        assert!((estimate.margin.unwrap() - margin).abs() < 1e-4, "{estimate:?}");
    }

    /// Student's (1908) extra hours of sleep, of ten patients under each of two drugs.
    const SLEEP: [[f64; 10]; 2] = [
        [0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0],
        [1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4],
    ];

    #[test]
    fn two_rules_get_the_paired_t_interval() {
        let [first, second] = SLEEP.map(|drug| [drug.to_vec()]);
        let all: Vec<_> = (0..10).collect();
        // From -2.4599 to -0.7001.
        assert_interval(estimate(rule(&first), Some(rule(&second)), &[&all]), -1.58, 0.8799);
    }

    #[test]
    fn variants_that_vary_only_by_seed_get_welchs_interval() {
        let [first, second] = SLEEP.map(|drug| drug.map(|seed| vec![seed, seed]));
        // From -3.3655 to 0.2055, with 17.776 degrees of freedom.
        let difference = estimate(trained(&first), Some(trained(&second)), &[&[0, 1]]);
        assert_interval(difference, -1.58, 1.7855);
    }

    #[test]
    fn seeds_and_instances_combine_as_in_a_two_way_analysis() {
        // The mean squares are 28 for seeds, 14 for instances and 1.333 for the rest. So the
        // variance is 40.667 / 12, with 3.6138 degrees of freedom, for which t is 2.8975.
        let rows = [vec![2.0, 1.0, 4.0, 5.0], vec![0.0, 3.0, 6.0, 7.0], vec![7.0, 6.0, 9.0, 10.0]];
        assert_interval(estimate(trained(&rows), None, &[&[0, 1, 2, 3]]), 5.0, 5.3339);
    }

    #[test]
    fn more_seeds_remove_only_the_margin_that_the_seeds_cause() {
        let all: Vec<_> = (0..10).collect();
        let [first, second] = SLEEP
            .map(|drug| [-5.0, 5.0].map(|seed_effect| drug.map(|gap| gap + seed_effect).to_vec()));
        // This is the margin of the paired t interval.
        let margin = margin_of_instances(trained(&first), trained(&second), &[&all]);
        assert!((margin - 0.8799).abs() < 1e-4, "{margin}");

        let [first, second] = SLEEP.map(|drug| drug.map(|seed| vec![seed, seed]));
        assert_eq!(margin_of_instances(trained(&first), trained(&second), &[&[0, 1]]), 0.0);
    }

    #[test]
    fn differences_between_sizes_are_not_noise() {
        let rows = [vec![1.0, 1.0, 50.0, 50.0]];
        assert_interval(estimate(rule(&rows), None, &[&[0, 1], &[2, 3]]), 25.5, 0.0);
    }

    #[test]
    fn one_seed_or_one_instance_gives_no_interval() {
        let rows = [vec![1.0, 2.0]];
        assert!(estimate(trained(&rows), None, &[&[0, 1]]).margin.is_none());
        assert!(estimate(rule(&rows), Some(trained(&rows)), &[&[0, 1]]).margin.is_none());
        assert!(estimate(rule(&rows), None, &[&[0], &[1]]).margin.is_none());
    }

    /// The standard deviations of a made-up sweep's effects. Its residuals have the deviation 1.
    struct Deviations {
        seed: f64,
        instance: f64,
        /// How much better or worse an instance suits one variant than another.
        variant_by_instance: f64,
    }

    /// A sum of twelve uniform numbers is close to a standard normal one.
    fn normal(rng: &mut Rng) -> f64 {
        (0..12).map(|_| rng.unit()).sum::<f64>() - 6.0
    }

    /// The gaps of three seeds of a variant whose true mean gap is 0.
    fn draw_variant(rng: &mut Rng, instances: &[f64], deviations: &Deviations) -> Vec<Vec<f64>> {
        let mut expected = Vec::new();
        for instance_effect in instances {
            expected.push(instance_effect + deviations.variant_by_instance * normal(rng));
        }
        let mut gaps = Vec::new();
        for _ in 0..3 {
            let seed_effect = deviations.seed * normal(rng);
            gaps.push(expected.iter().map(|gap| gap + seed_effect + normal(rng)).collect());
        }
        gaps
    }

    #[test]
    fn intervals_cover_the_truth_about_95_times_in_100() {
        const TRIALS: u32 = 600;
        let rng = &mut Rng::new(Stream::Test, &[]);
        let all: Vec<_> = (0..20).collect();
        let strata = [&all[..10], &all[10..]];
        let covers_zero = |estimate: Estimate| estimate.mean.abs() <= estimate.margin.unwrap();
        for deviations in [
            Deviations { seed: 2.0, instance: 1.0, variant_by_instance: 0.0 },
            Deviations { seed: 0.1, instance: 5.0, variant_by_instance: 2.0 },
            Deviations { seed: 0.5, instance: 2.0, variant_by_instance: 1.0 },
        ] {
            let mut covered_means = 0;
            let mut covered_differences = 0;
            for _ in 0..TRIALS {
                let instances: Vec<_> =
                    all.iter().map(|_| deviations.instance * normal(rng)).collect();
                let first = draw_variant(rng, &instances, &deviations);
                let second = draw_variant(rng, &instances, &deviations);
                let mean = estimate(trained(&first), None, &strata);
                let difference = estimate(trained(&first), Some(trained(&second)), &strata);
                covered_means += u32::from(covers_zero(mean));
                covered_differences += u32::from(covers_zero(difference));
            }
            for covered in [covered_means, covered_differences] {
                let share = f64::from(covered) / f64::from(TRIALS);
                assert!((0.91..0.985).contains(&share), "{share}");
            }
        }
    }
}
