//! A table of shaded numbers.

use super::series::{name_room, name_text};
use crate::canvas::{Canvas, FONT_SIZE, Heading, MARGIN};
use crate::colour::WHITE;
use crate::element::{Anchor, Element};
use crate::geometry::{Point, Rectangle};
use crate::text::text_width;

const CELL_HEIGHT: f64 = 28.0;
/// The columns share this width, as far as the limits of a cell's width allow.
const TABLE_WIDTH: f64 = 720.0;
const MIN_CELL_WIDTH: f64 = 42.0;
const MAX_CELL_WIDTH: f64 = 120.0;
/// The room for the turned title at the left of the rows' names.
const ROW_TITLE_ROOM: f64 = 24.0;
/// The space between the rows' names and the cells.
const NAME_GAP: f64 = 8.0;
/// From the last row to the middle of the columns' title, and to the middle of the key.
const COLUMN_TITLE_DROP: f64 = 60.0;
const KEY_DROP: f64 = 86.0;
const KEY_SHADES: u8 = 11;
const KEY_SHADE_WIDTH: f64 = 14.0;
/// From the left of the key to its last label: a "0", the shades and a small space.
const KEY_LABEL_OFFSET: f64 = KEY_SHADE_WIDTH * (1.0 + KEY_SHADES as f64) + 6.0;
/// The darkest shade stands for at least this, so that differences too small to print stay pale.
const MIN_DARKEST_EXCESS: f64 = 0.1;
/// Text on a shade that is at least this dark is white.
const WHITE_TEXT_FROM: f64 = 0.65;

/// One column of a heat map.
#[derive(Clone, Debug)]
pub struct HeatColumn {
    /// Its name, below the table.
    pub label: String,
    /// One for each row.
    pub values: Vec<f64>,
}

impl HeatColumn {
    fn least(&self) -> f64 {
        self.values.iter().copied().fold(f64::INFINITY, f64::min)
    }
}

/// A table in which lower is better, and only the cells of one column are comparable. A cell is
/// shaded by how far it exceeds the least of its column, and that least is in bold.
#[derive(Clone, Debug)]
pub struct HeatMap<'a> {
    /// The lines at the top.
    pub heading: Heading,
    /// What the rows are.
    pub row_title: &'a str,
    /// From the top.
    pub row_names: Vec<&'a str>,
    /// What the columns are.
    pub column_title: &'a str,
    /// From the left.
    pub columns: Vec<HeatColumn>,
    /// The words after the number at the key's dark end, such as "points behind the column's best".
    pub key_text: &'a str,
}

/// One hue from light to dark, which reads the same in any colour vision. `darkness` is from 0 to 1.
fn shade(darkness: f64) -> String {
    let between = |light: f64, dark: f64| (light + (dark - light) * darkness).round() as u8;
    let red = between(247.0, 8.0);
    let green = between(251.0, 69.0);
    let blue = between(255.0, 148.0);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

impl HeatMap<'_> {
    /// The map as an SVG document.
    pub fn svg(&self) -> String {
        let darkest_excess = self.darkest_excess();
        let key_label = format!("{darkest_excess:.1} {}", self.key_text);
        let key_width = KEY_LABEL_OFFSET + text_width(&key_label, FONT_SIZE);

        let left = MARGIN + ROW_TITLE_ROOM + name_room(self.row_names.iter().copied()) + NAME_GAP;
        let column_count = self.columns.len() as f64;
        let cell_width = (TABLE_WIDTH / column_count).clamp(MIN_CELL_WIDTH, MAX_CELL_WIDTH);
        let width = left + key_width.max(cell_width * column_count) + MARGIN;
        let bottom = self.bottom();
        let height = bottom + KEY_DROP + MARGIN;
        let mut canvas = Canvas::new(width.max(self.heading.width()), height, &self.heading);

        for (row, name) in self.row_names.iter().enumerate() {
            let at = Point::new(left - NAME_GAP, self.row_top(row) + CELL_HEIGHT / 2.0);
            canvas.add(name_text(at, name).anchor(Anchor::End));
        }
        for (index, column) in self.columns.iter().enumerate() {
            let x = left + cell_width * index as f64;
            let least = column.least();
            for (row, &value) in column.values.iter().enumerate() {
                // A white line of one pixel parts the cells.
                let corner = Point::new(x, self.row_top(row));
                let cell = Rectangle::at(corner, cell_width - 1.0, CELL_HEIGHT - 1.0);
                draw_cell(&mut canvas, cell, value, (value - least) / darkest_excess);
            }
            let label_at = Point::new(x + cell_width / 2.0 + 4.0, bottom + 10.0);
            canvas.add(Element::turned_text(label_at, 45, &column.label).anchor(Anchor::End));
        }
        let row_title_at = Point::new(MARGIN + 4.0, (self.row_top(0) + bottom) / 2.0);
        canvas.add(Element::turned_text(row_title_at, 90, self.row_title).anchor(Anchor::Middle));
        canvas.add(Element::text(Point::new(left, bottom + COLUMN_TITLE_DROP), self.column_title));
        draw_key(&mut canvas, Point::new(left, bottom + KEY_DROP), &key_label);
        canvas.finish()
    }

    fn row_top(&self, row: usize) -> f64 {
        self.heading.bottom() + CELL_HEIGHT * row as f64
    }

    fn bottom(&self) -> f64 {
        self.row_top(self.row_names.len())
    }

    /// The excess over a column's least value that gets the darkest shade.
    fn darkest_excess(&self) -> f64 {
        let mut greatest = MIN_DARKEST_EXCESS;
        for column in &self.columns {
            let least = column.least();
            for value in &column.values {
                greatest = greatest.max(value - least);
            }
        }
        greatest
    }
}

fn draw_cell(canvas: &mut Canvas, cell: Rectangle, value: f64, darkness: f64) {
    canvas.add(Element::rectangle(cell).fill(shade(darkness)));
    let centre = Point::new(cell.x.middle(), cell.y.middle());
    let mut text = Element::text(centre, format!("{value:.1}")).anchor(Anchor::Middle);
    if darkness == 0.0 {
        text = text.bold();
    } else if darkness >= WHITE_TEXT_FROM {
        text = text.fill(WHITE);
    }
    canvas.add(text);
}

/// Draws the shades in a row from `start`, between a "0" and `label`.
fn draw_key(canvas: &mut Canvas, start: Point, label: &str) {
    canvas.add(Element::text(start, "0"));
    for index in 0..KEY_SHADES {
        let corner = Point::new(start.x + KEY_SHADE_WIDTH * f64::from(index + 1), start.y - 6.0);
        let darkness = f64::from(index) / f64::from(KEY_SHADES - 1);
        canvas.add(
            Element::rectangle(Rectangle::at(corner, KEY_SHADE_WIDTH, 12.0)).fill(shade(darkness)),
        );
    }
    canvas.add(Element::text(Point::new(start.x + KEY_LABEL_OFFSET, start.y), label));
}
