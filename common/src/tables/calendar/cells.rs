//! What a calendar's cells say: days, times of day, and words for open and closed.

use crate::cells::{Cell, Kind, dates};
use crate::shop::{Period, SECONDS_PER_DAY, Week};
use crate::tables::table::Title;

pub const SECONDS_PER_HOUR: i64 = 3600;
const MINUTES_PER_DAY: f64 = 1440.0;

/// A date before this day, which is in 1901, is how a worksheet shows 24:00 or a later time.
const EARLIEST_REAL_DAY: i64 = -25_000;

pub const CLOSED: &str = "closed close off holiday holidays shutdown break lunch pause maintenance down downtime \
                      unavailable non nonworking vacation frei feiertag geschlossen";
pub const OPEN: &str = "open work working overtime extra available";
pub const YES: &str = "yes y true x 1 ✓ ja";
pub const NO: &str = "no n false 0 nein";

/// Days of the week in German, French and Spanish, from Monday.
const OTHER_DAYS: [&str; 7] = [
    "montag lun lundi lunes",
    "di dienstag mar mardi martes",
    "mi mittwoch mer mercredi mié mie miércoles",
    "do donnerstag jeu jeudi jue jueves",
    "freitag ven vendredi vie viernes",
    "samstag sam samedi sáb sab sábado",
    "so sonntag dim dimanche dom domingo",
];

/// Whether a text has any of these words.
pub fn says(text: &str, words: &str) -> bool {
    let text = text.to_lowercase();
    text.split(|c: char| !c.is_alphanumeric() && c != '✓')
        .any(|word| words.split(' ').any(|known| known == word))
}

/// Whether a text is just one of these words.
pub fn is_word(text: &str, words: &str) -> bool {
    words.split(' ').any(|word| word.eq_ignore_ascii_case(text))
}

fn weekday(word: &str) -> Option<usize> {
    let word = word.trim_end_matches('.');
    // `T` and `S` could each be two days.
    let by_letter = || match word {
        "m" => Some(0),
        "w" => Some(2),
        "f" => Some(4),
        _ => None,
    };
    let foreign = || OTHER_DAYS.iter().position(|names| names.split(' ').any(|name| name == word));
    dates::weekday(word).or_else(by_letter).or_else(foreign)
}

/// The days of `Mon-Fri`, `Sat, Sun`, `Fri to Mon` or `daily`.
pub fn days(text: &str) -> Option<Week> {
    let mut text = text.to_lowercase();
    for (words, meaning) in [
        (&["weekdays", "weekday", "workdays", "working days", "business days"][..], "mon-fri"),
        (&["weekends", "weekend"], "sat-sun"),
        (
            &["daily", "every day", "everyday", "all days", "all week", "all", "*", "24/7"],
            "mon-sun",
        ),
        (&[" to ", " through ", " thru ", " bis ", "..", "–", "—", " - ", " -", "- "], "-"),
        (&[" and "], ","),
    ] {
        for word in words {
            text = text.replace(word, meaning);
        }
    }
    // 1-5 is Monday to Friday whether a week counts from Monday as 1, or from Sunday as 0.
    let day = |word: &str| {
        weekday(word)
            .or_else(|| Some(word.parse::<usize>().ok().filter(|n| (1..=7).contains(n))? - 1))
    };
    let mut days = [false; 7];
    for part in text.split([',', ';', '/', '|', '+', '&', ' ']).filter(|part| !part.is_empty()) {
        match part.split('-').map(day).collect::<Option<Vec<_>>>()?[..] {
            [first, last] => {
                for step in 0..=(last + 7 - first) % 7 {
                    days[(first + step) % 7] = true;
                }
            }
            ref listed => {
                for &day in listed {
                    days[day] = true;
                }
            }
        }
    }
    days.contains(&true).then_some(days)
}

/// Each column that is titled as a day of the week, with that day. Monday is 0.
pub fn weekday_columns(titles: &[Title]) -> impl Iterator<Item = (usize, usize)> {
    titles
        .iter()
        .enumerate()
        .filter_map(|(column, title)| Some((column, weekday(&title.text.to_lowercase())?)))
}

/// Whether a calendar has a column for each day of the week.
pub fn has_weekdays(titles: &[Title]) -> bool {
    weekday_columns(titles).count() >= 5
}

/// The seconds of `06:30`, `6`, `6.5`, `0630` or a spreadsheet's part of a day.
pub fn time_of_day(cell: Cell) -> Option<i64> {
    let as_early_date = || {
        let stamp = dates::parse(cell.text)?.sure()?;
        (stamp.day < EARLIEST_REAL_DAY).then(|| stamp.time.unwrap_or(SECONDS_PER_DAY))
    };
    let time =
        dates::time_of_day(cell.text).or_else(as_early_date).or_else(|| number_as_time(cell))?;
    // `23:59` means the end of the day.
    Some(if time >= SECONDS_PER_DAY - 60 { SECONDS_PER_DAY } else { time })
}

/// The time of day that a plain number stands for, in seconds.
fn number_as_time(cell: Cell) -> Option<i64> {
    let text = cell.text;
    let number = cell.readings().ok()?[0].as_f64();
    // `0630` and `630`.
    if text.len() > 2 && text.bytes().all(|byte| byte.is_ascii_digit()) {
        let (hours, minutes) = text.split_at(text.len() - 2);
        return dates::time_of_day(&format!("{hours}:{minutes}"));
    }
    // `6.5` and `6.25` are decimal hours, while `6.30` and `6.50` are hours and minutes.
    let is_decimal_hours = (4.0 * number).fract() == 0.0 && !text.ends_with("50");
    if let Some((hours, minutes)) = text.split_once('.')
        && minutes.len() == 2
        && cell.kind == Kind::Text
        && number >= 1.0
        && !is_decimal_hours
    {
        return dates::time_of_day(&format!("{hours}:{minutes}"));
    }
    // A spreadsheet keeps a time as a fraction of a day.
    if 0.0 < number && number < 1.0 {
        return Some((number * MINUTES_PER_DAY).round() as i64 * 60);
    }
    let is_in_day = (0.0..=24.0).contains(&number);
    (is_decimal_hours && is_in_day).then_some((SECONDS_PER_HOUR as f64 * number) as i64)
}

/// From a start to an end, which is on the next day if it is not later.
pub fn period(start: i64, end: i64) -> Period {
    let start = start % SECONDS_PER_DAY;
    if end > start { [start, end] } else { [start, end + SECONDS_PER_DAY] }
}

/// The periods of `06:00-14:00` or `8-12, 13-17`.
pub fn periods(text: &str) -> Option<Vec<Period>> {
    let text = text.replace(['–', '—'], "-").replace(" to ", "-");
    let one = |part: &str| {
        let (start, end) = part.split_once('-')?;
        Some(period(time_of_day(Cell::text(start))?, time_of_day(Cell::text(end))?))
    };
    text.split([',', ';', '/', '\n']).map(one).collect()
}
