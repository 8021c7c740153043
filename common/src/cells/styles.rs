//! Which of a worksheet's numbers are dates or times, and their text.

use std::collections::HashMap;

use quick_xml::events::BytesStart;

use super::dates::Stamp;
use super::grid::Kind;
use super::package::{Piece, Walk, attribute, walk};
use crate::messages::Problem;

/// No duration has this many days, and no date of a plan has so small a serial number.
const FIRST_SERIAL_OF_DATES: f64 = 3_000.0;

/// A serial number beyond the year 9999.
const END_OF_SERIALS: f64 = 3e6;

/// Whether a cell's format shows its number, which then counts days, as a date or as a time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NumberFormat {
    date: bool,
    time: bool,
}

/// The format of each cell style, from the XML of a workbook's styles.
pub fn read(xml: &str) -> Result<Vec<NumberFormat>, Problem> {
    let mut custom = HashMap::new();
    let mut styles = Vec::new();
    let mut in_cell_styles = false;
    let format_id = |tag: &BytesStart| attribute(tag, "numFmtId")?.parse::<u32>().ok();
    walk(xml, |piece| {
        match piece {
            Piece::Open("numFmt", tag) => {
                let code = attribute(tag, "formatCode").unwrap_or_default();
                custom.insert(format_id(tag), NumberFormat::of_code(&code));
            }
            Piece::Open("cellXfs", _) => in_cell_styles = true,
            Piece::Close("cellXfs") => return Ok(Walk::Stop),
            Piece::Open("xf", tag) if in_cell_styles => {
                let built_in = NumberFormat::built_in(format_id(tag));
                styles.push(custom.get(&format_id(tag)).copied().unwrap_or(built_in));
            }
            _ => {}
        }
        Ok(Walk::Continue)
    })?;
    Ok(styles)
}

impl NumberFormat {
    /// The format that ECMA-376 gives this number, including its East Asian ones.
    fn built_in(id: Option<u32>) -> Self {
        Self {
            date: matches!(id, Some(14..=17 | 22 | 27..=31 | 34..=36 | 50..=58)),
            time: matches!(id, Some(18..=22 | 32 | 33 | 45..=47)),
        }
    }

    /// The format of a code such as `dd.mm.yyyy` or `[h]:mm`.
    fn of_code(code: &str) -> Self {
        let lower = code.to_lowercase();
        let mut code = lower.chars();
        let mut letters = String::new();
        while let Some(character) = code.next() {
            match character {
                // Text in quotes is shown as it is.
                '"' => {
                    code.find(|&c| c == '"');
                }
                // The character after one of these is literal, or padding.
                '\\' | '_' | '*' => {
                    code.next();
                }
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
        // An `m` is minutes beside hours or seconds, and otherwise the month.
        let has_month = !time && letters.contains('m');
        Self { time, date: letters.contains(['d', 'y']) || has_month }
    }

    /// The text and the kind of a number of `days`, if this shows it as a date or a time.
    pub fn text(self, days: f64, from_1904: bool) -> Option<(String, Kind)> {
        if !(self.date || self.time) || !(0.0..END_OF_SERIALS).contains(&days) {
            return None;
        }
        if self.time && days < FIRST_SERIAL_OF_DATES {
            return Some((clock_text(days), Kind::Clock));
        }
        let stamp = Stamp::of_serial(days, from_1904);
        let moment = stamp.first_moment()?;
        let has_time = self.time || stamp.time.is_some();
        Some((if has_time { moment.to_string() } else { moment.date_text() }, Kind::Date))
    }
}

/// A number of days as `26:30:00`, with milliseconds if it has any.
fn clock_text(days: f64) -> String {
    let milliseconds = (days * 86_400_000.0).round() as u64;
    let seconds = milliseconds / 1000;
    let text = format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    match milliseconds % 1000 {
        0 => text,
        fraction => format!("{text}.{fraction:03}"),
    }
}
