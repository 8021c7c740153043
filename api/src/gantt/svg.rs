//! The whole drawing. The page's script finds its parts by their classes, and its measures in its
//! `data-` attributes.

use jssp_charts::{Anchor, Canvas, Element, Heading, Point, Rectangle, Span};
use jssp_common::Time;
use jssp_common::formats::Shop;

use super::chart::GanttChart;
use super::colours::{self, BREAK, CHANGEOVER, DOWNTIME};
use super::layout::{Layout, TOP};
use super::legend::Legend;
use super::{bars, due_dates, machines};
use crate::measures::{Delivery, changeovers};
use crate::text::date_or_time;
use crate::timeline::{RED, TICK_OVERHANG, WIDTH};

const BOTTOM_MARGIN: f64 = 10.0;
/// From the middle of the label of the moment of re-planning to the first row.
const NOW_LABEL_RISE: f64 = 27.0;

/// The chart as an SVG document.
pub fn image(chart: &GanttChart) -> String {
    let GanttChart { shop, schedule, .. } = *chart;
    let instance = shop.instance();
    let layout = Layout::new(chart);
    let placements = schedule.placements(instance);
    let changeovers = changeovers(instance, schedule);
    let breaks = layout.visible(|machine| instance.breaks(machine));
    let stops = layout.visible(|machine| instance.stops(machine));

    let mut legend = Legend::of_jobs(shop, &layout);
    if !stops.is_empty() {
        legend.add("Downtime", DOWNTIME);
    }
    if !breaks.is_empty() {
        legend.add("Break", BREAK);
    }
    if !changeovers.is_empty() {
        legend.add("Changeover", CHANGEOVER);
    }
    if layout.lanes.iter().any(Delivery::is_late) {
        legend.add("Late", RED);
    }

    let mut bars = bars::work(chart, &layout, &changeovers, &placements);
    due_dates::add_bars(&mut bars, chart, &layout);
    let mut plot = Element::group().set("clip-path", "url(#plot)");
    plot.add(machines::idle_periods(shop, &layout, "Break", &breaks).fill(BREAK));
    plot.add(machines::idle_periods(shop, &layout, "Downtime", &stops).fill(DOWNTIME));
    plot.add(bars);
    plot.add(bars::labels(chart, &layout, &placements));

    let mut canvas = blank_canvas(chart, &layout, legend.bottom() + BOTTOM_MARGIN);
    canvas.add(machines::rows(shop, &layout));
    canvas.add(due_dates::texts(shop, &layout));
    canvas.add(layout.timeline.grid(Span::new(TOP, layout.bottom())));
    canvas.add(plot);
    if let Some(now) = chart.now
        && layout.timeline.shows(now)
    {
        canvas.add(now_line(shop, &layout, now));
    }
    canvas.add(legend.group);
    canvas.finish()
}

/// A canvas with the titles, the measures for the page's script, and the shapes that others refer to.
fn blank_canvas(chart: &GanttChart, layout: &Layout, height: f64) -> Canvas {
    let across = layout.timeline.across;
    let heading = Heading::new(chart.title).subtitle(chart.subtitle);
    let description = format!("Gantt chart of {}", chart.title);
    let mut canvas = Canvas::described(&description, WIDTH, height, &heading)
        .set("data-left", across.start)
        .set("data-length", across.length())
        .set("data-top", TOP)
        .set("data-bottom", layout.bottom())
        .set("data-horizon", chart.shop.time(layout.timeline.horizon));

    // Zoomed bars are cut off at the plot's sides. One more pixel spares the outermost outlines.
    let plot =
        Rectangle { x: Span::new(across.start - 1.0, across.end + 1.0), y: Span::new(0.0, height) };
    let mut clip = Element::new("clipPath").set("id", "plot");
    clip.add(Element::rectangle(plot));
    let mut definitions = Element::new("defs");
    definitions.add(colours::hatching());
    definitions.add(clip);
    canvas.add(definitions);
    canvas
}

/// A labelled line at the moment of re-planning.
fn now_line(shop: &Shop, layout: &Layout, now: Time) -> Element {
    let x = layout.timeline.x(now as f64);
    let ends = [Point::new(x, TOP - TICK_OVERHANG), Point::new(x, layout.bottom())];
    let label = format!("now: {}", date_or_time(shop, now));
    let mut group =
        Element::group().set("class", "now").set("data-x", format!("{x:.3}")).fill(RED).bold();
    group.add(Element::line(&ends).stroke(RED).stroke_width(1.5));
    group.add(Element::text(Point::new(x, TOP - NOW_LABEL_RISE), label).anchor(Anchor::Middle));
    group
}
