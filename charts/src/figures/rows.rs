//! The frame of a figure with a named row for each series, and axes across the rows.

use super::series::{SeriesStyle, name_room, name_text};
use crate::axis::Axis;
use crate::canvas::{Canvas, Heading, MARGIN};
use crate::colour::{FAINT_INK, GRID, INK};
use crate::element::{Anchor, Element};
use crate::geometry::{Point, Span};

const ROW_HEIGHT: f64 = 26.0;
const PLOT_WIDTH: f64 = 780.0;
/// The space between the names and the plot.
const NAME_GAP: f64 = 12.0;
/// From the last row to the middle of an axis's title.
const AXIS_TITLE_DROP: f64 = 38.0;

/// The series that a row shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RowLabel<'a> {
    /// Its name, at the left of the row.
    pub name: &'a str,
    /// How it looks.
    pub style: SeriesStyle,
}

/// A canvas with the rows' names on it.
pub(super) struct RowFrame {
    pub canvas: Canvas,
    /// The room at the right of the names.
    pub across: Span,
    /// From the top of the first row to the bottom of the last.
    down: Span,
}

impl RowFrame {
    pub fn new(heading: &Heading, rows: &[RowLabel]) -> Self {
        let left = MARGIN + name_room(rows.iter().map(|row| row.name)) + NAME_GAP;
        let across = Span::new(left, left + PLOT_WIDTH);
        let top = heading.bottom();
        let down = Span::new(top, top + ROW_HEIGHT * rows.len() as f64);
        let width = heading.width().max(across.end + MARGIN);
        let canvas = Canvas::new(width, down.end + AXIS_TITLE_DROP + MARGIN, heading);

        let mut frame = Self { canvas, across, down };
        for (index, row) in rows.iter().enumerate() {
            let at = Point::new(left - NAME_GAP, frame.row_middle(index));
            frame.canvas.add(name_text(at, row.name).anchor(Anchor::End));
        }
        frame
    }

    pub fn row_middle(&self, row: usize) -> f64 {
        self.down.start + ROW_HEIGHT * (row as f64 + 0.5)
    }

    /// Draws an axis below the rows, along `across`, with a line through them at each tick.
    pub fn draw_axis(&mut self, axis: &Axis, title: &str, across: Span) {
        let Span { start: top, end: bottom } = self.down;
        for tick in axis.ticks() {
            let x = axis.position(tick.value, across);
            let colour = if tick.value == 0.0 { FAINT_INK } else { GRID };
            let ends = [Point::new(x, top), Point::new(x, bottom + 4.0)];
            self.canvas.add(Element::line(&ends).stroke(colour));
            let label_at = Point::new(x, bottom + 15.0);
            self.canvas.add(Element::text(label_at, &tick.label).anchor(Anchor::Middle));
        }
        let ends = [Point::new(across.start, bottom), Point::new(across.end, bottom)];
        self.canvas.add(Element::line(&ends).stroke(INK));
        let title_at = Point::new(across.middle(), bottom + AXIS_TITLE_DROP);
        self.canvas.add(Element::text(title_at, title).anchor(Anchor::Middle));
    }
}
