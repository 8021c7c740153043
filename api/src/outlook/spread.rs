//! How one quantity varies over the runs of a simulation.

use jssp_charts::quantile;

/// A normal variable is within this many standard deviations of its mean 95% of the time.
const Z_95: f64 = 1.96;
/// Values in the shop's unit are rounded to this many decimals, or to more if its ticks are finer.
const MIN_DECIMALS: f64 = 6.0;

/// The mean and three percentiles of some values.
#[derive(Clone, Copy, Debug)]
pub struct Spread {
    pub mean: f64,
    /// Half the width of the mean's 95% interval; none after one run.
    pub margin: Option<f64>,
    pub p10: f64,
    pub p50: f64,
    pub p90: f64,
}

impl Spread {
    /// There must be at least one value.
    pub fn of(mut values: Vec<f64>) -> Self {
        values.sort_unstable_by(f64::total_cmp);
        let count = values.len() as f64;
        // Summing differences keeps the mean of equal values exact.
        let least = values[0];
        let mean = least + values.iter().map(|value| value - least).sum::<f64>() / count;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        let margin = (count > 1.0).then(|| Z_95 * (squares / (count - 1.0) / count).sqrt());
        Self {
            mean,
            margin,
            p10: quantile(&values, 0.1),
            p50: quantile(&values, 0.5),
            p90: quantile(&values, 0.9),
        }
    }

    /// From ticks to the shop's unit, in which one tick is `tick`.
    pub fn in_units(self, tick: f64) -> Self {
        let ticks_per_unit = (1.0 / tick).round();
        let decimals = ticks_per_unit.log10().ceil().max(MIN_DECIMALS) as usize;
        // Rounding through text gives the number that prints with no more than these decimals.
        let convert = |ticks: f64| {
            format!("{:.decimals$}", ticks / ticks_per_unit).parse().unwrap_or(ticks * tick)
        };
        Self {
            mean: convert(self.mean),
            margin: self.margin.map(convert),
            p10: convert(self.p10),
            p50: convert(self.p50),
            p90: convert(self.p90),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Spread;

    #[test]
    fn a_spread_has_the_mean_its_margin_and_interpolated_percentiles() {
        let spread = Spread::of(vec![30.0, 10.0]).in_units(0.1);
        assert_eq!([spread.mean, spread.p10, spread.p50, spread.p90], [2.0, 1.2, 2.0, 2.8]);
        assert_eq!(spread.margin, Some(1.96));
    }

    #[test]
    fn one_run_gives_no_margin() {
        assert_eq!(Spread::of(vec![0.1]).margin, None);
    }
}
