//! Below the machines, a lane for each job with a due date: a bar from its start to its completion,
//! a mark where it is due, and red for the time by which it is late.

use jssp_charts::colour::{FAINT_INK, INK};
use jssp_charts::{Element, Point};
use jssp_common::formats::Shop;

use super::chart::GanttChart;
use super::layout::{LANE_FONT_SIZE, Layout};
use super::{colours, tooltips};
use crate::measures::Delivery;
use crate::text::job_name;
use crate::timeline::RED;

/// The heights of a lane's shapes, as shares of the lane's.
const JOB_HEIGHT: f64 = 0.5;
const LATENESS_HEIGHT: f64 = 0.25;
const DUE_MARK_HEIGHT: f64 = 0.75;
/// From the middle of the titles to the first lane.
const TITLES_RISE: f64 = 10.0;

/// The lanes' titles, their jobs' names, and by how much each is late.
pub fn texts(shop: &Shop, layout: &Layout) -> Element {
    let Layout { timeline, lanes, .. } = layout;
    let mut group = Element::group();
    if lanes.is_empty() {
        return group;
    }
    let instance = shop.instance();
    let with_due_date = instance.jobs().filter_map(|job| instance.due(job)).count();
    let mut title = "Due dates (|)".to_owned();
    if with_due_date > lanes.len() {
        title += &format!(": the {} latest of {with_due_date} jobs", lanes.len());
    }
    let y = layout.lane(0).start - TITLES_RISE;
    group.add(Element::text(Point::new(timeline.across.start + 4.0, y), title).fill(FAINT_INK));
    group.add(timeline.figure(y, "late by").font_size(LANE_FONT_SIZE).fill(FAINT_INK));

    for (index, delivery) in lanes.iter().enumerate() {
        let y = layout.lane(index).middle();
        group.add(timeline.name(y, &job_name(shop, delivery.job), LANE_FONT_SIZE));
        if delivery.is_late() {
            let lateness = shop.time(delivery.lateness()).to_string();
            group.add(timeline.figure(y, &lateness).font_size(LANE_FONT_SIZE).fill(RED));
        }
    }
    group
}

/// Adds the lanes' shapes to the group of `bars`, so that the page zooms them too.
pub fn add_bars(bars: &mut Element, chart: &GanttChart, layout: &Layout) {
    for (index, delivery) in layout.lanes.iter().enumerate() {
        let Delivery { job, due, completion } = *delivery;
        let tooltip = tooltips::delivery(chart.shop, delivery);
        let bar = |period, height| {
            let down = layout.lane(index).middle_part(height);
            layout.bar(&period, down).set("data-job", job.0).tooltip(&tooltip)
        };
        let first_operation = chart.shop.instance().span(job).start;
        let start = chart.schedule.starts()[first_operation];
        bars.add(bar(start..completion, JOB_HEIGHT).fill(colours::of_job(job)).stroke("none"));
        if delivery.is_late() {
            bars.add(bar(due.max(0)..completion, LATENESS_HEIGHT).fill(RED).stroke("none"));
        }
        if layout.timeline.shows(due) {
            bars.add(bar(due..due, DUE_MARK_HEIGHT).fill(INK).stroke_width(2.0));
        }
    }
}
