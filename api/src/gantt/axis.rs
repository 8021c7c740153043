//! A chart's axis of time.

use std::fmt::{self, Formatter};

use jssp_common::Time;
use jssp_common::formats::Shop;

use super::dates;
use super::svg::{FAINT_INK, FONT};
use crate::markup::text_width;

/// The ends of an axis in seconds since 1970 began, if it shows dates.
pub fn seconds(shop: &Shop, horizon: Time) -> Option<[i64; 2]> {
    let ends = [shop.start()?.seconds(), shop.moment(horizon)?.seconds()];
    (ends[0] < ends[1]).then_some(ends)
}

/// Round times that are 1, 2 or 5 times a power of ten apart, each with its share of the way.
fn round_times(shop: &Shop, horizon: Time, length: f64) -> Vec<(f64, String)> {
    let room = text_width(&shop.time(horizon).to_string(), FONT).max(40.0) + 30.0;
    let horizon = shop.time_as_f64(horizon);
    let least = (horizon * room / length).max(shop.time_as_f64(1));
    let mut steps =
        (-9..18).flat_map(|power: i32| [1.0, 2.0, 5.0].map(|n| (power, n * 10f64.powi(power))));
    let (power, step) =
        steps.find(|&(_, step)| step >= least * (1.0 - 1e-9)).unwrap_or((0, horizon));
    let label = |time: f64| {
        let text = format!("{time:.*}", (-power).max(0) as usize);
        if power < 0 { text.trim_end_matches('0').trim_end_matches('.').to_owned() } else { text }
    };
    let times = (0..=(horizon / step + 1e-9) as u32).map(|count| f64::from(count) * step);
    times.map(|time| (time / horizon, label(time))).collect()
}

/// Lines at round dates or times from 0 to `horizon`, labelled above and below.
pub fn draw(
    f: &mut Formatter,
    shop: &Shop,
    horizon: Time,
    [left, length]: [f64; 2],
    [top, bottom]: [f64; 2],
) -> fmt::Result {
    let marks = match seconds(shop, horizon) {
        Some(ends) => dates::marks(ends, length),
        None => round_times(shop, horizon, length),
    };
    writeln!(f, r#"<g class="axis" text-anchor="middle" fill="{FAINT_INK}">"#)?;
    for (share, time) in marks {
        let x = left + length * share;
        write!(f, r##"<path d="M{x:.1} {}V{}" stroke="#d5dae1"/>"##, top - 4.0, bottom + 4.0)?;
        for y in [top - 8.0, bottom + 17.0] {
            write!(f, r#"<text x="{x:.1}" y="{y}">{time}</text>"#)?;
        }
        writeln!(f)?;
    }
    writeln!(f, "</g>")
}
