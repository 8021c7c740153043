//! Dates and times of day as text.

use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::messages::quoted;
use crate::shop::{DateOrder, LocalTime, SECONDS_PER_DAY, day_number};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// The serial number of 1 January 1970, in a spreadsheet that counts from 1900 and from 1904.
const SERIAL_OF_1970_FROM_1900: i64 = 25_569;
const SERIAL_OF_1970_FROM_1904: i64 = 24_107;

/// The words that a date may hold beside its numbers, its month and its day of the week.
const FILLER_WORDS: [&str; 6] = ["st", "nd", "rd", "th", "of", "at"];

/// A date, with its time of day if one is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    /// The days since 1970 began.
    pub day: i64,
    /// The seconds since midnight, up to 24 hours.
    pub time: Option<i64>,
}

impl Stamp {
    /// A spreadsheet's number of days.
    pub fn of_serial(days: f64, from_1904: bool) -> Self {
        let seconds = (days * SECONDS_PER_DAY as f64).round() as i64;
        let epoch = if from_1904 { SERIAL_OF_1970_FROM_1904 } else { SERIAL_OF_1970_FROM_1900 };
        let day = seconds.div_euclid(SECONDS_PER_DAY) - epoch;
        Self { day, time: Some(seconds.rem_euclid(SECONDS_PER_DAY)).filter(|&time| time > 0) }
    }

    /// The seconds since 1970 began. A date without a time means its start, or `at_end` its end.
    pub fn seconds(self, at_end: bool) -> i64 {
        self.day * SECONDS_PER_DAY + self.time.unwrap_or(if at_end { SECONDS_PER_DAY } else { 0 })
    }

    pub fn first_moment(self) -> Option<LocalTime> {
        LocalTime::from_seconds(self.seconds(false))
    }
}

/// A date whose order may be in doubt.
#[derive(Clone, Copy, Debug)]
pub struct Written {
    /// Its day under each of [`DateOrder::ALL`], where that makes a date.
    days: [Option<i64>; 3],
    time: Option<i64>,
    /// Whether it ends in a time zone, which is not used.
    pub has_zone: bool,
}

impl Written {
    pub fn read_as(self, order: DateOrder) -> Option<Stamp> {
        self.days[order as usize].map(|day| Stamp { day, time: self.time })
    }

    /// The date, if every possible order gives the same.
    pub fn sure(self) -> Option<Stamp> {
        let mut stamps = DateOrder::ALL.iter().filter_map(|&order| self.read_as(order));
        let first = stamps.next()?;
        stamps.all(|stamp| stamp == first).then_some(first)
    }
}

fn digits(text: &str) -> Option<u32> {
    text.parse().ok().filter(|_| text.bytes().all(|byte| byte.is_ascii_digit()))
}

/// The position of the name that `word` is the start of, in at least `least` letters.
fn abbreviated(names: &[&str], word: &str, least: usize) -> Option<usize> {
    names.iter().position(|name| word.len() >= least && name.starts_with(word))
}

/// The day of the week that a word in lower case names, from 0 for Monday.
pub fn weekday(word: &str) -> Option<usize> {
    abbreviated(&WEEKDAYS, word, 2).or_else(|| abbreviated(&WEEKDAYS, word.strip_suffix('s')?, 3))
}

/// The seconds of `14:30`, `2:30:15 pm`, `6am` or `6h30`, up to 24 hours.
pub fn time_of_day(text: &str) -> Option<i64> {
    let text = text.to_lowercase().replace(['\u{202f}', '\u{a0}', ' '], "").replace(".m.", "m");
    let twelve_hour_clock = text.strip_suffix("am").or_else(|| text.strip_suffix("pm"));
    let clock = twelve_hour_clock.unwrap_or_else(|| text.trim_end_matches("uhr"));
    let mut parts = clock.trim_end_matches('h').split([':', 'h']);

    let mut hours = digits(parts.next()?)?;
    if twelve_hour_clock.is_some() {
        if !(1..=12).contains(&hours) {
            return None;
        }
        hours = hours % 12 + if text.ends_with("pm") { 12 } else { 0 };
    }
    let minutes = match parts.next() {
        Some(part) => digits(part).filter(|&minutes| minutes < 60 && part.len() == 2)?,
        None if twelve_hour_clock.is_some() => 0,
        // A number alone is no time of day.
        None => return None,
    };
    let seconds: f64 = match parts.next() {
        Some(part) => part.replace(',', ".").parse().ok()?,
        None => 0.0,
    };
    if !(0.0..60.0).contains(&seconds) || parts.next().is_some() {
        return None;
    }
    let time = i64::from(hours) * 3600 + i64::from(minutes) * 60 + seconds.round() as i64;
    (time <= SECONDS_PER_DAY).then_some(time)
}

