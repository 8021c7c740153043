//! Each variant's mean gap by the jobs per machine that it was trained on. A line holds the number
//! of machines fixed, so that the effects of the ratio and of the machines can be told apart.
//! If no two sizes have the same machines, one line joins all the sizes.

use std::collections::BTreeSet;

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

/// The training sizes that one line joins.
struct Line {
    name: String,
    style: SeriesStyle,
    /// None if it joins every size.
    machines: Option<usize>,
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
    let lines = lines_of(&variants);

    let mut panels = Vec::new();
    for title in BTreeSet::from_iter(variants.iter().map(|variant| &variant.panel)) {
        let mut series = Vec::new();
        for line in &lines {
            let mut estimates = Vec::new();
            for variant in &variants {
                let is_on_line = line.machines.is_none_or(|count| count == variant.size.machines());
                if variant.panel == *title && is_on_line {
                    estimates.push(EstimateAt { x: x_of(variant.size), estimate: variant.gap });
                }
            }
            if !estimates.is_empty() {
                series.push(banded_line(&line.name, line.style, &estimates));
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

fn lines_of(variants: &[Trained]) -> Vec<Line> {
    let mut sizes: Vec<Size> = Vec::new();
    for variant in variants {
        if !sizes.contains(&variant.size) {
            sizes.push(variant.size);
        }
    }
    let machine_counts = BTreeSet::from_iter(sizes.iter().map(|size| size.machines()));
    let ratios = BTreeSet::from_iter(sizes.iter().map(|&size| ratio_label(size)));
    if machine_counts.len() == sizes.len() && ratios.len() == sizes.len() {
        let names: Vec<String> = sizes.iter().map(Size::to_string).collect();
        // A numbered style would be taken for the variant that has it in the other figures.
        return vec![Line { name: names.join(", "), style: SeriesStyle::Guide, machines: None }];
    }
    let mut lines = Vec::new();
    for (number, machines) in machine_counts.into_iter().enumerate() {
        lines.push(Line {
            name: format!("{machines} machines"),
            style: SeriesStyle::Numbered(number),
            machines: Some(machines),
        });
    }
    lines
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
    use super::*;

    fn line_names(sizes: &[&str]) -> Vec<String> {
        let gap = Estimate { mean: 0.0, margin: None };
        let trained =
            |size: &&str| Trained { panel: String::new(), size: size.parse().unwrap(), gap };
        let variants: Vec<Trained> = sizes.iter().map(trained).collect();
        lines_of(&variants).into_iter().map(|line| line.name).collect()
    }

    #[test]
    fn one_line_joins_sizes_that_share_neither_machines_nor_a_ratio() {
        assert_eq!(line_names(&["3x6", "4x4", "6x3"]), ["3x6, 4x4, 6x3"]);
        assert_eq!(line_names(&["5x10", "10x10", "20x20"]), ["10 machines", "20 machines"]);
        assert_eq!(line_names(&["10x10", "20x20"]), ["10 machines", "20 machines"]);
    }

    #[test]
    fn ratios_are_in_their_lowest_terms() {
        let labels =
            ["10x20", "25x25", "30x20", "50x10"].map(|size| ratio_label(size.parse().unwrap()));
        assert_eq!(labels, ["1/2", "1", "3/2", "5"]);
    }
}
