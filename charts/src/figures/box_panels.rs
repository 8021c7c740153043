//! Upright boxes, side by side in each category, in one or more panels.

use super::box_plot::{box_body, quantile};
use super::panels::{Panel, PanelFrame, PanelTitles};
use super::plot::Plot;
use super::rows::RowLabel;
use super::series::SeriesStyle;
use crate::axis::Axis;
use crate::canvas::Canvas;
use crate::colour::INK;
use crate::element::Element;
use crate::geometry::{Point, Rectangle, Span};

const PANEL_COLUMNS: usize = 2;
/// The share of a category's width that its boxes take, and the share of its slot that one takes.
const GROUP_SHARE: f64 = 0.8;
const BOX_SHARE: f64 = 0.8;
const MAX_SLOT_WIDTH: f64 = 30.0;
const SAMPLE_HEIGHT: f64 = 10.0;

/// The boxes that share an entry of the legend.
#[derive(Clone, Debug)]
pub struct BoxSeries<'a> {
    /// Its name, and how it looks.
    pub label: RowLabel<'a>,
    /// Its values in each category, in any order. Without values, there is no box.
    pub groups: Vec<Vec<f64>>,
}

/// Boxes from the lower to the upper quartile, with whiskers to the least and the greatest value.
#[derive(Clone, Debug)]
pub struct BoxPanels<'a> {
    /// The lines at the top, and what the axes measure.
    pub titles: PanelTitles<'a>,
    /// From the left.
    pub categories: Vec<String>,
    /// From the top left, row by row.
    pub panels: Vec<Panel<'a, BoxSeries<'a>>>,
}

impl BoxPanels<'_> {
    /// The panels as an SVG document.
    pub fn svg(&self) -> String {
        let all_series = self.panels.iter().flat_map(|panel| &panel.series);
        let values = all_series.flat_map(|series| &series.groups).flatten();
        let frame = PanelFrame {
            titles: &self.titles,
            x_axis: &Axis::categories(self.categories.clone()),
            y_axis: &Axis::linear(values.copied()),
            max_columns: PANEL_COLUMNS,
            panels: &self.panels,
            label_of: |series| series.label,
            draw_sample,
        };
        frame.svg(draw_boxes)
    }
}

fn draw_sample(canvas: &mut Canvas, style: SeriesStyle, across: Span, y: f64) {
    canvas.add(box_body(Rectangle { x: across, y: Span::around(y, SAMPLE_HEIGHT) }, style));
}

fn draw_boxes(canvas: &mut Canvas, plot: &Plot, all_series: &[BoxSeries]) {
    let slots = all_series.len() as f64;
    let category_width = plot.x(1.0) - plot.x(0.0);
    let slot_width = (GROUP_SHARE * category_width / slots).min(MAX_SLOT_WIDTH);
    for (slot, series) in all_series.iter().enumerate() {
        let shift = slot_width * (slot as f64 - (slots - 1.0) / 2.0);
        for (category, values) in series.groups.iter().enumerate() {
            if !values.is_empty() {
                let across = Span::around(plot.x(category as f64) + shift, BOX_SHARE * slot_width);
                draw_box(canvas, plot, values, across, series.label.style);
            }
        }
    }
}

fn draw_box(canvas: &mut Canvas, plot: &Plot, values: &[f64], across: Span, style: SeriesStyle) {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let y_of = |share| plot.y(quantile(&sorted, share));
    let x = across.middle();
    for (from, to) in [(0.0, 0.25), (0.75, 1.0)] {
        let whisker = Element::line(&[Point::new(x, y_of(from)), Point::new(x, y_of(to))]);
        canvas.add(whisker.stroke(style.colour()));
    }
    canvas.add(box_body(Rectangle { x: across, y: Span::new(y_of(0.75), y_of(0.25)) }, style));
    let median = [Point::new(across.start, y_of(0.5)), Point::new(across.end, y_of(0.5))];
    canvas.add(Element::line(&median).stroke(INK).stroke_width(1.5));
}
