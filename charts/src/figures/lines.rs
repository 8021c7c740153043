//! Line charts with a legend.

use super::series::{SeriesStyle, name_room, name_text};
use crate::axis::Axis;
use crate::canvas::{Canvas, Heading, MARGIN};
use crate::colour::{GRID, INK};
use crate::element::{Anchor, Element};
use crate::geometry::{Point, Span};

/// Where the x axis is drawn.
const ACROSS: Span = Span::new(80.0, 768.0);
const PLOT_HEIGHT: f64 = 340.0;
/// Where the legend shows a piece of each series' line.
const LEGEND_SAMPLE: Span = Span::new(ACROSS.end + 18.0, ACROSS.end + 46.0);
const LEGEND_NAME_X: f64 = LEGEND_SAMPLE.end + 8.0;
const LEGEND_ROW_HEIGHT: f64 = 20.0;
/// More labels than this on the x axis are turned, as they would not fit side by side.
const MAX_LEVEL_LABELS: usize = 12;
/// A line with more points than this has a marker only at its end.
const MAX_MARKERS: usize = 30;

/// The lines that share an entry of the legend.
#[derive(Clone, Debug)]
pub struct Series<'a> {
    /// Its name in the legend.
    pub name: &'a str,
    /// How it looks.
    pub style: SeriesStyle,
    /// Each line's points, in the values of the axes.
    pub lines: Vec<Vec<Point>>,
}

/// Which points of a line get a marker.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Markers {
    /// The last one.
    AtTheEnd,
    /// All of them, or the last one if there are more than 30.
    AtEveryPoint,
}

/// Lines over a given x axis. The y axis is fitted to their values.
#[derive(Clone, Debug)]
pub struct LineChart<'a> {
    /// The lines at the top.
    pub heading: Heading,
    /// It should hold the x of every point.
    pub x_axis: Axis,
    /// What x measures.
    pub x_title: &'a str,
    /// What y measures.
    pub y_title: &'a str,
    /// In the order of the legend.
    pub series: Vec<Series<'a>>,
    /// Which points get a marker.
    pub markers: Markers,
}

impl LineChart<'_> {
    /// The chart as an SVG document.
    pub fn svg(&self) -> String {
        let points = self.series.iter().flat_map(|series| &series.lines).flatten();
        let y_axis = Axis::linear(points.map(|point| point.y));

        let names = self.series.iter().map(|series| series.name);
        let width = LEGEND_NAME_X + name_room(names) + MARGIN;
        let legend_bottom = self.heading.bottom() + LEGEND_ROW_HEIGHT * self.series.len() as f64;
        let height = self.x_title_y().max(legend_bottom) + MARGIN;
        let mut canvas = Canvas::new(width.max(self.heading.width()), height, &self.heading);

        self.draw_y_axis(&mut canvas, &y_axis);
        self.draw_x_axis(&mut canvas);
        for (row, series) in self.series.iter().enumerate() {
            for line in &series.lines {
                self.draw_line(&mut canvas, &y_axis, line, series.style);
            }
            self.draw_legend_entry(&mut canvas, row, series);
        }
        canvas.finish()
    }

    /// Where the y axis is drawn, from the bottom to the top.
    fn upward(&self) -> Span {
        let top = self.heading.bottom();
        Span::new(top + PLOT_HEIGHT, top)
    }

    fn has_turned_labels(&self) -> bool {
        self.x_axis.ticks().len() > MAX_LEVEL_LABELS
    }

    fn x_title_y(&self) -> f64 {
        let room_for_labels = if self.has_turned_labels() { 60.0 } else { 38.0 };
        self.upward().start + room_for_labels
    }

    fn draw_y_axis(&self, canvas: &mut Canvas, y_axis: &Axis) {
        for tick in y_axis.ticks() {
            let y = y_axis.position(tick.value, self.upward());
            let ends = [Point::new(ACROSS.start, y), Point::new(ACROSS.end, y)];
            canvas.add(Element::line(&ends).stroke(GRID));
            let label_at = Point::new(ACROSS.start - 8.0, y);
            canvas.add(Element::text(label_at, &tick.label).anchor(Anchor::End));
        }
        let title_at = Point::new(MARGIN + 4.0, self.upward().middle());
        canvas.add(Element::turned_text(title_at, 90, self.y_title).anchor(Anchor::Middle));
    }

    fn draw_x_axis(&self, canvas: &mut Canvas) {
        let Span { start: bottom, end: top } = self.upward();
        for tick in self.x_axis.ticks() {
            let x = self.x_axis.position(tick.value, ACROSS);
            canvas.add(
                Element::line(&[Point::new(x, top), Point::new(x, bottom + 4.0)]).stroke(GRID),
            );
            let label = if self.has_turned_labels() {
                Element::turned_text(Point::new(x, bottom + 10.0), 45, &tick.label)
                    .anchor(Anchor::End)
            } else {
                Element::text(Point::new(x, bottom + 15.0), &tick.label).anchor(Anchor::Middle)
            };
            canvas.add(label);
        }
        let frame = [
            Point::new(ACROSS.start, top),
            Point::new(ACROSS.start, bottom),
            Point::new(ACROSS.end, bottom),
        ];
        canvas.add(Element::line(&frame).stroke(INK));
        let title_at = Point::new(ACROSS.middle(), self.x_title_y());
        canvas.add(Element::text(title_at, self.x_title).anchor(Anchor::Middle));
    }

    fn draw_line(&self, canvas: &mut Canvas, y_axis: &Axis, values: &[Point], style: SeriesStyle) {
        let mut points = Vec::new();
        for value in values {
            let x = self.x_axis.position(value.x, ACROSS);
            let y = y_axis.position(value.y, self.upward());
            points.push(Point::new(x, y));
        }
        canvas.add(styled_line(&points, style));
        if self.markers == Markers::AtEveryPoint && points.len() <= MAX_MARKERS {
            for point in points {
                canvas.add(style.marker(point));
            }
        } else if let Some(&last) = points.last() {
            canvas.add(style.marker(last));
        }
    }

    fn draw_legend_entry(&self, canvas: &mut Canvas, row: usize, series: &Series) {
        let y = self.heading.bottom() + LEGEND_ROW_HEIGHT * (row as f64 + 0.5);
        let ends = [Point::new(LEGEND_SAMPLE.start, y), Point::new(LEGEND_SAMPLE.end, y)];
        canvas.add(styled_line(&ends, series.style));
        canvas.add(series.style.marker(Point::new(LEGEND_SAMPLE.middle(), y)));
        canvas.add(name_text(Point::new(LEGEND_NAME_X, y), series.name));
    }
}

fn styled_line(points: &[Point], style: SeriesStyle) -> Element {
    let line = Element::line(points)
        .stroke(style.colour())
        .stroke_width(1.5)
        .set("stroke-linejoin", "round");
    match style {
        SeriesStyle::Numbered(_) => line,
        SeriesStyle::Baseline => line.set("stroke-dasharray", "5 4"),
    }
}
