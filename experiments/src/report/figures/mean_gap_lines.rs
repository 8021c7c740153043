//! A line of mean gaps for each variant and for the best rule, over groups of test instances.

use jssp_charts::{Axis, LineChart, Markers, Point, Series};

use super::labels::{gap_axis_title, heading, style};
use crate::report::comparison::Comparison;

/// The instances that one point of each line is the mean of.
pub struct InstanceGroup {
    pub x: f64,
    /// Their positions in a row of gaps.
    pub instances: Vec<usize>,
}

pub struct MeanGapLines {
    pub title: &'static str,
    pub x_title: &'static str,
    pub x_axis: Axis,
    /// From the left.
    pub groups: Vec<InstanceGroup>,
}

impl MeanGapLines {
    pub fn svg(self, comparison: &Comparison) -> String {
        let best_rule = comparison.ranked().into_iter().find(|policy| policy.is_rule());
        let mut series = Vec::new();
        for policy in comparison.variants().chain(best_rule) {
            let mut line = Vec::new();
            for group in &self.groups {
                line.push(Point::new(group.x, policy.mean_on(&group.instances)));
            }
            series.push(Series { name: &policy.name, style: style(policy), lines: vec![line] });
        }
        let detail = match best_rule {
            Some(_) => "Each variant over its seeds, beside the best rule",
            None => "Each variant over its seeds",
        };
        let chart = LineChart {
            heading: heading(comparison, self.title, detail),
            x_axis: self.x_axis,
            x_title: self.x_title,
            y_title: &gap_axis_title(comparison),
            series,
            markers: Markers::AtEveryPoint,
        };
        chart.svg()
    }
}
