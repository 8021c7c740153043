//! A line of mean gaps for each variant and for the best rule, over groups of test instances.

use jssp_charts::{Axis, LineChart, LinePanels, Markers, Panel, PanelTitles, Series, SeriesStyle};

use super::banded_line::{BAND_NOTE, EstimateAt, banded_line};
use super::labels::{MAX_OVERLAID, gap_axis_title, heading, style};
use crate::report::comparison::{Comparison, PolicyGaps, TestSize};

/// The instances that one point of each line is the mean of.
pub struct InstanceGroup<'a> {
    pub x: f64,
    pub sizes: Vec<TestSize<'a>>,
}

pub struct MeanGapLines<'a> {
    pub comparison: &'a Comparison<'a>,
    pub title: &'static str,
    pub x_title: &'static str,
    pub x_axis: Axis,
    /// From the left.
    pub groups: Vec<InstanceGroup<'a>>,
}

impl<'a> MeanGapLines<'a> {
    /// All variants in one chart. Their bands are left to [`Self::panels`] if there are many.
    pub fn overlaid(self) -> String {
        let comparison = self.comparison;
        let has_bands = comparison.variants().count() <= MAX_OVERLAID;
        let mut series = Vec::new();
        for variant in comparison.variants() {
            let line = self.line(variant);
            series.push(if has_bands { line } else { without_bands(line) });
        }
        let best_rule = self.best_rule();
        let mut detail = "Each variant over its seeds".to_owned();
        if best_rule.is_some() {
            detail += ", beside the best rule";
        }
        let mut heading = heading(comparison, self.title, &detail);
        if series.iter().any(|variant| !variant.bands.is_empty()) {
            heading = heading.subtitle(BAND_NOTE);
        }
        series.extend(best_rule);
        let chart = LineChart {
            heading,
            x_axis: self.x_axis,
            x_title: self.x_title,
            y_title: &gap_axis_title(comparison),
            series,
            markers: Markers::AtEveryPoint,
        };
        chart.svg()
    }

    /// A panel for each variant, if there are too many for one chart with bands.
    pub fn panels(self) -> Option<String> {
        let comparison = self.comparison;
        if comparison.variants().count() <= MAX_OVERLAID {
            return None;
        }
        let best_variant = comparison.best_variant()?;
        let guide_name = format!("{}, the best variant", best_variant.name);
        let guide = Series::new(&guide_name, SeriesStyle::Guide, self.line(best_variant).lines);
        let best_rule = self.best_rule();
        let mut panels = Vec::new();
        for variant in comparison.variants() {
            let mut series = Vec::from_iter(best_rule.clone());
            if variant.variant != best_variant.variant {
                series.push(guide.clone());
            }
            series.push(self.line(variant));
            panels.push(Panel { title: &variant.name, series });
        }
        let titles = PanelTitles {
            heading: heading(comparison, self.title, BAND_NOTE),
            x_title: self.x_title,
            y_title: &gap_axis_title(comparison),
        };
        let chart =
            LinePanels { titles, x_axis: self.x_axis, panels, markers: Markers::AtEveryPoint };
        Some(chart.svg())
    }

    fn best_rule(&self) -> Option<Series<'a>> {
        Some(without_bands(self.line(self.comparison.best_rule()?)))
    }

    fn line(&self, policy: &'a PolicyGaps) -> Series<'a> {
        let mut estimates = Vec::new();
        for group in &self.groups {
            estimates.push(EstimateAt { x: group.x, estimate: policy.estimate_on(&group.sizes) });
        }
        banded_line(&policy.name, style(policy), &estimates)
    }
}

fn without_bands(series: Series) -> Series {
    Series { bands: Vec::new(), ..series }
}
