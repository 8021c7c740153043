//! Axes of round numbers, of doublings and of categories.

use super::scale::{Axis, Tick};
use crate::geometry::Span;

/// Values that differ by less than this share of their size count as equal.
const TOLERANCE: f64 = 1e-9;
/// A linear axis divides the range of its values into at most this many steps.
const MAX_STEPS: f64 = 7.0;
/// The room beyond the first and the last tick of an axis of doublings, in doublings.
const DOUBLINGS_PADDING: f64 = 0.2;
/// The room beyond the first and the last of some given ticks, as a share of their range.
const PADDING_SHARE: f64 = 0.06;

/// The range of the finite `values`, or from 0 to 1 if there are none.
fn finite_range(values: impl IntoIterator<Item = f64>) -> Span {
    let mut low = f64::INFINITY;
    let mut high = f64::NEG_INFINITY;
    for value in values {
        if value.is_finite() {
            low = low.min(value);
            high = high.max(value);
        }
    }
    if low <= high { Span::new(low, high) } else { Span::new(0.0, 1.0) }
}

/// The smallest step of at least `least` that is 1, 2 or 5 times a power of ten.
fn round_step(least: f64) -> f64 {
    let power_of_ten = 10_f64.powf(least.log10().floor());
    for factor in [1.0, 2.0, 5.0] {
        if factor * power_of_ten >= least * (1.0 - TOLERANCE) {
            return factor * power_of_ten;
        }
    }
    10.0 * power_of_ten
}

/// How many decimals the multiples of a round `step` need.
fn decimals(step: f64) -> usize {
    (-step.log10() - TOLERANCE).ceil().max(0.0) as usize
}

/// A multiple of `step`, in thousands or millions if the step is large, such as `1.5M`.
fn short_label(value: f64, step: f64) -> String {
    if value == 0.0 {
        return "0".to_owned();
    }
    let (unit, suffix) = match step {
        1e5.. => (1e6, "M"),
        1e3.. => (1e3, "k"),
        _ => (1.0, ""),
    };
    format!("{:.*}{suffix}", decimals(step / unit), value / unit)
}

/// A multiple of `step` with all its digits, and no zero at the end of its decimals.
fn full_label(value: f64, step: f64) -> String {
    let label = format!("{value:.*}", decimals(step));
    if label.contains('.') {
        label.trim_end_matches('0').trim_end_matches('.').to_owned()
    } else {
        label
    }
}

impl Axis {
    /// An axis from one round number to another that holds all the finite `values`.
    pub fn linear(values: impl IntoIterator<Item = f64>) -> Self {
        let mut range = finite_range(values);
        let size = range.start.abs().max(range.end.abs()).max(1.0);
        if range.length() <= TOLERANCE * size {
            range.end = range.start + size;
        }
        let step = round_step(range.length() / MAX_STEPS);
        let first = (range.start / step).floor();
        let last = (range.end / step).ceil();
        let mut ticks = Vec::new();
        for multiple in first as i64..=last as i64 {
            let value = multiple as f64 * step;
            ticks.push(Tick { value, label: short_label(value, step) });
        }
        Self { range: Span::new(first * step, last * step), ticks }
    }

    /// An axis from 0 to exactly `end`, with ticks at round numbers at least `least_step` apart.
    /// If `end` is not positive, it ends at 1.
    pub fn from_zero(end: f64, least_step: f64) -> Self {
        // This limits the work if `least_step` is 0.
        const MAX_TICKS: f64 = 1000.0;
        let end = if end > 0.0 && end.is_finite() { end } else { 1.0 };
        let step = round_step(least_step.max(end / MAX_TICKS));
        let last = (end / step + TOLERANCE) as u32;
        let mut ticks = Vec::new();
        for multiple in 0..=last {
            let value = f64::from(multiple) * step;
            ticks.push(Tick { value, label: full_label(value, step) });
        }
        Self { range: Span::new(0.0, end), ticks }
    }

    /// An axis with the value `n` at the `n`th label, counted from 0.
    pub fn categories(labels: impl IntoIterator<Item = String>) -> Self {
        let mut ticks = Vec::new();
        for (index, label) in labels.into_iter().enumerate() {
            ticks.push(Tick { value: index as f64, label });
        }
        let count = ticks.len().max(1) as f64;
        Self { range: Span::new(-0.5, count - 0.5), ticks }
    }

