//! Learning curves: a chart for each logged measure, with a line for each run.

use jssp_charts::{
    Axis, Heading, LineChart, LinePanels, Markers, Panel, PanelTitles, Point, Series, SeriesStyle,
};
use jssp_learner::Record;

use super::figure::Figure;
use super::labels::MAX_OVERLAID;
use crate::statistics::mean;

/// A longer curve is drawn as the means of consecutive points.
const MAX_POINTS: usize = 200;

struct Measure {
    file_name: &'static str,
    title: &'static str,
    axis_title: &'static str,
    /// Not every record has every measure.
    value: fn(&Record) -> Option<f64>,
}

const MEASURES: &[Measure] = &[
    Measure {
        file_name: "learning-validation",
        title: "Validation gap, on the training distribution",
        axis_title: "Gap to the computed lower bound (%)",
        value: |record| record.validation_gap,
    },
    Measure {
        file_name: "learning-return",
        title: "Return of the training episodes",
        axis_title: "Mean return",
        value: |record| Some(record.measures.as_ref()?.mean_return),
    },
    Measure {
        file_name: "learning-entropy",
        title: "Entropy of the policy",
        axis_title: "Mean entropy of a decision (nats)",
        value: |record| Some(record.measures.as_ref()?.entropy),
    },
    Measure {
        file_name: "learning-value-loss",
        title: "Loss of the critic",
        axis_title: "Value loss",
        value: |record| Some(record.measures.as_ref()?.value_loss),
    },
];

/// The lines of the runs that have been added so far.
pub struct LearningCurves<'a> {
    /// For each of the [`MEASURES`], a series for each variant.
    series: Vec<Vec<Series<'a>>>,
}

impl<'a> LearningCurves<'a> {
    pub fn new(variant_names: impl IntoIterator<Item = &'a str>) -> Self {
        let mut empty = Vec::new();
        for (variant, name) in variant_names.into_iter().enumerate() {
            empty.push(Series::new(name, SeriesStyle::Numbered(variant), Vec::new()));
        }
        Self { series: vec![empty; MEASURES.len()] }
    }

    /// Adds the records of a run of the variant at this position.
    pub fn add_run(&mut self, variant: usize, history: &[Record]) {
        for (measure, series) in MEASURES.iter().zip(&mut self.series) {
            let mut curve = Vec::new();
            for record in history {
                if let Some(value) = (measure.value)(record) {
                    curve.push(Point::new(record.transitions as f64, value));
                }
            }
            if !curve.is_empty() {
                series[variant].lines.push(downsample(&curve));
            }
        }
    }

    /// A figure for each measure that some run has logged.
    pub fn draw(self, subtitle: &str) -> Vec<Figure> {
        let mut figures = Vec::new();
        for (measure, mut series) in MEASURES.iter().zip(self.series) {
            series.retain(|variant| !variant.lines.is_empty());
            if series.is_empty() {
                continue;
            }
            let svg = measure.chart(series, subtitle);
            figures.push(Figure { name: measure.file_name.to_owned(), svg });
        }
        figures
    }
}

impl Measure {
    /// One chart, or a panel for each variant if there are many.
    fn chart(&self, series: Vec<Series>, subtitle: &str) -> String {
        let points = series.iter().flat_map(|variant| &variant.lines).flatten();
        let most_transitions = points.map(|point| point.x).fold(0.0, f64::max);
        let x_axis = Axis::linear([0.0, most_transitions]);
        let heading = Heading::new(self.title).subtitle(subtitle);
        let x_title = "Transitions";
        let y_title = self.axis_title;
        let markers = Markers::AtTheEnd;
        if series.len() <= MAX_OVERLAID {
            return LineChart { heading, x_axis, x_title, y_title, series, markers }.svg();
        }
        let mut panels = Vec::new();
        for variant in series {
            panels.push(Panel { title: variant.name, series: vec![variant] });
        }
        let titles = PanelTitles { heading, x_title, y_title };
        LinePanels { titles, x_axis, panels, markers }.svg()
    }
}

/// At most [`MAX_POINTS`] points for a curve that is not empty.
fn downsample(curve: &[Point]) -> Vec<Point> {
    let mut means = Vec::new();
    for points in curve.chunks(curve.len().div_ceil(MAX_POINTS)) {
        let x = mean(points.iter().map(|point| point.x));
        let y = mean(points.iter().map(|point| point.y));
        means.push(Point::new(x, y));
    }
    means
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_long_curve_is_averaged() {
        let curve: Vec<_> = (0..400).map(|x| Point::new(x.into(), (x % 2).into())).collect();
        assert_eq!(downsample(&curve[..200]), curve[..200]);
        assert_eq!(downsample(&curve)[..2], [Point::new(0.5, 0.5), Point::new(2.5, 0.5)]);
    }
}
