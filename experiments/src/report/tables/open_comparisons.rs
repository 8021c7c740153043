//! How many seeds would decide each difference of a ranking whose interval holds 0.

use std::collections::BTreeSet;

use super::table::{Cell, Column, Kind, Table};
use crate::report::comparison::PolicyGaps;
use crate::report::ranking::{Difference, Ranking};
use crate::statistics::{MAX_SEEDS, margin_of_instances, seeds_needed};

pub const NOTES: [&str; 3] = [
    "A comparison is open if its interval holds 0. Seeds needed is an estimate, and a rough one.",
    "It is the total for each variant that gives Welch's test 80% power for the difference so far.",
    "Where more instances are needed too, no number of seeds would take 0 out of the interval.",
];

/// There is no table if no comparison is open. One without an interval is not listed.
pub fn table(ranking: &Ranking) -> Option<Table> {
    let comparison = ranking.comparison;
    let columns = vec![
        Column::new("policy", Kind::Text),
        Column::keyed("minus", "baseline", Kind::Text),
        Column::new("difference", Kind::Interval),
        Column::keyed("seeds needed (estimate)", "seeds_needed", Kind::Count),
        Column::new("more instances too", Kind::Text),
    ];
    let reference = comparison.reference.words();
    let caption = comparison.caption(&format!(
        "Open comparisons by the gap to {reference}, and an estimate of the seeds that would \
         decide them (Welch's test at 80% power)"
    ));
    let mut table = Table::new(comparison.file_name("open-comparisons"), caption, columns);

    let strata = comparison.strata();
    let strata: Vec<_> = strata.iter().map(Vec::as_slice).collect();
    // A ranking may have the same two policies under several baselines, and in either order.
    let mut listed = BTreeSet::new();
    for row in &ranking.rows {
        for difference in &row.differences {
            let pair = BTreeSet::from([&row.policy.name, &difference.from.name]);
            if difference.estimate.holds_zero() && listed.insert(pair) {
                table.rows.push(cells(row.policy, difference, &strata));
            }
        }
    }
    (!table.rows.is_empty()).then_some(table)
}

fn cells(policy: &PolicyGaps, difference: &Difference, strata: &[&[usize]]) -> Vec<Cell> {
    let sample = policy.sample();
    let baseline = difference.from.sample();
    let points = difference.estimate.mean;
    let seeds = match seeds_needed(points, [sample.seed_variance(), baseline.seed_variance()]) {
        Some(seeds) => Cell::Count(seeds.into()),
        None => Cell::Remark(format!("over {MAX_SEEDS}")),
    };
    let needs_instances = margin_of_instances(sample, baseline, strata) > points.abs();
    vec![
        Cell::Text(policy.name_with_actions()),
        Cell::Text(difference.from.name_with_actions()),
        Cell::Difference(difference.estimate),
        seeds,
        Cell::of_text(if needs_instances { "yes" } else { "no" }),
    ]
}
