//! Where the rows, the lanes and the times of a Gantt chart are. Lengths are in pixels.

use std::ops::Range;

use jssp_charts::{Element, FONT_SIZE, Rectangle, Span, text_width};
use jssp_common::{MachineId, Stop, Time};

use super::chart::GanttChart;
use crate::measures::{Delivery, Load, deliveries, loads};
use crate::text::{job_name, machine_name};
use crate::timeline::Timeline;

/// The room above the first row, for the titles and the axis's labels.
pub const TOP: f64 = 92.0;
pub const LANE_FONT_SIZE: f64 = 11.0;

/// The machines' rows share this height, as far as the limits of a row's height allow.
const ROWS_HEIGHT: f64 = 620.0;
const MIN_ROW_HEIGHT: f64 = 13.0;
const MAX_ROW_HEIGHT: f64 = 38.0;
/// The room at the right for how busy a machine is, and how late a job.
const FIGURES_WIDTH: f64 = 44.0;
const LANE_HEIGHT: f64 = 15.0;
/// The room for the titles above the lanes.
const LANE_TITLES_HEIGHT: f64 = 28.0;
const MAX_LANES: usize = 40;
/// A rectangle of no width is not drawn at all, not even its outline.
const MIN_BAR_WIDTH: f64 = 0.001;

/// The machines' rows, and below them a lane for each job with a due date.
pub struct Layout {
    pub timeline: Timeline,
    /// The machines that have work, from the top.
    pub rows: Vec<Load>,
    /// The size of the text in a row.
    pub font_size: f64,
    /// By due date, from the top. If there are too many, those with the greatest lateness.
    pub lanes: Vec<Delivery>,
    row_height: f64,
    /// Each machine's position among the rows.
    row_of_machine: Vec<usize>,
}

impl Layout {
    pub fn new(chart: &GanttChart) -> Self {
        let GanttChart { shop, schedule, .. } = *chart;
        let rows = loads(shop.instance(), schedule);
        let mut row_of_machine = vec![0; shop.instance().machine_count()];
        for (row, load) in rows.iter().enumerate() {
            row_of_machine[load.machine.index()] = row;
        }
        let row_height =
            (ROWS_HEIGHT / rows.len() as f64).floor().clamp(MIN_ROW_HEIGHT, MAX_ROW_HEIGHT);
        let font_size = (row_height - 4.0).min(FONT_SIZE);

        let mut lanes = deliveries(shop.instance(), schedule);
        lanes.truncate(MAX_LANES);
        lanes.sort_unstable_by_key(|lane| (lane.due, lane.job));

        let mut widest_name: f64 = 0.0;
        for load in &rows {
            widest_name = widest_name.max(text_width(&machine_name(shop, load.machine), font_size));
        }
        for lane in &lanes {
            widest_name = widest_name.max(text_width(&job_name(shop, lane.job), LANE_FONT_SIZE));
        }
        let timeline = Timeline::new(shop, schedule.makespan().max(1), widest_name, FIGURES_WIDTH);
        Self { timeline, rows, font_size, lanes, row_height, row_of_machine }
    }

    /// The top and the bottom of a machine's row.
    pub fn row(&self, machine: MachineId) -> Span {
        let top = TOP + self.row_height * self.row_of_machine[machine.index()] as f64;
        Span::new(top, top + self.row_height)
    }

    /// The top and the bottom of a machine's bars, which leave a gap to the next row's.
    pub fn band(&self, machine: MachineId) -> Span {
        let row = self.row(machine);
        let gap = (self.row_height / 8.0).floor();
        Span::new(row.start + gap, row.end - gap)
    }

    fn rows_bottom(&self) -> f64 {
        TOP + self.row_height * self.rows.len() as f64
    }

    /// The top and the bottom of the lane with this position.
    pub fn lane(&self, index: usize) -> Span {
        let top = self.rows_bottom() + LANE_TITLES_HEIGHT + LANE_HEIGHT * index as f64;
        Span::new(top, top + LANE_HEIGHT)
    }

    /// The bottom of the last lane, or of the last row if there are no lanes.
    pub fn bottom(&self) -> f64 {
        match self.lanes.len() {
            0 => self.rows_bottom(),
            count => self.lane(count - 1).end,
        }
    }

    /// The left and the right of a period.
    pub fn across(&self, period: &Range<Time>) -> Span {
        Span::new(self.timeline.x(period.start as f64), self.timeline.x(period.end as f64))
    }

    /// A rectangle over a period, which extends over `down`.
    pub fn bar(&self, period: &Range<Time>, down: Span) -> Element {
        let mut across = self.across(period);
        across.end = across.end.max(across.start + MIN_BAR_WIDTH);
        Element::rectangle(Rectangle { x: across, y: down })
    }

    /// Those of the rows' breaks, or stops, that begin before the chart ends.
    pub fn visible<'a>(&self, periods_of: impl Fn(MachineId) -> &'a [Stop]) -> Vec<Stop> {
        let all = self.rows.iter().flat_map(|load| periods_of(load.machine));
        all.filter(|period| period.start < self.timeline.horizon).copied().collect()
    }
}
