//! The machines' rows: their names, how busy they are, and when they cannot work.

use jssp_charts::colour::FAINT_INK;
use jssp_charts::{Element, Rectangle};
use jssp_common::Stop;
use jssp_common::formats::Shop;

use super::colours::STRIPE;
use super::layout::{Layout, TOP};
use super::tooltips;
use crate::text::machine_name;
use crate::timeline::LABEL_OFFSET;

/// Each row's background, its machine's name and its utilisation.
pub fn rows(shop: &Shop, layout: &Layout) -> Element {
    let timeline = &layout.timeline;
    let mut group = Element::group().font_size(layout.font_size);
    for (index, load) in layout.rows.iter().enumerate() {
        let row = layout.row(load.machine);
        if index % 2 == 0 {
            group.add(Element::rectangle(Rectangle { x: timeline.across, y: row }).fill(STRIPE));
        }
        group.add(timeline.name(row.middle(), &machine_name(shop, load.machine), layout.font_size));
        group.add(
            timeline.figure(row.middle(), &format!("{:.0}%", load.busy_percent)).fill(FAINT_INK),
        );
    }
    group.add(timeline.figure(TOP - LABEL_OFFSET, "busy").fill(FAINT_INK));
    group
}

/// A rectangle for each of some breaks or stops, which the user knows as `kind`.
pub fn idle_periods(shop: &Shop, layout: &Layout, kind: &str, periods: &[Stop]) -> Element {
    let mut group = Element::group().set("class", "stops");
    for idle in periods {
        let bar = layout.bar(&(idle.start..idle.end), layout.band(idle.machine));
        group.add(bar.tooltip(&tooltips::idle_period(shop, kind, idle)));
    }
    group
}
