//! Each variant's mean gap by the jobs per machine that it was trained on. A line holds the number
//! of machines fixed, so that the effects of the ratio and of the machines can be told apart.

use std::collections::{BTreeMap, BTreeSet};

use jssp_charts::{
    Axis, LineChart, LinePanels, Markers, Panel, PanelTitles, Point, Series, SeriesStyle, Tick,
};
use jssp_common::Size;

use super::banded_line::{BAND_NOTE, EstimateAt, banded_line};
use super::labels::{gap_axis_title, heading};
use crate::report::comparison::jobs_per_machine;
use crate::report::ranking::Ranking;
use crate::report::scoreboard::{ReportedVariant, Scoreboard};
use crate::statistics::Estimate;

const X_TITLE: &str = "Jobs per machine of the training instances";

/// A variant that has a training size.
struct Trained {
    /// Variants that differ in more than their size are in different panels.
    panel: String,
    size: Size,
    gap: Estimate,
}

/// There is no figure unless variants were trained on different sizes.
pub fn draw(ranking: &Ranking) -> Option<String> {
    let comparison = ranking.comparison;
    let variants = trained_variants(ranking);
    if variants.iter().all(|variant| variant.size == variants[0].size) {
        return None;
    }
    let x_axis = ratio_axis(&variants);
    let best_rule = best_rule_line(ranking, &x_axis);
    let mut line_names = BTreeMap::new();
    for variant in &variants {
        let machines = variant.size.machines();
        line_names.insert(machines, format!("{machines} machines"));
    }

    let mut panels = Vec::new();
    for title in BTreeSet::from_iter(variants.iter().map(|variant| &variant.panel)) {
        let mut series = Vec::new();
        for (number, (&machines, name)) in line_names.iter().enumerate() {
            let mut estimates = Vec::new();
            for variant in &variants {
                if variant.panel == *title && variant.size.machines() == machines {
                    estimates.push(EstimateAt { x: x_of(variant.size), estimate: variant.gap });
                }
            }
            if !estimates.is_empty() {
                series.push(banded_line(name, SeriesStyle::Numbered(number), &estimates));
            }
        }
        series.extend(best_rule.clone());
        panels.push(Panel { title, series });
    }

    let heading = heading(comparison, "Mean gap by training ratio", BAND_NOTE);
    let y_title = &gap_axis_title(comparison);
    let markers = Markers::AtEveryPoint;
    if panels.len() == 1 {
        let series = panels.remove(0).series;
        return Some(
            LineChart { heading, x_axis, x_title: X_TITLE, y_title, series, markers }.svg(),
        );
    }
    let titles = PanelTitles { heading, x_title: X_TITLE, y_title };
    Some(LinePanels { titles, x_axis, panels, markers }.svg())
}

/// From the fewest jobs per machine to the most.
fn trained_variants(ranking: &Ranking) -> Vec<Trained> {
    let board = ranking.comparison.board;
    let mut variants = Vec::new();
    for row in &ranking.rows {
        let Some(position) = row.policy.variant else { continue };
        let variant = &board.variants[position];
        if let Some(size) = variant.size() {
            variants.push(Trained { panel: panel_title(board, variant), size, gap: row.gap });
        }
    }
    variants.sort_by(|one, other| x_of(one.size).total_cmp(&x_of(other.size)));
    variants
}

/// The variant's sweep and its varied settings.
fn panel_title(board: &Scoreboard, variant: &ReportedVariant) -> String {
    let mut parts = Vec::from_iter(board.sweeps[variant.sweep].map(str::to_owned));
    for (key, value) in &variant.stored.varied {
        parts.push(format!("{key}={value}"));
    }
    parts.join(" ")
}

fn x_of(size: Size) -> f64 {
    jobs_per_machine(size).log2()
}

/// A logarithmic axis with a tick at each training ratio.
fn ratio_axis(variants: &[Trained]) -> Axis {
    let mut ticks = Vec::new();
    for variant in variants {
        ticks.push(Tick { value: x_of(variant.size), label: ratio_label(variant.size) });
    }
    ticks.dedup();
    Axis::with_ticks(ticks)
}

/// Jobs per machine as a whole number or as a fraction in its lowest terms, such as `3/2`.
fn ratio_label(size: Size) -> String {
    let jobs = size.jobs();
    let machines = size.machines();
    let divides_both =
        |&divisor: &usize| jobs.is_multiple_of(divisor) && machines.is_multiple_of(divisor);
    let common = (1..=machines).rev().find(divides_both).unwrap_or(1);
    match machines / common {
        1 => (jobs / common).to_string(),
        denominator => format!("{}/{denominator}", jobs / common),
    }
}

/// A level line from the first tick to the last.
fn best_rule_line<'a>(ranking: &Ranking<'a>, x_axis: &Axis) -> Option<Series<'a>> {
    let rule = ranking.comparison.best_rule()?;
    let ends = [x_axis.ticks().first()?, x_axis.ticks().last()?];
    let line = ends.map(|tick| Point::new(tick.value, rule.mean())).to_vec();
    Some(Series::new(&rule.name, SeriesStyle::Baseline, vec![line]))
}

#[cfg(test)]
mod tests {
    use super::ratio_label;

    #[test]
    fn ratios_are_in_their_lowest_terms() {
        let labels =
            ["10x20", "25x25", "30x20", "50x10"].map(|size| ratio_label(size.parse().unwrap()));
        assert_eq!(labels, ["1/2", "1", "3/2", "5"]);
    }
}
