//! Mean gaps by the test instances' jobs per machine, on a logarithmic axis.

use jssp_charts::Axis;

use super::mean_gap_lines::{InstanceGroup, MeanGapLines};
use crate::report::comparison::jobs_per_machine;
use crate::report::ranking::Ranking;

pub fn lines<'a>(ranking: &Ranking<'a>) -> MeanGapLines<'a> {
    let mut groups: Vec<InstanceGroup> = Vec::new();
    for test_size in ranking.comparison.sizes_by_ratio() {
        let x = jobs_per_machine(test_size.size).log2();
        match groups.last_mut() {
            // Sizes with the same ratio, such as 10x5 and 20x10, share a point.
            Some(last) if last.x == x => last.sizes.push(test_size),
            _ => groups.push(InstanceGroup { x, sizes: vec![test_size] }),
        }
    }
    MeanGapLines {
        comparison: ranking.comparison,
        title: "Mean gap by job-to-machine ratio",
        x_title: "Jobs per machine of the test instances",
        x_axis: Axis::doublings(groups.iter().map(|group| group.x)),
        groups,
    }
}
