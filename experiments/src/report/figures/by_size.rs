//! Mean gaps by test size, from the fewest operations to the most.

use jssp_charts::Axis;

use super::mean_gap_lines::{InstanceGroup, MeanGapLines};
use crate::report::ranking::Ranking;

pub fn draw(ranking: &Ranking) -> String {
    let mut sizes: Vec<_> = ranking.comparison.sizes.iter().collect();
    sizes.sort_by_key(|(size, _)| size.operations());
    let mut labels = Vec::new();
    let mut groups = Vec::new();
    for (position, (size, instances)) in sizes.into_iter().enumerate() {
        labels.push(size.to_string());
        groups.push(InstanceGroup { x: position as f64, instances: instances.clone() });
    }
    let lines = MeanGapLines {
        title: "Mean gap by test size",
        x_title: "Test size (jobs x machines), by number of operations",
        x_axis: Axis::categories(labels),
        groups,
    };
    lines.svg(ranking.comparison)
}
