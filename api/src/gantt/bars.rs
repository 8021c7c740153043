//! The work on the machines: a bar for each stretch of an operation or a changeover, and a thin one
//! where an operation pauses for a break.
//!
//! The page's script highlights the shapes with a job's `data-job`. It writes the job's name on
//! those that also have `data-named`.

use std::ops::Range;

use jssp_charts::colour::INK;
use jssp_charts::{Anchor, Element, Point, Span, shortened, text_width};
use jssp_common::{Placement, Stop, Time};

use super::chart::GanttChart;
use super::colours::{self, CHANGEOVER};
use super::layout::Layout;
use super::tooltips;
use crate::measures::{Changeover, Delivery};
use crate::timeline::RED;

/// The heights of the thinner bars, as shares of an operation's.
const CHANGEOVER_HEIGHT: f64 = 0.5;
const PAUSE_HEIGHT: f64 = 0.25;
const LATE_EDGE_HEIGHT: f64 = 0.15;

/// An outline is this share of the mean bar's width, so that it does not bury narrow bars.
const OUTLINE_SHARE: f64 = 1.0 / 40.0;
const MIN_OUTLINE: f64 = 0.1;
const MAX_OUTLINE: f64 = 0.6;

const MAX_LABEL_FONT_SIZE: f64 = 11.0;
/// The part of a bar's width that its label leaves free.
const LABEL_PADDING: f64 = 3.0;
/// A name is cut short only for a bar with room for this many times the font size.
const MIN_SHORTENED_EMS: f64 = 4.0;

/// The parts of a `period` that lie outside the sorted `interruptions`.
fn outside(period: &Range<Time>, interruptions: &[Stop]) -> Vec<Range<Time>> {
    let first = interruptions.partition_point(|interruption| interruption.end <= period.start);
    let mut parts = Vec::new();
    let mut from = period.start;
    for interruption in &interruptions[first..] {
        if interruption.start >= period.end {
            break;
        }
        parts.push(from..interruption.start);
        from = interruption.end;
    }
    parts.push(from..period.end);
    // An operation of no duration keeps its one empty part, so that it is still drawn.
    if !period.is_empty() {
        parts.retain(|part| !part.is_empty());
    }
    parts
}

/// When an operation is worked on.
fn stretches(chart: &GanttChart, placement: &Placement) -> Vec<Range<Time>> {
    outside(&(placement.start..placement.end), chart.shop.instance().breaks(placement.machine))
}

/// The group of all changeovers and operations.
pub fn work(
    chart: &GanttChart,
    layout: &Layout,
    changeovers: &[Changeover],
    placements: &[Placement],
) -> Element {
    let mean_duration = chart.shop.instance().total_work() as f64 / placements.len() as f64;
    let timeline = &layout.timeline;
    let mean_width = timeline.across.length() * mean_duration / timeline.horizon as f64;
    let outline = (OUTLINE_SHARE * mean_width).clamp(MIN_OUTLINE, MAX_OUTLINE);

    let mut group = Element::group().set("class", "bars").stroke(INK).stroke_width(outline);
    for changeover in changeovers {
        add_changeover(&mut group, chart, layout, changeover);
    }
    for placement in placements {
        add_operation(&mut group, chart, layout, placement);
        add_late_edge(&mut group, chart, layout, placement);
    }
    group
}

/// Draws a changeover as late as it can be before its operation.
fn add_changeover(
    group: &mut Element,
    chart: &GanttChart,
    layout: &Layout,
    changeover: &Changeover,
) {
    let instance = chart.shop.instance();
    let Changeover { next, duration } = changeover;
    // A calendar's clock counts only working time. The start is found from the end of the first
    // tick of work, so that it lies after any break that comes just before.
    let calendar = instance.calendar(next.machine);
    let clock_at_end = calendar.clock(next.start);
    let start = calendar.time_at(clock_at_end - duration + 1) - 1;
    let period = start..calendar.time_at(clock_at_end);

    let tooltip = tooltips::changeover(chart.shop, next, &period);
    let down = layout.band(next.machine).middle_part(CHANGEOVER_HEIGHT);
    for in_shift in outside(&period, instance.breaks(next.machine)) {
        for part in outside(&in_shift, instance.stops(next.machine)) {
            group.add(layout.bar(&part, down).fill(CHANGEOVER).stroke("none").tooltip(&tooltip));
        }
    }
}

