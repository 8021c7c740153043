//! Mean gaps by test size, from the fewest operations to the most.

use jssp_charts::Axis;

use super::labels::SIZE_AXIS_TITLE;
use super::mean_gap_lines::{InstanceGroup, MeanGapLines};
use crate::report::ranking::Ranking;

pub fn lines<'a>(ranking: &Ranking<'a>) -> MeanGapLines<'a> {
    let mut labels = Vec::new();
    let mut groups = Vec::new();
    for (position, test_size) in ranking.comparison.sizes_by_operations().into_iter().enumerate() {
        labels.push(test_size.size.to_string());
        groups.push(InstanceGroup { x: position as f64, sizes: vec![test_size] });
    }
    MeanGapLines {
        comparison: ranking.comparison,
        title: "Mean gap by test size",
        x_title: SIZE_AXIS_TITLE,
        x_axis: Axis::categories(labels),
        groups,
    }
}
