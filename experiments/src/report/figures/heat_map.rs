//! Training variants by test sizes. Sizes differ far more than variants do, so a cell prints its
//! gap and is shaded by how far that is behind the best of its column.

use jssp_charts::{HeatColumn, HeatMap};

use super::labels::heading;
use crate::report::ranking::Ranking;
use crate::statistics::mean;

pub fn draw(ranking: &Ranking) -> String {
    let comparison = ranking.comparison;
    let mut columns = Vec::new();
    for test_size in comparison.sizes_by_ratio() {
        let gaps = comparison.variants().map(|variant| mean(variant.gaps_on(test_size.instances)));
        columns.push(HeatColumn { label: test_size.size.to_string(), values: gaps.collect() });
    }
    let title = format!("Mean gap to {} (%)", comparison.reference.words());
    let detail = "Each variant over its seeds; a column's best is in bold";
    let map = HeatMap {
        heading: heading(comparison, &title, detail),
        row_title: "Training",
        row_names: comparison.variants().map(|variant| variant.name.as_str()).collect(),
        column_title: "Test size (jobs x machines), by jobs per machine",
        columns,
        key_text: "points behind the column's best",
    };
    map.svg()
}
