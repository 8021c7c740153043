//! The checker's own arithmetic on breaks and stops, independent of the simulator's calendars.

use crate::elements::{Stop, Time};

/// One machine's breaks, or its stops.
pub(super) struct Closed<'a> {
    periods: &'a [Stop],
    /// The total length of the first so many periods.
    sums: Vec<Time>,
}

impl<'a> Closed<'a> {
    pub fn new(periods: &'a [Stop]) -> Self {
        let mut sums = vec![0];
        for period in periods {
            sums.push(sums[sums.len() - 1] + (period.end - period.start));
        }
        Self { periods, sums }
    }

    /// The period that holds the tick from `time` to `time + 1`.
    pub fn at(&self, time: Time) -> Option<Stop> {
        let begun = self.periods.partition_point(|period| period.start <= time);
        self.periods[..begun].last().copied().filter(|period| time < period.end)
    }

    /// How much of the time from `from` to `to` is closed.
    pub fn between(&self, from: Time, to: Time) -> Time {
        let before = |time| {
            let over = self.periods.partition_point(|period| period.end <= time);
            self.sums[over] + self.at(time).map_or(0, |period| time - period.start)
        };
        before(to) - before(from)
    }
}
