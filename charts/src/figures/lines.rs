//! Lines, each perhaps in a band: as one chart with a legend, or as small panels.

use super::panels::{Panel, PanelFrame, PanelTitles};
use super::plot::{LabelLayout, Plot};
use super::rows::RowLabel;
use super::series::{SeriesStyle, name_room, name_text};
use crate::axis::Axis;
use crate::canvas::{Canvas, Heading, MARGIN};
use crate::element::{Anchor, Element};
use crate::geometry::{Point, Span};

/// Where the x axis is drawn.
const ACROSS: Span = Span::new(80.0, 768.0);
const PLOT_HEIGHT: f64 = 340.0;
/// From the labels of the x axis to the middle of its title.
const X_TITLE_DROP: f64 = 17.0;
/// Where the legend shows a piece of each series' line.
const LEGEND_SAMPLE: Span = Span::new(ACROSS.end + 18.0, ACROSS.end + 46.0);
const LEGEND_NAME_X: f64 = LEGEND_SAMPLE.end + 8.0;
const LEGEND_ROW_HEIGHT: f64 = 20.0;
/// A line with more points than this has a marker only at its end.
const MAX_MARKERS: usize = 30;
const BAND_OPACITY: f64 = 0.16;
/// The width of a band that is known at one x only.
const LONE_BAND_WIDTH: f64 = 10.0;
const PANEL_COLUMNS: usize = 3;

/// An interval of y at one x, in the values of the axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BandPoint {
    /// Where it is.
    pub x: f64,
    /// Its lower end.
    pub low: f64,
    /// Its upper end.
    pub high: f64,
}

/// The lines that share an entry of the legend.
#[derive(Clone, Debug)]
pub struct Series<'a> {
    /// Its name in the legend.
    pub name: &'a str,
    /// How it looks.
    pub style: SeriesStyle,
    /// Each line's points, in the values of the axes.
    pub lines: Vec<Vec<Point>>,
    /// The points of each shaded band, from the left.
    pub bands: Vec<Vec<BandPoint>>,
}

impl<'a> Series<'a> {
    /// A series without bands.
    pub fn new(name: &'a str, style: SeriesStyle, lines: Vec<Vec<Point>>) -> Self {
        Self { name, style, lines, bands: Vec::new() }
    }

    /// Every y that an axis must hold.
    fn heights(&self) -> impl Iterator<Item = f64> {
        let of_lines = self.lines.iter().flatten().map(|point| point.y);
        of_lines.chain(self.bands.iter().flatten().flat_map(|point| [point.low, point.high]))
    }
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
        let top = self.heading.bottom();
        let y_axis = Axis::linear(self.series.iter().flat_map(Series::heights));
        let upward = Span::new(top + PLOT_HEIGHT, top);
        let plot = Plot { x_axis: &self.x_axis, y_axis: &y_axis, across: ACROSS, upward };

        let labels = LabelLayout::of(&self.x_axis, ACROSS.length());
        let x_title_at = Point::new(ACROSS.middle(), upward.start + labels.height() + X_TITLE_DROP);
        let y_title_at = Point::new(MARGIN + 4.0, upward.middle());
        let names = self.series.iter().map(|series| series.name);
        let width = LEGEND_NAME_X + name_room(names) + MARGIN;
        let legend_bottom = top + LEGEND_ROW_HEIGHT * self.series.len() as f64;
        let height = x_title_at.y.max(legend_bottom) + MARGIN;
        let mut canvas = Canvas::new(width.max(self.heading.width()), height, &self.heading);

        plot.draw_axes(&mut canvas);
        canvas.add(Element::text(x_title_at, self.x_title).anchor(Anchor::Middle));
        canvas.add(Element::turned_text(y_title_at, 90, self.y_title).anchor(Anchor::Middle));
        draw_series(&mut canvas, &plot, &self.series, self.markers);
        for (row, series) in self.series.iter().enumerate() {
            let y = top + LEGEND_ROW_HEIGHT * (row as f64 + 0.5);
            draw_line_sample(&mut canvas, series.style, LEGEND_SAMPLE, y);
            canvas.add(name_text(Point::new(LEGEND_NAME_X, y), series.name));
        }
        canvas.finish()
    }
}

/// Small line charts with the same axes, for more series than one chart can tell apart.
#[derive(Clone, Debug)]
pub struct LinePanels<'a> {
    /// The lines at the top, and what the axes measure.
    pub titles: PanelTitles<'a>,
    /// It should hold the x of every point.
    pub x_axis: Axis,
    /// From the top left, row by row.
    pub panels: Vec<Panel<'a, Series<'a>>>,
    /// Which points get a marker.
    pub markers: Markers,
}

impl LinePanels<'_> {
    /// The panels as an SVG document.
    pub fn svg(&self) -> String {
        let all_series = self.panels.iter().flat_map(|panel| &panel.series);
        let y_axis = Axis::linear(all_series.flat_map(Series::heights));
        let frame = PanelFrame {
            titles: &self.titles,
            x_axis: &self.x_axis,
            y_axis: &y_axis,
            max_columns: PANEL_COLUMNS,
            panels: &self.panels,
            label_of: |series| RowLabel { name: series.name, style: series.style },
            draw_sample: draw_line_sample,
        };
        frame.svg(|canvas, plot, series| draw_series(canvas, plot, series, self.markers))
    }
}

/// All bands come first, so that none covers a line.
fn draw_series(canvas: &mut Canvas, plot: &Plot, all_series: &[Series], markers: Markers) {
    for series in all_series {
        for band in &series.bands {
            let shape = Element::polygon(&band_outline(plot, band));
            canvas.add(shape.fill(series.style.colour()).set("fill-opacity", BAND_OPACITY));
        }
    }
    for series in all_series {
        for line in &series.lines {
            let points: Vec<Point> = line.iter().map(|&values| plot.point(values)).collect();
            canvas.add(styled_line(&points, series.style));
            if markers == Markers::AtEveryPoint && points.len() <= MAX_MARKERS {
                for point in points {
                    canvas.add(series.style.marker(point));
                }
            } else if let Some(&last) = points.last() {
                canvas.add(series.style.marker(last));
            }
        }
    }
}

/// Along the upper ends to the right, and back along the lower ones.
fn band_outline(plot: &Plot, band: &[BandPoint]) -> Vec<Point> {
    let shifts: &[f64] =
        if band.len() == 1 { &[-LONE_BAND_WIDTH / 2.0, LONE_BAND_WIDTH / 2.0] } else { &[0.0] };
    let mut upper = Vec::new();
    let mut lower = Vec::new();
    for point in band {
        for shift in shifts {
            let x = plot.x(point.x) + shift;
            upper.push(Point::new(x, plot.y(point.high)));
            lower.push(Point::new(x, plot.y(point.low)));
        }
    }
    upper.extend(lower.iter().rev());
    upper
}

fn draw_line_sample(canvas: &mut Canvas, style: SeriesStyle, across: Span, y: f64) {
    canvas.add(styled_line(&[Point::new(across.start, y), Point::new(across.end, y)], style));
    canvas.add(style.marker(Point::new(across.middle(), y)));
}

fn styled_line(points: &[Point], style: SeriesStyle) -> Element {
    let line = Element::line(points)
        .stroke(style.colour())
        .stroke_width(1.5)
        .set("stroke-linejoin", "round");
    match style {
        SeriesStyle::Numbered(_) => line,
        SeriesStyle::Baseline => line.set("stroke-dasharray", "5 4"),
        SeriesStyle::Guide => line.set("stroke-dasharray", "1.5 2"),
    }
}
