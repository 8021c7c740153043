//! Axes of dates and times of day. A moment is a number of seconds since 1970 began, on a clock
//! without time zones.

use jiff::SignedDuration;
use jiff::civil::{DateTime, date};

use super::scale::{Axis, Tick};
use crate::geometry::Span;

const MINUTE: i64 = 60;
const HOUR: i64 = 60 * MINUTE;
const DAY: i64 = 24 * HOUR;
const WEEK: i64 = 7 * DAY;
/// Ticks are counted from a Monday, so that weeks are marked on Mondays. 1970 began on a Thursday.
const FIRST_MONDAY: i64 = 4 * DAY;

/// The steps below a week. Longer ones are a week times a power of two.
const SHORT_STEPS: [i64; 14] = [
    1,
    5,
    15,
    MINUTE,
    5 * MINUTE,
    15 * MINUTE,
    30 * MINUTE,
    HOUR,
    2 * HOUR,
    3 * HOUR,
    6 * HOUR,
    12 * HOUR,
    DAY,
    2 * DAY,
];
/// A longer step than this would hold more than the calendar's 20,000 years.
const MAX_STEP: i64 = WEEK << 20;

/// The least room for a label, in pixels.
const LABEL_ROOM: f64 = 84.0;

/// The smallest round step of at least `least` seconds.
fn round_step(least: f64) -> i64 {
    for step in SHORT_STEPS {
        if step as f64 >= least {
            return step;
        }
    }
    let mut step = WEEK;
    while (step as f64) < least && step < MAX_STEP {
        step *= 2;
    }
    step
}

fn date_time(moment: i64) -> Option<DateTime> {
    date(1970, 1, 1).at(0, 0, 0, 0).checked_add(SignedDuration::from_secs(moment)).ok()
}

fn is_midnight(moment: i64) -> bool {
    moment % DAY == 0
}

impl Axis {
    /// An axis between two moments, in seconds since 1970 began, with as many ticks as fit in
    /// `length` pixels. It covers at least a second.
    pub fn dates(start: i64, end: i64, length: f64) -> Self {
        let end = end.max(start + 1);
        let range = Span::new(start as f64, end as f64);
        let step = round_step(range.length() * LABEL_ROOM / length);
        let first = start + (FIRST_MONDAY - start).rem_euclid(step);
        let moments: Vec<i64> = (first..=end).step_by(step as usize).collect();

        let day_format = if step > 2 * WEEK { "%-d %b %Y" } else { "%a %-d %b" };
        let time_format = if step < MINUTE { "%H:%M:%S" } else { "%H:%M" };
        let has_midnight = moments.iter().copied().any(is_midnight);
        let mut ticks = Vec::new();
        for moment in moments {
            let Some(time) = date_time(moment) else { continue };
            let label = if is_midnight(moment) {
                time.strftime(day_format).to_string()
            } else if moment == first && !has_midnight {
                // No other label says which day it is.
                format!("{} {}", time.strftime("%-d %b"), time.strftime(time_format))
            } else {
                time.strftime(time_format).to_string()
            };
            ticks.push(Tick { value: moment as f64, label });
        }
        Self { range, ticks }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The midnight at which Monday, 9 March 2026 begins.
    const MONDAY: i64 = 1_773_014_400;
    /// Room for four steps.
    const LENGTH: f64 = 4.0 * LABEL_ROOM;

    #[test]
    fn midnight_is_labelled_with_its_day() {
        let axis = Axis::dates(MONDAY - 7 * HOUR, MONDAY + 13 * HOUR, LENGTH);
        assert_eq!(axis.labels(), "18:00|Mon 9 Mar|06:00|12:00");
        assert_eq!(axis.position(axis.ticks()[1].value, Span::new(0.0, 200.0)), 70.0);
    }

    #[test]
    fn an_axis_within_a_day_names_the_day_once() {
        let axis = Axis::dates(MONDAY + 8 * HOUR, MONDAY + 11 * HOUR, LENGTH);
        assert_eq!(axis.labels(), "9 Mar 08:00|09:00|10:00|11:00");
    }

    #[test]
    fn weeks_are_marked_on_mondays_and_months_have_their_year() {
        let weeks = Axis::dates(MONDAY - 3 * DAY, MONDAY + 15 * DAY, LENGTH);
        assert_eq!(weeks.labels(), "Mon 9 Mar|Mon 16 Mar|Mon 23 Mar");
        let months = Axis::dates(MONDAY, MONDAY + 12 * WEEK, LENGTH);
        assert_eq!(months.labels(), "16 Mar 2026|13 Apr 2026|11 May 2026");
    }

    #[test]
    fn an_axis_without_length_covers_a_second() {
        assert_eq!(Axis::dates(MONDAY, MONDAY, LENGTH).labels(), "Mon 9 Mar|00:00:01");
    }
}
