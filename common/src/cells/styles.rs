//! Which of a worksheet's numbers are dates or times, and their text.

use std::collections::HashMap;

use quick_xml::events::BytesStart;

use super::dates::Stamp;
use super::grid::Kind;
use super::package::{Piece, attribute, walk};
use crate::messages::Problem;

/// What a cell's format shows of a number that counts days.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Shows {
    date: bool,
    time: bool,
}

/// What each cell style shows.
pub fn read(xml: &str) -> Result<Vec<Shows>, Problem> {
    let (mut custom, mut styles, mut in_cell_styles) = (HashMap::new(), Vec::new(), false);
    let format = |tag: &BytesStart| attribute(tag, "numFmtId")?.parse::<u32>().ok();
    walk(xml, |piece| {
        match piece {
            Piece::Open("numFmt", tag) => {
                let code = attribute(tag, "formatCode").unwrap_or_default();
                custom.insert(format(tag), Shows::of_code(&code));
            }
            Piece::Open("cellXfs", _) => in_cell_styles = true,
            Piece::Close("cellXfs") => return Ok(false),
            Piece::Open("xf", tag) if in_cell_styles => {
                let built_in = Shows {
                    date: matches!(format(tag), Some(14..=17 | 22 | 27..=31 | 34..=36 | 50..=58)),
                    time: matches!(format(tag), Some(18..=22 | 32 | 33 | 45..=47)),
                };
                styles.push(custom.get(&format(tag)).copied().unwrap_or(built_in));
            }
            _ => {}
        }
        Ok(true)
    })?;
    Ok(styles)
}

impl Shows {
    fn of_code(code: &str) -> Self {
        let (lower, mut letters) = (code.to_lowercase(), String::new());
        let mut code = lower.chars();
        while let Some(character) = code.next() {
            match character {
                '"' => _ = code.find(|&c| c == '"'),
                '\\' | '_' | '*' => _ = code.next(),
                // `[h]` is elapsed time, and `[Red]` a colour.
                '[' => {
                    let inside: String = code.by_ref().take_while(|&c| c != ']').collect();
                    if inside.chars().all(|c| "hms".contains(c)) {
                        letters.push('h');
                    }
                }
                _ => letters.push(character),
            }
        }
        let time = letters.contains(['h', 's']);
        Self { time, date: letters.contains(['d', 'y']) || !time && letters.contains('m') }
    }

    /// The text and the kind of a number of `days`, if this shows it as a date or a time.
    pub fn text(self, days: f64, from_1904: bool) -> Option<(String, Kind)> {
        /// No duration is this long, and no date of a plan this early.
        const DATES_FROM: f64 = 3_000.0;
        if !(self.date || self.time) || !(0.0..3e6).contains(&days) {
            return None;
        }
        if days < DATES_FROM && self.time {
            let milliseconds = (days * 86_400_000.0).round() as u64;
            let (seconds, fraction) = (milliseconds / 1000, milliseconds % 1000);
            let fraction = if fraction == 0 { String::new() } else { format!(".{fraction:03}") };
            let [hours, minutes, seconds] = [seconds / 3600, seconds / 60 % 60, seconds % 60];
            return Some((format!("{hours}:{minutes:02}:{seconds:02}{fraction}"), Kind::Clock));
        }
        let stamp = Stamp::of_serial(days, from_1904);
        let mut text = stamp.first_moment()?.to_string();
        text.truncate(if self.time || stamp.time.is_some() { text.len() } else { 10 });
        Some((text, Kind::Date))
    }
}
