//! Dates and times of day as text.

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

/// A date, with its time of day if one is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    /// Since 1970 began.
    pub day: i64,
    /// In seconds, up to 24 hours.
    pub time: Option<i64>,
}

impl Stamp {
    /// A spreadsheet's number of days.
    pub fn of_serial(days: f64, from_1904: bool) -> Self {
        let seconds = (days * SECONDS_PER_DAY as f64).round() as i64;
        let day = seconds.div_euclid(SECONDS_PER_DAY) - if from_1904 { 24_107 } else { 25_569 };
        Self { day, time: Some(seconds.rem_euclid(SECONDS_PER_DAY)).filter(|&time| time > 0) }
    }

    /// In seconds since 1970 began. A date without a time means its start, or its end.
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
    /// It ends in a time zone, which is not used.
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
    let (clock, half) = match (text.strip_suffix("am"), text.strip_suffix("pm")) {
        (Some(clock), _) => (clock, Some(0)),
        (_, Some(clock)) => (clock, Some(12)),
        _ => (text.trim_end_matches("uhr"), None),
    };
    let mut parts = clock.trim_end_matches('h').split([':', 'h']);
    let hours = digits(parts.next()?)?;
    let minutes = parts.next().map(|part| digits(part).filter(|&m| m < 60 && part.len() == 2));
    let seconds = parts.next().map(|part| part.replace(',', ".").parse::<f64>().ok());
    let seconds = seconds.unwrap_or(Some(0.0)).filter(|seconds| (0.0..60.0).contains(seconds))?;
    let hours = match half {
        Some(half) if (1..=12).contains(&hours) => hours % 12 + half,
        None if minutes.is_some() => hours,
        _ => return None,
    };
    let time = i64::from(hours) * 3600 + i64::from(minutes.unwrap_or(Some(0))?) * 60;
    Some(time + seconds.round() as i64)
        .filter(|&time| time <= SECONDS_PER_DAY && parts.next().is_none())
}

/// A date in any common form, with or without a time.
pub fn parse(text: &str) -> Option<Written> {
    if !(6..=60).contains(&text.len()) {
        return None;
    }
    let text = text.to_lowercase();
    let (mut date, mut time, mut has_zone) = (&*text, None, false);
    if let Some(colon) = text.find(':') {
        let start = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len();
        let zone = text[colon..].find(['+', '-', 'z']).or(text[colon..].find("utc"));
        time = Some(time_of_day(&text[start..zone.map_or(text.len(), |at| colon + at)])?);
        date = text[..start].trim_end();
        has_zone = zone.is_some();
        date = date.strip_suffix('t').filter(|d| d.ends_with(char::is_numeric)).unwrap_or(date);
    }
    let (mut numbers, mut month) = (Vec::new(), None);
    for token in date.split(|c: char| !c.is_ascii_alphanumeric()) {
        for word in token.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
            let word = str::from_utf8(word).ok()?;
            match (digits(word), abbreviated(&MONTHS, word, 3)) {
                (Some(number), _) => numbers.push((number, word.len())),
                (_, Some(name)) if month.is_none() => month = Some(name as u32 + 1),
                _ if ["st", "nd", "rd", "th", "of", "at"].contains(&word) => {}
                _ => _ = weekday(word)?,
            }
        }
    }
    let year = |(number, length)| match length {
        2 => Some(2000 + number),
        4 => Some(number),
        _ => None,
    };
    let day = |y, month, day| day_number(year(y)?, month, day);
    let days = match (&numbers[..], month) {
        (&[(all, 8)], None) if date.trim().len() == 8 => {
            [day((all / 10_000, 4), all / 100 % 100, all % 100); 3]
        }
        (&[y @ (_, 4), (d, _)] | &[(d, _), y], Some(month)) => [day(y, month, d); 3],
        (&[y @ (_, 4), (m, _), (d, _)], None) => [day(y, m, d); 3],
        // Nobody writes the month first with points.
        (&[(d, _), (m, _), y], None) if date.contains('.') => [day(y, m, d); 3],
        (&[a, (b, _), c], None) => {
            let year_first = day(a, b, c.0).filter(|_| c.1 == 2 && date.contains('-'));
            [day(c, b, a.0), day(c, a.0, b), year_first]
        }
        _ => return None,
    };
    days.iter().any(Option::is_some).then_some(Written { days, time, has_zone })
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
