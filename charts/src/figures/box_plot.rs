//! The least value, the quartiles and the greatest value in each row.

use super::rows::{RowFrame, RowLabel};
use super::series::SeriesStyle;
use crate::axis::Axis;
use crate::canvas::{Canvas, Heading};
use crate::colour::{INK, WHITE};
use crate::element::Element;
use crate::geometry::{Point, Rectangle, Span};

const BOX_HEIGHT: f64 = 16.0;
/// The height of the line at a whisker's end.
const CAP_HEIGHT: f64 = 8.0;

/// The value below which a `share` of the `sorted` values lie, by linear interpolation.
///
/// # Panics
///
/// If there are no values, or the share is above 1.
pub fn quantile(sorted: &[f64], share: f64) -> f64 {
    let position = share * (sorted.len() - 1) as f64;
    let below = sorted[position.floor() as usize];
    let above = sorted[position.ceil() as usize];
    below + (above - below) * position.fract()
}

/// One row of a box plot.
#[derive(Clone, Debug)]
pub struct BoxRow<'a> {
    /// The series that it shows.
    pub label: RowLabel<'a>,
    /// In any order. Without values, the row is blank.
    pub values: Vec<f64>,
}

/// A box for each row, with whiskers to its least and its greatest value.
#[derive(Clone, Debug)]
pub struct BoxPlot<'a> {
    /// The lines at the top.
    pub heading: Heading,
    /// What the axis measures.
    pub axis_title: &'a str,
    /// From the top.
    pub rows: Vec<BoxRow<'a>>,
}

/// The x of each part of a box.
struct BoxPositions {
    least: f64,
    lower_quartile: f64,
    median: f64,
    upper_quartile: f64,
    greatest: f64,
}

impl BoxPlot<'_> {
    /// The plot as an SVG document.
    pub fn svg(&self) -> String {
        let labels: Vec<RowLabel> = self.rows.iter().map(|row| row.label).collect();
        let mut frame = RowFrame::new(&self.heading, &labels);
        let across = frame.across;
        let axis = Axis::linear(self.rows.iter().flat_map(|row| &row.values).copied());
        frame.draw_axis(&axis, self.axis_title, across);
        for (index, row) in self.rows.iter().enumerate() {
            if row.values.is_empty() {
                continue;
            }
            let mut sorted = row.values.clone();
            sorted.sort_by(f64::total_cmp);
            let x_of = |share| axis.position(quantile(&sorted, share), across);
            let positions = BoxPositions {
                least: x_of(0.0),
                lower_quartile: x_of(0.25),
                median: x_of(0.5),
                upper_quartile: x_of(0.75),
                greatest: x_of(1.0),
            };
            let y = frame.row_middle(index);
            draw_box(&mut frame.canvas, &positions, y, row.label.style);
        }
        frame.canvas.finish()
    }
}

/// The rectangle between the quartiles. A baseline's is hollow.
pub(super) fn box_body(body: Rectangle, style: SeriesStyle) -> Element {
    let fill = if style == SeriesStyle::Baseline { WHITE } else { style.colour() };
    Element::rectangle(body).fill(fill).set("fill-opacity", 0.45).stroke(style.colour())
}

fn draw_box(canvas: &mut Canvas, x: &BoxPositions, y: f64, style: SeriesStyle) {
    let whisker = |from, to| Element::line(&[Point::new(from, y), Point::new(to, y)]).stroke(INK);
    canvas.add(whisker(x.least, x.lower_quartile));
    canvas.add(whisker(x.upper_quartile, x.greatest));

    let body = Rectangle {
        x: Span::new(x.lower_quartile, x.upper_quartile),
        y: Span::around(y, BOX_HEIGHT),
    };
    canvas.add(box_body(body, style));

    let upright = |x, height: f64| {
        let ends = [Point::new(x, y - height / 2.0), Point::new(x, y + height / 2.0)];
        Element::line(&ends).stroke(INK)
    };
    canvas.add(upright(x.least, CAP_HEIGHT));
    canvas.add(upright(x.median, BOX_HEIGHT).stroke_width(2.0));
    canvas.add(upright(x.greatest, CAP_HEIGHT));
}

#[cfg(test)]
mod tests {
    use super::quantile;

    #[test]
    fn quantiles_interpolate_between_values() {
        let quartiles =
            [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| quantile(&[1.0, 2.0, 3.0, 4.0], share));
        assert_eq!(quartiles, [1.0, 1.75, 2.5, 3.25, 4.0]);
        assert_eq!(quantile(&[7.0], 0.9), 7.0);
    }
}
