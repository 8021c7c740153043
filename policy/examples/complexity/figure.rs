//! The results on logarithmic axes: a panel each for edges, time and memory.

use jssp_charts::colour::{GRID, INK, WHITE};
use jssp_charts::{Anchor, Axis, Canvas, Element, Heading, MARGIN, Point, Span};

use crate::measurement::{Measurement, Series};

const PANEL_WIDTH: f64 = 240.0;
const PANEL_HEIGHT: f64 = 280.0;
/// The room to the left of a panel, for its labels.
const LABEL_ROOM: f64 = 56.0;
const LINE_HEIGHT: f64 = 20.0;
/// The colours of a panel's two curves, which colour-blind readers can tell apart.
const COLOURS: [&str; 2] = ["#0072b2", "#d55e00"];

struct Panel {
    title: &'static str,
    curves: [Curve; 2],
}

struct Curve {
    name: &'static str,
    value: fn(&Measurement) -> f64,
}

const PANELS: [Panel; 3] = [
    Panel {
        title: "Directed edges",
        curves: [
            Curve { name: "The paper's graph", value: |shop| shop.edges as f64 },
            Curve { name: "The disjunctive graph", value: |shop| shop.disjunctive_edges as f64 },
        ],
    },
    Panel {
        title: "Time of a decision, in microseconds",
        curves: [
            Curve { name: "In full", value: |shop| 1e6 * shop.full.seconds },
            Curve { name: "With reuse", value: |shop| 1e6 * shop.reusing.seconds },
        ],
    },
    Panel {
        title: "Memory of a decision, in bytes",
        curves: [
            Curve { name: "In full", value: |shop| shop.full.bytes as f64 },
            Curve { name: "With reuse", value: |shop| shop.reusing.bytes as f64 },
        ],
    },
];

/// An axis of logarithms to base 10, and where it is drawn.
struct LogAxis {
    axis: Axis,
    pixels: Span,
    /// The exponents of the powers of ten that get a label.
    exponents: Vec<i32>,
}

impl LogAxis {
    fn holding(values: &[f64], pixels: Span) -> Self {
        let lowest = values.iter().copied().fold(f64::INFINITY, f64::min).log10().floor();
        let highest = values.iter().copied().fold(0.0, f64::max).log10().ceil();
        let exponents = (lowest as i32..=highest as i32).collect();
        Self { axis: Axis::linear([lowest, highest]), pixels, exponents }
    }

    fn position(&self, value: f64) -> f64 {
        self.axis.position(value.log10(), self.pixels)
    }
}

/// The first series is drawn solid, and the second dashed.
pub fn svg(all: &[Series; 2]) -> String {
    let [first, second] = all;
    let heading = Heading::new("The cost of one decision of the paper's model").subtitle(format!(
        "Both axes are logarithmic. Solid lines and dots: {}. Dashed lines and rings: {}.",
        first.name, second.name
    ));
    let top = heading.bottom() + 1.5 * LINE_HEIGHT;
    let upward = Span::new(top + PANEL_HEIGHT, top);
    let width = PANELS.len() as f64 * (LABEL_ROOM + PANEL_WIDTH) + 2.0 * MARGIN;
    let mut canvas = Canvas::new(width, upward.start + 2.0 * LINE_HEIGHT + MARGIN, &heading);
    for (column, panel) in PANELS.iter().enumerate() {
        let left = MARGIN / 2.0 + LABEL_ROOM + column as f64 * (LABEL_ROOM + PANEL_WIDTH);
        draw_panel(&mut canvas, panel, all, Span::new(left, left + PANEL_WIDTH), upward);
    }
    canvas.finish()
}

fn draw_panel(canvas: &mut Canvas, panel: &Panel, all: &[Series], across: Span, upward: Span) {
    let mut operations = Vec::new();
    let mut values = Vec::new();
    for shop in all.iter().flat_map(|series| &series.shops) {
        operations.push(shop.size.operations() as f64);
        values.extend(panel.curves.iter().map(|curve| (curve.value)(shop)));
    }
    let x_axis = LogAxis::holding(&operations, across);
    let y_axis = LogAxis::holding(&values, upward);
    draw_axes(canvas, &x_axis, &y_axis);
    let title_at = Point::new(across.start, upward.end - LINE_HEIGHT);
    canvas.add(Element::text(title_at, panel.title).bold());

    for (row, (curve, colour)) in panel.curves.iter().zip(COLOURS).enumerate() {
        let name_at = Point::new(across.start + 8.0, upward.end + LINE_HEIGHT * (row as f64 + 0.6));
        canvas.add(Element::text(name_at, curve.name).fill(colour).bold());
        for (position, series) in all.iter().enumerate() {
            let mut points = Vec::new();
            for shop in &series.shops {
                let x = x_axis.position(shop.size.operations() as f64);
                points.push(Point::new(x, y_axis.position((curve.value)(shop))));
            }
            draw_line(canvas, &points, colour, position > 0);
        }
    }
}

fn draw_axes(canvas: &mut Canvas, x_axis: &LogAxis, y_axis: &LogAxis) {
    let Span { start: left, end: right } = x_axis.pixels;
    let Span { start: bottom, end: top } = y_axis.pixels;
    for &exponent in &x_axis.exponents {
        let x = x_axis.position(10_f64.powi(exponent));
        canvas.add(Element::line(&[Point::new(x, top), Point::new(x, bottom)]).stroke(GRID));
        let label_at = Point::new(x, bottom + 15.0);
        canvas.add(Element::text(label_at, power_of_ten(exponent)).anchor(Anchor::Middle));
    }
    for &exponent in &y_axis.exponents {
        let y = y_axis.position(10_f64.powi(exponent));
        canvas.add(Element::line(&[Point::new(left, y), Point::new(right, y)]).stroke(GRID));
        let label_at = Point::new(left - 8.0, y);
        canvas.add(Element::text(label_at, power_of_ten(exponent)).anchor(Anchor::End));
    }
    let frame = [Point::new(left, top), Point::new(left, bottom), Point::new(right, bottom)];
    canvas.add(Element::line(&frame).stroke(INK));
    let title_at = Point::new(x_axis.pixels.middle(), bottom + 2.0 * LINE_HEIGHT);
    canvas.add(Element::text(title_at, "Operations").anchor(Anchor::Middle));
}

fn draw_line(canvas: &mut Canvas, points: &[Point], colour: &str, is_dashed: bool) {
    let line = Element::line(points).stroke(colour).stroke_width(1.5);
    canvas.add(if is_dashed { line.set("stroke-dasharray", "5 4") } else { line });
    let inside = if is_dashed { WHITE } else { colour };
    for &point in points {
        canvas.add(Element::circle(point, 2.5).fill(inside).stroke(colour));
    }
}

/// Such as `100`, `10k` or `1M`.
fn power_of_ten(exponent: i32) -> String {
    let (unit_exponent, suffix) = match exponent {
        9.. => (9, "G"),
        6.. => (6, "M"),
        3.. => (3, "k"),
        _ => (0, ""),
    };
    format!("{}{suffix}", 10_f64.powi(exponent - unit_exponent))
}
