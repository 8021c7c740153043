//! The marks of an axis in dates. The page's script makes the same ones as it zooms.

use jssp_common::formats::LocalTime;

use crate::text::WEEKDAYS;

const MONTHS: [&str; 12] =
    ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

const DAY: i64 = 86_400;

/// The least room for a label, in pixels.
const ROOM: f64 = 84.0;

/// The marks between two moments, in seconds since 1970 began, on an axis of this `length`. Each
/// has its share of the way, and its label.
pub fn marks([start, end]: [i64; 2], length: f64) -> Vec<(f64, String)> {
    let within_a_day = [1, 5, 15, 60, 300, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200];
    let weeks = (0..20).map(|power| (7 * DAY) << power);
    let mut steps = within_a_day.into_iter().chain([DAY, 2 * DAY]).chain(weeks);
    let span = (end - start) as f64;
    let step = steps.find(|&step| step as f64 * length >= ROOM * span).unwrap_or(DAY << 30);
    // 1970 began on a Thursday, and weeks are marked on Mondays.
    let first = start + (4 * DAY - start).rem_euclid(step);
    let moments: Vec<_> = (first..=end).step_by(step as usize).collect();
    // An axis within one day would otherwise not say which.
    let has_midnight = moments.iter().any(|moment| moment % DAY == 0);
    let label = |(index, moment): (usize, i64)| {
        let time = LocalTime::from_seconds(moment)?;
        let (year, [month, day, hour, minute, second]) = time.parts();
        let (weekday, month) = (WEEKDAYS[time.weekday()], MONTHS[usize::from(month) - 1]);
        let seconds = if step < 60 { format!(":{second:02}") } else { String::new() };
        let label = match moment % DAY {
            0 if step > 14 * DAY => format!("{day} {month} {year}"),
            0 => format!("{weekday} {day} {month}"),
            _ if index == 0 && !has_midnight => {
                format!("{day} {month} {hour:02}:{minute:02}{seconds}")
            }
            _ => format!("{hour:02}:{minute:02}{seconds}"),
        };
        Some(((moment - start) as f64 / span, label))
    };
    moments.into_iter().enumerate().filter_map(label).collect()
}
