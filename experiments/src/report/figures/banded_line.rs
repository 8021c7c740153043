//! A line through some means, in the band of their intervals.

use jssp_charts::{BandPoint, Point, Series, SeriesStyle};

use crate::statistics::Estimate;

pub const BAND_NOTE: &str = "Bands are 95% intervals over seeds and instances";

pub struct EstimateAt {
    pub x: f64,
    pub estimate: Estimate,
}

/// The `estimates` come from the left. The band breaks off at one that has no interval.
pub fn banded_line<'a>(name: &'a str, style: SeriesStyle, estimates: &[EstimateAt]) -> Series<'a> {
    let mut line = Vec::new();
    let mut bands = Vec::new();
    let mut band = Vec::new();
    for &EstimateAt { x, estimate: Estimate { mean, margin } } in estimates {
        line.push(Point::new(x, mean));
        match margin {
            Some(margin) => band.push(BandPoint { x, low: mean - margin, high: mean + margin }),
            None => bands.push(std::mem::take(&mut band)),
        }
    }
    bands.push(band);
    bands.retain(|band| !band.is_empty());
    Series { name, style, lines: vec![line], bands }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_band_breaks_off_where_there_is_no_interval() {
        let at = |x, margin| EstimateAt { x, estimate: Estimate { mean: 10.0, margin } };
        let estimates = [at(0.0, Some(1.0)), at(1.0, None), at(2.0, Some(3.0)), at(3.0, None)];
        let series = banded_line("a", SeriesStyle::Baseline, &estimates);
        assert_eq!(series.lines[0].len(), 4);
        let first = BandPoint { x: 0.0, low: 9.0, high: 11.0 };
        assert_eq!(series.bands, [[first], [BandPoint { x: 2.0, low: 7.0, high: 13.0 }]]);
    }
}
