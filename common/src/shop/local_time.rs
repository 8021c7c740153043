//! Dates and times as a clock on the shop's wall shows them.

use std::fmt;
use std::ops::Range;

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime};

pub(crate) const SECONDS_PER_DAY: i64 = 86_400;

/// The seconds since 1970 began that lie in the years 1 to 9999.
const YEARS_1_TO_9999: Range<i64> = -62_135_596_800..253_402_300_800;

const EPOCH: DateTime = DateTime::constant(1970, 1, 1, 0, 0, 0, 0);

/// A date and a time of day, to the second, in no time zone: every day has 24 hours.
/// It prints as `2026-03-09T11:00:00`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LocalTime {
    seconds: i64,
}

impl LocalTime {
    /// So many seconds after 1970 began, if that is in the years 1 to 9999.
    pub fn from_seconds(seconds: i64) -> Option<Self> {
        YEARS_1_TO_9999.contains(&seconds).then_some(Self { seconds })
    }

    /// The seconds since 1970 began.
    pub fn seconds(self) -> i64 {
        self.seconds
    }

    /// The year, month, day, hour, minute and second.
    pub fn parts(self) -> (i16, [u8; 5]) {
        let time = EPOCH.saturating_add(SignedDuration::from_secs(self.seconds));
        let parts = [time.month(), time.day(), time.hour(), time.minute(), time.second()];
        (time.year(), parts.map(|part| part as u8))
    }

    /// The day of the week, from 0 for Monday.
    pub fn weekday(self) -> usize {
        weekday(self.day())
    }

    /// Its date alone, as `2026-03-09`.
    pub(crate) fn date_text(self) -> String {
        let (year, [month, day, ..]) = self.parts();
        format!("{year:04}-{month:02}-{day:02}")
    }

    /// The days since 1970 began.
    pub(crate) fn day(self) -> i64 {
        self.seconds.div_euclid(SECONDS_PER_DAY)
    }

    /// As one would type it: `2026-03-09T11:00`, with seconds only if it has some.
    pub fn brief(self) -> String {
        let text = self.to_string();
        text.strip_suffix(":00").unwrap_or(&text).to_owned()
    }
}

/// The days from the start of 1970 to a date, if it exists.
pub(crate) fn day_number(year: u32, month: u32, day: u32) -> Option<i64> {
    let date = Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?);
    Some(date.ok().filter(|_| year > 0)?.duration_since(EPOCH.date()).as_secs() / SECONDS_PER_DAY)
}

/// The day of the week of a day since 1970 began, from 0 for Monday.
pub(crate) fn weekday(day: i64) -> usize {
    const THURSDAY: i64 = 3;
    // 1970 began on a Thursday.
    (day + THURSDAY).rem_euclid(7) as usize
}

impl fmt::Display for LocalTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (year, [month, day, hour, minute, second]) = self.parts();
        write!(f, "{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")
    }
}

jssp_core::internal::named_enum! {
    /// The order of the numbers in a date such as `03/04/26`.
    DateOrder, "date order" {
        /// Day, month, year.
        DayFirst = "dmy",
        /// Month, day, year.
        MonthFirst = "mdy",
        /// Year, month, day.
        YearFirst = "ymd",
    }
}
