//! A box plot of each policy's gaps on single instances, with the best policy at the top.

use jssp_charts::{BoxPlot, BoxRow};

use super::labels::{BOX_NOTE, gap_axis_title, heading, row_label};
use crate::report::ranking::Ranking;

pub fn draw(ranking: &Ranking) -> String {
    let comparison = ranking.comparison;
    let mut rows = Vec::new();
    for policy in comparison.ranked() {
        rows.push(BoxRow { label: row_label(policy), values: policy.gaps.concat() });
    }
    let plot = BoxPlot {
        heading: heading(comparison, "Gaps on single instances", BOX_NOTE),
        axis_title: &gap_axis_title(comparison),
        rows,
    };
    plot.svg()
}