fn add_operation(group: &mut Element, chart: &GanttChart, layout: &Layout, placement: &Placement) {
    let is_kept = chart.now.is_some_and(|now| placement.start < now);
    let colour = colours::of_job(placement.job);
    let bar = |period: &Range<Time>, down: Span| {
        let bar = layout.bar(period, down).fill(&colour).set("data-job", placement.job.0);
        if is_kept { bar.set("opacity", 0.5) } else { bar }
    };
    let tooltip = tooltips::operation(chart.shop, placement, is_kept);
    let band = layout.band(placement.machine);
    let stretches = stretches(chart, placement);
    for [before, after] in stretches.array_windows() {
        let pause = before.end..after.start;
        let mut tooltip = tooltip.clone();
        tooltip.push(format!("Paused {}", tooltips::period(chart.shop, &pause)));
        group.add(bar(&pause, band.middle_part(PAUSE_HEIGHT)).tooltip(&tooltip));
    }
    for stretch in &stretches {
        group.add(bar(stretch, band).set("data-named", "").tooltip(&tooltip));
    }
}

/// Draws a red edge under the part of an operation that is done after its job is due.
fn add_late_edge(group: &mut Element, chart: &GanttChart, layout: &Layout, placement: &Placement) {
    let Some(delivery) = Delivery::of(chart.shop.instance(), chart.schedule, placement.job) else {
        return;
    };
    let band = layout.band(placement.machine);
    let edge = Span::new(band.end - LATE_EDGE_HEIGHT * band.length(), band.end);
    for stretch in stretches(chart, placement) {
        let late = stretch.start.max(delivery.due)..stretch.end;
        if !late.is_empty() {
            let bar =
                layout.bar(&late, edge).fill(RED).stroke("none").set("data-job", placement.job.0);
            group.add(bar.tooltip(&tooltips::delivery(chart.shop, &delivery)));
        }
    }
}

/// The group of the jobs' names, on each bar that is wide enough.
pub fn labels(chart: &GanttChart, layout: &Layout, placements: &[Placement]) -> Element {
    let font_size = layout.font_size.min(MAX_LABEL_FONT_SIZE);
    let mut group = Element::group()
        .set("class", "labels")
        .font_size(font_size)
        .anchor(Anchor::Middle)
        .set("pointer-events", "none");
    for placement in placements {
        let name = chart.shop.job(placement.job).to_string();
        for stretch in stretches(chart, placement) {
            let across = layout.across(&stretch);
            let room = across.length() - LABEL_PADDING;
            // A number is never cut short, since its first digits would name another job.
            let may_be_shortened = chart.shop.has_names() && room >= MIN_SHORTENED_EMS * font_size;
            if may_be_shortened || text_width(&name, font_size) <= room {
                let centre = Point::new(across.middle(), layout.row(placement.machine).middle());
                group.add(Element::text(centre, shortened(&name, font_size, room)));
            }
        }
    }
    group
}

#[cfg(test)]
mod tests {
    use jssp_common::MachineId;

    use super::*;

    #[test]
    fn interruptions_cut_a_period_into_parts() {
        let breaks = [(2, 4), (6, 8), (10, 12)].map(|(start, end)| Stop {
            machine: MachineId(0),
            start,
            end,
        });
        assert_eq!(outside(&(1..9), &breaks), [1..2, 4..6, 8..9]);
        assert_eq!(outside(&(3..11), &breaks), [4..6, 8..10]);
        assert_eq!(outside(&(6..8), &breaks), []);
        assert_eq!(outside(&(5..5), &breaks).len(), 1);
    }
}
