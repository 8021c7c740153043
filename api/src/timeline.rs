//! The frame that Gantt charts and outlooks share: names at the left, an axis of time in the
//! middle, and a column of figures at the right. Lengths are in pixels.

use jssp_charts::colour::{FAINT_INK, GRID};
use jssp_charts::{Anchor, Axis, Element, FONT_SIZE, MARGIN, Point, Span, shortened, text_width};
use jssp_common::Time;
use jssp_common::formats::Shop;

/// The width of the whole chart.
pub const WIDTH: f64 = 1200.0;
/// The colour of what is late, of due dates and of the moment of re-planning.
pub const RED: &str = "#c0262d";
/// From the plot's top or bottom to the middle of the axis's labels. The Gantt chart's page has the
/// same two numbers in its script.
pub const LABEL_OFFSET: f64 = 12.0;
/// How far a tick's line reaches beyond the plot.
pub const TICK_OVERHANG: f64 = 4.0;

const MAX_NAME_WIDTH: f64 = 200.0;
/// The space between the names and the plot.
const NAME_GAP: f64 = 10.0;
/// Each label of the axis gets room for a text of at least this width, and for a gap beside it.
const MIN_LABEL_WIDTH: f64 = 40.0;
const LABEL_GAP: f64 = 30.0;

/// Where the times from 0 to a horizon are drawn.
pub struct Timeline {
    /// The x of time 0, and of the horizon.
    pub across: Span,
    pub horizon: Time,
    axis: Axis,
}

impl Timeline {
    /// Leaves room at the left for a name of the width `widest_name`, and at the right for figures
    /// of the width `figures_width`.
    pub fn new(shop: &Shop, horizon: Time, widest_name: f64, figures_width: f64) -> Self {
        let left = (MARGIN + widest_name.min(MAX_NAME_WIDTH) + NAME_GAP).ceil();
        let across = Span::new(left, WIDTH - MARGIN - figures_width);
        let axis = match (shop.start(), shop.moment(horizon)) {
            (Some(start), Some(end)) if start.seconds() < end.seconds() => {
                Axis::dates(start.seconds(), end.seconds(), across.length())
            }
            _ => axis_of_times(shop, horizon, across.length()),
        };
        Self { across, horizon, axis }
    }

    /// The x of a time in ticks. A time beyond either end is drawn at that end.
    pub fn x(&self, ticks: f64) -> f64 {
        let share = (ticks / self.horizon as f64).clamp(0.0, 1.0);
        self.across.start + self.across.length() * share
    }

    /// Whether a time lies between 0 and the horizon.
    pub fn shows(&self, time: Time) -> bool {
        (0..=self.horizon).contains(&time)
    }

    /// A line at each tick through a plot that extends over `down`, labelled above and below.
    pub fn grid(&self, down: Span) -> Element {
        let mut grid = Element::group().set("class", "axis").anchor(Anchor::Middle).fill(FAINT_INK);
        for tick in self.axis.ticks() {
            let x = self.axis.position(tick.value, self.across);
            let top = Point::new(x, down.start - TICK_OVERHANG);
            let bottom = Point::new(x, down.end + TICK_OVERHANG);
            grid.add(Element::line(&[top, bottom]).stroke(GRID));
            grid.add(Element::text(Point::new(x, down.start - LABEL_OFFSET), &tick.label));
            grid.add(Element::text(Point::new(x, down.end + LABEL_OFFSET), &tick.label));
        }
        grid
    }

    /// A row's name at the height `y`, cut short if it is too long for its column.
    pub fn name(&self, y: f64, name: &str, font_size: f64) -> Element {
        let at = Point::new(self.across.start - NAME_GAP, y);
        let name = shortened(name, font_size, MAX_NAME_WIDTH);
        Element::text(at, name).anchor(Anchor::End).font_size(font_size)
    }

    /// A text at the height `y` in the column at the right.
    pub fn figure(&self, y: f64, text: &str) -> Element {
        Element::text(Point::new(WIDTH - MARGIN, y), text).anchor(Anchor::End)
    }
}

/// An axis in the shop's unit of time. Its labels do not touch, and are at least a tick apart.
fn axis_of_times(shop: &Shop, horizon: Time, length: f64) -> Axis {
    let widest_label = text_width(&shop.time(horizon).to_string(), FONT_SIZE);
    let label_room = widest_label.max(MIN_LABEL_WIDTH) + LABEL_GAP;
    let end = shop.time_as_f64(horizon);
    let least_step = (end * label_room / length).max(shop.time_as_f64(1));
    Axis::from_zero(end, least_step)
}
