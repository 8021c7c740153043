//! Where values go along an axis, and which of them get a tick.

pub struct Axis {
    pub title: String,
    low: f64,
    high: f64,
    pub ticks: Vec<(f64, String)>,
    /// Whether the labels are too many to lie side by side.
    pub is_crowded: bool,
}

fn extent(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let (low, high) = values
        .filter(|value| value.is_finite())
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), x| (low.min(x), high.max(x)));
    if low <= high { (low, high) } else { (0.0, 1.0) }
}

impl Axis {
    /// Spans `values`, from one round number to another.
    pub fn linear(title: &str, values: impl Iterator<Item = f64>) -> Self {
        let (low, high) = extent(values);
        let scale = low.abs().max(high.abs()).max(1.0);
        let high = if high - low > 1e-9 * scale { high } else { low + scale };
        let rough = (high - low) / 7.0;
        let power = 10_f64.powf(rough.log10().floor());
        let steps = [1.0, 2.0, 5.0].map(|factor| factor * power);
        let step = steps.into_iter().find(|&step| step >= rough).unwrap_or(10.0 * power);
        let (unit, suffix) = match step {
            1e5.. => (1e6, "M"),
            1e3.. => (1e3, "k"),
            _ => (1.0, ""),
        };
        let decimals = (-(step / unit).log10() - 1e-9).ceil().max(0.0) as usize;
        let (first, last) = ((low / step).floor(), (high / step).ceil());
        let tick = |count: i64| match count as f64 * step {
            0.0 => (0.0, "0".to_owned()),
            value => (value, format!("{:.decimals$}{suffix}", value / unit)),
        };
        let ticks = (first as i64..=last as i64).map(tick).collect();
        let (low, high) = (first * step, last * step);
        Self { title: title.to_owned(), low, high, ticks, is_crowded: false }
    }

    /// The value `n` is at the `n`th label.
    pub fn categories(title: &str, labels: impl Iterator<Item = String>) -> Self {
        let ticks: Vec<_> = labels.enumerate().map(|(n, label)| (n as f64, label)).collect();
        let (high, is_crowded) = (ticks.len() as f64 - 0.5, ticks.len() > 12);
        Self { title: title.to_owned(), low: -0.5, high, ticks, is_crowded }
    }

    /// For values that are logarithms to base 2, labelled 1/2, 1, 2 and so on.
    pub fn doublings(title: &str, logarithms: impl Iterator<Item = f64>) -> Self {
        let (low, high) = extent(logarithms);
        let (low, high) = (low.floor(), high.ceil());
        let tick = |power: i32| {
            let over = if power < 0 { "1/" } else { "" };
            (power.into(), format!("{over}{}", 2_f64.powi(power.abs())))
        };
        let ticks = (low as i32..=high as i32).map(tick).collect();
        Self { title: title.to_owned(), low: low - 0.2, high: high + 0.2, ticks, is_crowded: false }
    }

    /// The coordinate of `value`, if the axis runs from `start` to `end`.
    pub fn place(&self, value: f64, (start, end): (f64, f64)) -> f64 {
        start + (end - start) * (value - self.low) / (self.high - self.low)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis) -> String {
        axis.ticks.into_iter().map(|(_, label)| label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_and_span_the_values() {
        for (values, expected) in [
            (&[0.0, 1.5e6][..], "0 0.5M 1.0M 1.5M"),
            (&[-0.13, 0.31], "-0.2 -0.1 0 0.1 0.2 0.3 0.4"),
            (&[11.0, 38.0], "10 15 20 25 30 35 40"),
            (&[0.0, 0.0], "0 0.2 0.4 0.6 0.8 1.0"),
            (&[f64::NAN], "0 0.2 0.4 0.6 0.8 1.0"),
        ] {
            assert_eq!(labels(Axis::linear("", values.iter().copied())), expected);
        }
        assert_eq!(labels(Axis::doublings("", [-1.5, 2.0].into_iter())), "1/4 1/2 1 2 4");
    }
}
