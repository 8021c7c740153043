//! A rectangle with an x axis and a y axis.

use crate::axis::Axis;
use crate::canvas::{Canvas, FONT_SIZE};
use crate::colour::{GRID, INK};
use crate::element::{Anchor, Element};
use crate::geometry::{Point, Span};
use crate::text::text_width;

/// The least space between two level labels.
const LABEL_GAP: f64 = 6.0;
/// The least distance between two labels that rise at 45 degrees, and between two upright ones.
const SLANTED_SPACING: f64 = 18.0;
const UPRIGHT_SPACING: f64 = 11.0;
/// From the x axis to where a turned label ends, and to the middle of a level one.
const TURNED_LABEL_DROP: f64 = 8.0;
const LEVEL_LABEL_DROP: f64 = 15.0;

/// How the labels of an x axis are set so that they do not overlap.
#[derive(Clone, Copy)]
pub(super) struct LabelLayout {
    /// In degrees.
    angle: u8,
    widest: f64,
}

impl LabelLayout {
    /// The layout for an axis that is drawn `width` pixels long.
    pub fn of(axis: &Axis, width: f64) -> Self {
        let widths = axis.ticks().iter().map(|tick| text_width(&tick.label, FONT_SIZE));
        let widest = widths.fold(0.0, f64::max);
        let spacing = width / axis.ticks().len() as f64;
        let angle = if spacing >= widest + LABEL_GAP {
            0
        } else if spacing >= SLANTED_SPACING {
            45
        } else {
            90
        };
        Self { angle, widest }
    }

    pub fn is_upright(self) -> bool {
        self.angle == 90
    }

    /// The height that the labels take below the axis.
    pub fn height(self) -> f64 {
        let turned_height = self.widest * f64::from(self.angle).to_radians().sin();
        (LEVEL_LABEL_DROP + FONT_SIZE / 2.0).max(TURNED_LABEL_DROP + turned_height)
    }

    /// The length of axis that a label needs.
    fn room(self, label: &str) -> f64 {
        match self.angle {
            0 => text_width(label, FONT_SIZE) + LABEL_GAP,
            45 => SLANTED_SPACING,
            _ => UPRIGHT_SPACING,
        }
    }
}

/// Where values go on a canvas.
pub(super) struct Plot<'a> {
    pub x_axis: &'a Axis,
    pub y_axis: &'a Axis,
    pub across: Span,
    /// From the bottom to the top.
    pub upward: Span,
}

impl Plot<'_> {
    pub fn x(&self, value: f64) -> f64 {
        self.x_axis.position(value, self.across)
    }

    pub fn y(&self, value: f64) -> f64 {
        self.y_axis.position(value, self.upward)
    }

    pub fn point(&self, values: Point) -> Point {
        Point::new(self.x(values.x), self.y(values.y))
    }

    /// Draws the grid, both axes and their labels.
    pub fn draw_axes(&self, canvas: &mut Canvas) {
        let Span { start: left, end: right } = self.across;
        let Span { start: bottom, end: top } = self.upward;
        for tick in self.y_axis.ticks() {
            let y = self.y(tick.value);
            canvas.add(Element::line(&[Point::new(left, y), Point::new(right, y)]).stroke(GRID));
            canvas.add(Element::text(Point::new(left - 8.0, y), &tick.label).anchor(Anchor::End));
        }
        for tick in self.x_axis.ticks() {
            let x = self.x(tick.value);
            let ends = [Point::new(x, top), Point::new(x, bottom + 4.0)];
            canvas.add(Element::line(&ends).stroke(GRID));
        }
        self.draw_x_labels(canvas);
        let frame = [Point::new(left, top), Point::new(left, bottom), Point::new(right, bottom)];
        canvas.add(Element::line(&frame).stroke(INK));
    }

    /// A label that would still overlap the one before it is left out.
    fn draw_x_labels(&self, canvas: &mut Canvas) {
        let layout = LabelLayout::of(self.x_axis, self.across.length());
        let bottom = self.upward.start;
        let mut free_from = f64::NEG_INFINITY;
        for tick in self.x_axis.ticks() {
            let x = self.x(tick.value);
            let room = Span::around(x, layout.room(&tick.label));
            if room.start < free_from {
                continue;
            }
            free_from = room.end;
            canvas.add(if layout.angle == 0 {
                let at = Point::new(x, bottom + LEVEL_LABEL_DROP);
                Element::text(at, &tick.label).anchor(Anchor::Middle)
            } else {
                let at = Point::new(x, bottom + TURNED_LABEL_DROP);
                Element::turned_text(at, layout.angle, &tick.label).anchor(Anchor::End)
            });
        }
    }
}
