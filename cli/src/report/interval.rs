//! 95% confidence intervals for a mean gap, and for the difference of two on the same instances.
//!
//! Training seeds and test instances are both random, and crossed: every model meets every
//! instance. Sizes are chosen, not drawn, so instances vary only within their size. Each term of
//! the variance comes from that two-way analysis, and their degrees of freedom are pooled by
//! Satterthwaite's formula.

const LEVEL: f64 = 0.95;

/// A policy's gaps, by seed and then by instance.
#[derive(Clone, Copy)]
pub struct Sample<'a> {
    pub rows: &'a [Vec<f64>],
    /// A rule is not trained: its one row is all there is to know.
    pub is_trained: bool,
}

#[derive(Clone, Copy)]
pub struct Estimate {
    pub mean: f64,
    /// Half the interval's width. One seed, or one instance of a size, shows no spread to go by.
    pub margin: Option<f64>,
}

/// A share of an estimate's variance.
#[derive(Clone, Copy)]
struct Term {
    variance: f64,
    freedom: f64,
}

pub fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

/// The sample variance.
fn variance(values: impl ExactSizeIterator<Item = f64> + Clone) -> f64 {
    let (centre, count) = (mean(values.clone()), values.len() as f64);
    values.map(|value| (value - centre).powi(2)).sum::<f64>() / (count - 1.0)
}

/// The variance of the mean of `values`, one for each instance, had other instances been drawn.
fn sampling_variance(values: &[f64], sizes: &[&[usize]]) -> f64 {
    let of_sum = |size: &&[usize]| size.len() as f64 * variance(size.iter().map(|&i| values[i]));
    sizes.iter().map(of_sum).sum::<f64>() / (values.len() as f64).powi(2)
}

impl Sample<'_> {
    fn instance_means(&self) -> Vec<f64> {
        (0..self.rows[0].len()).map(|i| mean(self.rows.iter().map(|row| row[i]))).collect()
    }

    /// The spread of its seeds' means, and the part of that which is luck on single instances.
    fn seed_terms(&self, sizes: &[&[usize]], instance_freedom: f64) -> (Term, Term) {
        let (seeds, centres) = (self.rows.len() as f64, self.instance_means());
        let means = self.rows.iter().map(|row| mean(row.iter().copied()));
        let luck = self.rows.iter().map(|row| {
            let residuals: Vec<_> = row.iter().zip(&centres).map(|(gap, at)| gap - at).collect();
            sampling_variance(&residuals, sizes)
        });
        let freedom = seeds - 1.0;
        (
            Term { variance: variance(means) / seeds, freedom },
            Term {
                variance: luck.sum::<f64>() / freedom / seeds,
                freedom: freedom * instance_freedom,
            },
        )
    }
}

/// The mean of `sample`, less that of any `baseline`. `sizes` lists the instances of each size.
pub fn estimate(sample: Sample, baseline: Option<Sample>, sizes: &[&[usize]]) -> Estimate {
    let mut paired = sample.instance_means();
    if let Some(baseline) = baseline {
        paired.iter_mut().zip(baseline.instance_means()).for_each(|(gap, other)| *gap -= other);
    }
    let mean = mean(paired.iter().copied());
    let trained: Vec<_> =
        baseline.into_iter().chain([sample]).filter(|one| one.is_trained).collect();
    if trained.iter().any(|one| one.rows.len() < 2) || sizes.iter().any(|size| size.len() < 2) {
        return Estimate { mean, margin: None };
    }
    let freedom = (paired.len() - sizes.len()) as f64;
    let instances = Term { variance: sampling_variance(&paired, sizes), freedom };
    let (mut terms, luck): (Vec<_>, Vec<_>) =
        trained.iter().map(|one| one.seed_terms(sizes, freedom)).unzip();
    // Luck is in the spread of the seeds and in that of the instances, and must count once. If it
    // explains all of the latter, the instances add nothing.
    if instances.variance > luck.iter().map(|term| term.variance).sum() {
        terms.push(instances);
        terms.extend(luck.into_iter().map(|term| Term { variance: -term.variance, ..term }));
    }
    let total: f64 = terms.iter().map(|term| term.variance).sum();
    let pooled_freedom =
        total.powi(2) / terms.iter().map(|term| term.variance.powi(2) / term.freedom).sum::<f64>();
    let margin = if total > 0.0 { student_t(pooled_freedom) * total.sqrt() } else { 0.0 };
    Estimate { mean, margin: Some(margin) }
}

