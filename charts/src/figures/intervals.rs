//! A mean and its interval in each row, in one or more panels side by side.

use super::rows::{RowFrame, RowLabel};
use crate::axis::Axis;
use crate::canvas::Heading;
use crate::element::Element;
use crate::geometry::{Point, Span};

/// The space between two panels.
const GUTTER: f64 = 40.0;

/// A mean, and an interval that reaches equally far to both sides.
#[derive(Clone, Copy, Debug)]
pub struct Interval {
    /// Where the marker is.
    pub mean: f64,
    /// Half the interval's width. With 0, only the marker shows.
    pub margin: f64,
}

impl Interval {
    fn ends(&self) -> [f64; 2] {
        [self.mean - self.margin, self.mean + self.margin]
    }
}

/// Intervals that share an axis.
#[derive(Clone, Debug)]
pub struct IntervalPanel<'a> {
    /// What the axis measures.
    pub axis_title: &'a str,
    /// One for each row of the chart, or `None` to leave a row blank.
    pub intervals: Vec<Option<Interval>>,
}

/// Named rows that run through panels of equal width.
#[derive(Clone, Debug)]
pub struct IntervalChart<'a> {
    /// The lines at the top.
    pub heading: Heading,
    /// From the top.
    pub rows: Vec<RowLabel<'a>>,
    /// From the left.
    pub panels: Vec<IntervalPanel<'a>>,
}

impl IntervalChart<'_> {
    /// The chart as an SVG document.
    pub fn svg(&self) -> String {
        let mut frame = RowFrame::new(&self.heading, &self.rows);
        let panel_spacing = (frame.across.length() + GUTTER) / self.panels.len() as f64;
        for (index, panel) in self.panels.iter().enumerate() {
            let left = frame.across.start + panel_spacing * index as f64;
            self.draw_panel(&mut frame, panel, Span::new(left, left + panel_spacing - GUTTER));
        }
        frame.canvas.finish()
    }

    fn draw_panel(&self, frame: &mut RowFrame, panel: &IntervalPanel, across: Span) {
        let axis = Axis::linear(panel.intervals.iter().flatten().flat_map(Interval::ends));
        frame.draw_axis(&axis, panel.axis_title, across);
        for (index, (row, interval)) in self.rows.iter().zip(&panel.intervals).enumerate() {
            let Some(interval) = interval else { continue };
            let y = frame.row_middle(index);
            let point = |value| Point::new(axis.position(value, across), y);
            let line = Element::line(&interval.ends().map(point));
            frame.canvas.add(line.stroke(row.style.colour()).stroke_width(2.0));
            frame.canvas.add(row.style.marker(point(interval.mean)));
        }
    }
}
