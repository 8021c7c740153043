//! The spread of single instances' gaps at each test size, beside the best rule's.

use jssp_charts::{BoxPanels, BoxSeries, Panel, PanelTitles};

use super::labels::{BOX_NOTE, MAX_OVERLAID, SIZE_AXIS_TITLE, gap_axis_title, heading, row_label};
use crate::report::comparison::{PolicyGaps, TestSize};
use crate::report::ranking::Ranking;

pub fn draw(ranking: &Ranking) -> String {
    let comparison = ranking.comparison;
    let sizes = comparison.sizes_by_operations();
    let best_rule = comparison.best_rule();
    let mut panels = Vec::new();
    if comparison.variants().count() <= MAX_OVERLAID {
        panels.push(panel("", comparison.variants().chain(best_rule), &sizes));
    } else {
        for variant in comparison.variants() {
            panels.push(panel(&variant.name, [variant].into_iter().chain(best_rule), &sizes));
        }
    }
    let titles = PanelTitles {
        heading: heading(comparison, "Gaps on single instances, by test size", BOX_NOTE),
        x_title: SIZE_AXIS_TITLE,
        y_title: &gap_axis_title(comparison),
    };
    let categories = sizes.iter().map(|test_size| test_size.size.to_string()).collect();
    BoxPanels { titles, categories, panels }.svg()
}

fn panel<'a>(
    title: &'a str,
    policies: impl Iterator<Item = &'a PolicyGaps>,
    sizes: &[TestSize],
) -> Panel<'a, BoxSeries<'a>> {
    let mut series = Vec::new();
    for policy in policies {
        let groups = sizes.iter().map(|size| policy.gaps_on(size.instances)).collect();
        series.push(BoxSeries { label: row_label(policy), groups });
    }
    Panel { title, series }
}