/// The `t` for which Student's distribution has [`LEVEL`] of its mass between `-t` and `t`.
///
/// With `t = sqrt(freedom) tan(angle)`, the density is proportional to `cos(angle)^(freedom - 1)`
/// on a finite range, which the midpoint rule integrates.
fn student_t(freedom: f64) -> f64 {
    const STEPS: usize = 4000;
    // Beyond this range the quantile is within 0.0003 of the normal one, or has no meaning.
    let freedom = freedom.clamp(1.0, 10_000.0);
    // The density is negligible past ten standard deviations.
    let step = std::f64::consts::FRAC_PI_2.min(10.0 / freedom.sqrt()) / STEPS as f64;
    let density = |slice: usize| ((slice as f64 + 0.5) * step).cos().powf(freedom - 1.0);
    let slices: Vec<_> = (0..STEPS).map(density).collect();
    let (mut left, mut angle) = (LEVEL * slices.iter().sum::<f64>(), 0.0);
    for mass in slices {
        angle += step * (left / mass).min(1.0);
        left -= mass;
        if left <= 0.0 {
            break;
        }
    }
    freedom.sqrt() * angle.tan()
}

#[cfg(test)]
mod tests {
    use jssp_common::{Rng, Stream};

    use super::*;

    fn rule(rows: &[Vec<f64>]) -> Sample<'_> {
        Sample { rows, is_trained: false }
    }

    fn trained(rows: &[Vec<f64>]) -> Sample<'_> {
        Sample { rows, is_trained: true }
    }

    #[track_caller]
    fn assert_interval(estimate: Estimate, mean: f64, margin: f64) {
        let found = (estimate.mean, estimate.margin.unwrap());
        assert!((found.0 - mean).abs() < 1e-4 && (found.1 - margin).abs() < 1e-4, "{found:?}");
    }

    /// Student's (1908) extra hours of sleep, of ten patients under each of two drugs.
    const SLEEP: [[f64; 10]; 2] = [
        [0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0],
        [1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4],
    ];

    #[test]
    fn quantiles_match_the_tables() {
        let table = [(1, 12.7062), (2, 4.3027), (3, 3.1824), (5, 2.5706), (10, 2.2281)];
        for (freedom, t) in table.into_iter().chain([(30, 2.0423), (1000, 1.9623)]) {
            assert!((student_t(freedom.into()) - t).abs() < 1e-4, "{freedom}");
        }
        assert!((student_t(1e12) - 1.96).abs() < 3e-4);
    }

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

    #[test]
    fn intervals_cover_the_truth_about_95_times_in_100() {
        const TRIALS: usize = 600;
        let mut rng = Rng::new(Stream::Test, &[]);
        let mut normal = move || (0..12).map(|_| rng.unit()).sum::<f64>() - 6.0;
        let all: Vec<_> = (0..20).collect();
        let sizes = [&all[..10], &all[10..]];
        // The deviations of a seed, of an instance, and of one variant's liking for an instance.
        for (seed, instance, liking) in [(2.0, 1.0, 0.0), (0.1, 5.0, 2.0), (0.5, 2.0, 1.0)] {
            let mut covered = [0, 0];
            for _ in 0..TRIALS {
                let shared: Vec<_> = all.iter().map(|_| instance * normal()).collect();
                let [first, second] = [(); 2].map(|()| {
                    let own: Vec<_> = shared.iter().map(|at| at + liking * normal()).collect();
                    [(); 3].map(|()| {
                        let shift = seed * normal();
                        own.iter().map(|at| at + shift + normal()).collect::<Vec<_>>()
                    })
                });
                for (count, baseline) in covered.iter_mut().zip([None, Some(trained(&second))]) {
                    let Estimate { mean, margin } = estimate(trained(&first), baseline, &sizes);
                    *count += usize::from(mean.abs() <= margin.unwrap());
                }
            }
            let shares = covered.map(|count| count as f64 / TRIALS as f64);
            assert!(shares.iter().all(|share| (0.91..0.985).contains(share)), "{shares:?}");
        }
    }
}