/// A date in any common form, with or without a time.
pub fn parse(text: &str) -> Option<Written> {
    const PLAUSIBLE_BYTES: RangeInclusive<usize> = 6..=60;
    if !PLAUSIBLE_BYTES.contains(&text.len()) {
        return None;
    }
    let text = text.to_lowercase();
    let Some(colon) = text.find(':') else {
        return Some(Written { days: possible_days(&text)?, time: None, has_zone: false });
    };
    // The time begins with the digits before the first colon, and ends at any time zone.
    let time_start = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len();
    let (date, time) = text.split_at(time_start);
    let zone_start = time.find(['+', '-', 'z']).or(time.find("utc"));
    let time = time_of_day(&time[..zone_start.unwrap_or(time.len())])?;
    let date = date.trim_end();
    // ISO 8601 puts a `T` between the two.
    let date =
        date.strip_suffix('t').filter(|date| date.ends_with(char::is_numeric)).unwrap_or(date);
    Some(Written { days: possible_days(date)?, time: Some(time), has_zone: zone_start.is_some() })
}

/// One of the numbers of a date.
#[derive(Clone, Copy)]
struct DateNumber {
    value: u32,
    /// How many digits it is written with.
    width: usize,
}

/// The numbers of a date in lower case, and its month if it names one.
#[derive(Default)]
struct DateWords {
    numbers: Vec<DateNumber>,
    named_month: Option<u32>,
}

impl DateWords {
    /// It is none if the text has a word that belongs in no date.
    fn read(date: &str) -> Option<Self> {
        let mut words = Self::default();
        for token in date.split(|c: char| !c.is_ascii_alphanumeric()) {
            // Digits and letters may touch, as in `16mar2026`.
            for word in token.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
                let word = str::from_utf8(word).ok()?;
                if let Some(value) = digits(word) {
                    words.numbers.push(DateNumber { value, width: word.len() });
                } else if words.named_month.is_none()
                    && let Some(month) = abbreviated(&MONTHS, word, 3)
                {
                    words.named_month = Some(month as u32 + 1);
                } else if !FILLER_WORDS.contains(&word) && weekday(word).is_none() {
                    return None;
                }
            }
        }
        Some(words)
    }
}

/// The day of a date whose year has two or four digits, if it exists.
fn day_of(year: DateNumber, month: u32, day: u32) -> Option<i64> {
    match year.width {
        2 => day_number(2000 + year.value, month, day),
        4 => day_number(year.value, month, day),
        _ => None,
    }
}

/// The day that a date means under each of [`DateOrder::ALL`], unless it means none under any.
fn possible_days(date: &str) -> Option<[Option<i64>; 3]> {
    let DateWords { numbers, named_month } = DateWords::read(date)?;
    let only_day = match (&numbers[..], named_month) {
        // 20260316
        (&[DateNumber { value, width: 8 }], None) if date.trim().len() == 8 => {
            day_number(value / 10_000, value / 100 % 100, value % 100)
        }
        // 2026 Mar 16
        (&[year, day], Some(month)) if year.width == 4 => day_of(year, month, day.value),
        // 16 Mar 26, or March 16, 2026
        (&[day, year], Some(month)) => day_of(year, month, day.value),
        // 2026-03-16
        (&[year, month, day], None) if year.width == 4 => day_of(year, month.value, day.value),
        // 16.03.26, since nobody writes the month first with points.
        (&[day, month, year], None) if date.contains('.') => day_of(year, month.value, day.value),
        // 03/04/26
        (&[first, second, third], None) => {
            let day_first = day_of(third, second.value, first.value);
            let month_first = day_of(third, first.value, second.value);
            let may_be_year_first = third.width == 2 && date.contains('-');
            let year_first = day_of(first, second.value, third.value).filter(|_| may_be_year_first);
            let days = [day_first, month_first, year_first];
            return days.iter().any(Option::is_some).then_some(days);
        }
        _ => None,
    };
    Some([Some(only_day?); 3])
}

/// Why some text is not a [`LocalTime`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0} is not a date and time such as 2026-03-06T14:00")]
pub struct InvalidLocalTime(String);

impl FromStr for LocalTime {
    type Err = InvalidLocalTime;

    /// Takes any date whose day and month cannot be confused. Without a time, it is 00:00.
    fn from_str(text: &str) -> Result<Self, InvalidLocalTime> {
        let stamp = parse(text).and_then(|written| written.sure());
        stamp.and_then(|stamp| stamp.first_moment()).ok_or_else(|| InvalidLocalTime(quoted(text)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_common_forms_are_read_and_doubtful_ones_are_not_sure() {
        let sure = |text| Some(parse(text)?.sure()?.first_moment()?.to_string());
        for text in [
            "2026-03-16",
            "2026/3/16",
            "16.03.26",
            "16/03/2026",
            "3/16/26",
            "20260316",
            "16-Mar-26",
            "16MAR2026",
            "Mon, March 16th, 2026",
            "2026年3月16日",
        ] {
            assert_eq!(sure(text).as_deref(), Some("2026-03-16T00:00:00"), "{text}");
        }
        for text in [
            "2026-03-16T14:30",
            "2026-03-16 14:30:00.000",
            "3/16/2026 2:30 PM",
            "2026-03-16T14:30:00+01:00",
        ] {
            assert_eq!(sure(text).as_deref(), Some("2026-03-16T14:30:00"), "{text}");
        }
        for text in [
            "03/04/2026",
            "26-03-16",
            "2026-02-30",
            "16-Mar",
            "1.5",
            "12345678",
            "2026-03-16 25:00",
            "1,000,000",
        ] {
            assert_eq!(sure(text), None, "{text}");
        }
    }
}
