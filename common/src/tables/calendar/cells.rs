//! What a calendar's cells say: days, times of day, and words for open and closed.

use crate::cells::{Cell, Kind, dates};
use crate::shop::{Period, SECONDS_PER_DAY, Week};
use crate::tables::table::Title;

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

pub fn says(text: &str, words: &str) -> bool {
    let text = text.to_lowercase();
    text.split(|c: char| !c.is_alphanumeric() && c != '✓')
        .any(|word| words.split(' ').any(|known| known == word))
}

pub fn is_word(text: &str, words: &str) -> bool {
    words.split(' ').any(|word| word.eq_ignore_ascii_case(text))
}

fn weekday(word: &str) -> Option<usize> {
    let word = word.trim_end_matches('.');
    let by_letter =
        || ["m", "", "w", "", "f"].iter().position(|&letter| letter == word && !word.is_empty());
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
        text = words.iter().fold(text, |text, word| text.replace(word, meaning));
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
                (0..=(last + 7 - first) % 7).for_each(|step| days[(first + step) % 7] = true)
            }
            ref listed => listed.iter().for_each(|&day| days[day] = true),
        }
    }
    days.contains(&true).then_some(days)
}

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
    let text = cell.text;
    // A worksheet shows 24:00 as the first day of 1900.
    let early = dates::parse(text).and_then(|date| date.sure()).filter(|stamp| stamp.day < -25_000);
    let as_number = || {
        let number = cell.readings().ok()?[0].as_f64();
        let is_clock = text.len() > 2 && text.bytes().all(|byte| byte.is_ascii_digit());
        // `6.30` is half past six, or 6.3 hours.
        let is_quarter = (4.0 * number).fract() == 0.0 && !text.ends_with("50");
        match text
            .split_once('.')
            .filter(|(_, minutes)| minutes.len() == 2 && cell.kind == Kind::Text && number >= 1.0)
        {
            _ if is_clock => dates::time_of_day(&format!(
                "{}:{}",
                &text[..text.len() - 2],
                &text[text.len() - 2..]
            )),
            Some((hours, minutes)) if !is_quarter => {
                dates::time_of_day(&format!("{hours}:{minutes}"))
            }
            _ if 0.0 < number && number < 1.0 => Some((number * 1440.0).round() as i64 * 60),
            _ => (is_quarter && (0.0..=24.0).contains(&number)).then_some((3600.0 * number) as i64),
        }
    };
    let time = dates::time_of_day(text)
        .or(early.map(|stamp| stamp.time.unwrap_or(SECONDS_PER_DAY)))
        .or_else(as_number)?;
    Some(if time >= SECONDS_PER_DAY - 60 { SECONDS_PER_DAY } else { time })
}

/// From a start to an end, which is on the next day if it is not later.
pub fn period(start: i64, end: i64) -> Period {
    [
        start % SECONDS_PER_DAY,
        if end > start % SECONDS_PER_DAY { end } else { end + SECONDS_PER_DAY },
    ]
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