    /// An axis with these ticks, which come from the lowest value, and a little room beyond them.
    pub fn with_ticks(ticks: Vec<Tick>) -> Self {
        let range = finite_range(ticks.iter().map(|tick| tick.value));
        let padding = if range.length() > 0.0 { PADDING_SHARE * range.length() } else { 1.0 };
        Self { range: Span::new(range.start - padding, range.end + padding), ticks }
    }

    /// An axis for values that are logarithms to base 2, labelled 1/2, 1, 2 and so on.
    pub fn doublings(logarithms: impl IntoIterator<Item = f64>) -> Self {
        let range = finite_range(logarithms);
        let first = range.start.floor();
        let last = range.end.ceil();
        let mut ticks = Vec::new();
        for exponent in first as i32..=last as i32 {
            let power = 2_f64.powi(exponent.abs());
            let label = if exponent < 0 { format!("1/{power}") } else { power.to_string() };
            ticks.push(Tick { value: exponent.into(), label });
        }
        Self { range: Span::new(first - DOUBLINGS_PADDING, last + DOUBLINGS_PADDING), ticks }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PIXELS: Span = Span::new(100.0, 400.0);

    #[test]
    fn linear_ticks_are_round_and_hold_the_values() {
        assert_eq!(Axis::linear([0.0, 1.5e6]).labels(), "0|0.5M|1.0M|1.5M");
        assert_eq!(Axis::linear([0.0, 5500.0]).labels(), "0|1k|2k|3k|4k|5k|6k");
        assert_eq!(Axis::linear([-0.13, 0.31]).labels(), "-0.2|-0.1|0|0.1|0.2|0.3|0.4");
        assert_eq!(Axis::linear([11.0, 38.0]).labels(), "10|15|20|25|30|35|40");
    }

    #[test]
    fn positions_run_from_the_first_tick_to_the_last_in_either_direction() {
        let axis = Axis::linear([11.0, 38.0]);
        assert_eq!(axis.position(10.0, PIXELS), 100.0);
        assert_eq!(axis.position(15.0, PIXELS), 150.0);
        assert_eq!(axis.position(40.0, PIXELS), 400.0);
        assert_eq!(axis.position(15.0, Span::new(400.0, 100.0)), 350.0);
    }

    #[test]
    fn a_range_without_length_is_widened() {
        let unit_range = "0|0.2|0.4|0.6|0.8|1.0";
        assert_eq!(Axis::linear([]).labels(), unit_range);
        assert_eq!(Axis::linear([0.0, 0.0]).labels(), unit_range);
        assert_eq!(Axis::linear([f64::NAN, f64::INFINITY]).labels(), unit_range);
        assert_eq!(Axis::linear([30.0]).labels(), "30|35|40|45|50|55|60");
        assert_eq!(Axis::from_zero(0.0, 1.0).labels(), "0|1");
        assert_eq!(Axis::categories([]).position(0.0, PIXELS), 250.0);
    }

    #[test]
    fn an_axis_from_zero_ends_at_its_end_and_not_at_a_tick() {
        let axis = Axis::from_zero(7500.0, 1100.0);
        assert_eq!(axis.labels(), "0|2000|4000|6000");
        assert_eq!(axis.position(7500.0, PIXELS), 400.0);
        assert_eq!(Axis::from_zero(1.5, 0.3).labels(), "0|0.5|1|1.5");
        assert_eq!(Axis::from_zero(0.3, 0.1).labels(), "0|0.1|0.2|0.3");
    }

    #[test]
    fn each_category_is_in_the_middle_of_an_equal_share() {
        let axis = Axis::categories(["a", "b", "c"].map(str::to_owned));
        assert_eq!([0.0, 1.0, 2.0].map(|n| axis.position(n, PIXELS)), [150.0, 250.0, 350.0]);
    }

    #[test]
    fn doublings_below_one_are_fractions() {
        assert_eq!(Axis::doublings([-1.5, 2.0]).labels(), "1/4|1/2|1|2|4");
    }
}
