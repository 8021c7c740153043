//! The ranking with its confidence intervals: mean gaps on the left, and the variants' paired
//! differences from the best one on the right.

use jssp_charts::{Interval, IntervalChart, IntervalPanel};

use super::labels::{gap_axis_title, heading, row_label};
use crate::report::baseline::Baseline;
use crate::report::ranking::{Ranking, Row};
use crate::statistics::Estimate;

pub fn draw(ranking: &Ranking) -> String {
    let comparison = ranking.comparison;
    let gaps = IntervalPanel {
        axis_title: &gap_axis_title(comparison),
        intervals: ranking.rows.iter().map(|row| Some(interval(row.gap))).collect(),
    };
    let differences = IntervalPanel {
        axis_title: "Paired difference from the best variant (points)",
        intervals: ranking.rows.iter().map(difference_from_best).collect(),
    };
    let detail = "95% intervals over seeds and instances";
    let chart = IntervalChart {
        heading: heading(comparison, "Ranking by mean gap", detail),
        rows: ranking.rows.iter().map(|row| row_label(row.policy)).collect(),
        panels: vec![gaps, differences],
    };
    chart.svg()
}

fn difference_from_best(row: &Row) -> Option<Interval> {
    // Rules are far from the variants, and would squeeze the variants' differences out of sight.
    if row.policy.is_rule() {
        return None;
    }
    let best_variant = Interval { mean: 0.0, margin: 0.0 };
    Some(row.minus(Baseline::BestVariant).map_or(best_variant, interval))
}

fn interval(estimate: Estimate) -> Interval {
    Interval { mean: estimate.mean, margin: estimate.margin.unwrap_or(0.0) }
}
