//! Writing tables as sheets. Text is written as text, and so is never a formula or a number.

use std::collections::HashSet;

use jssp_common::formats::{Field, LocalTime};
use rust_xlsxwriter::{ExcelDateTime, Format, FormatBorder, Workbook, Worksheet, XlsxError};

use crate::error::Error;

const MAX_CELL_CHARACTERS: usize = 32_767;
/// The longest name of a sheet, in UTF-16 code units.
const MAX_NAME_LENGTH: usize = 31;
const FORBIDDEN_IN_NAMES: &str = "[]:*?/\\'";
/// Excel keeps this name of a sheet for itself.
const RESERVED_NAME: &str = "history";

// Widths are in characters.
const NUMBER_WIDTH: usize = 8;
const FILTER_BUTTON_WIDTH: usize = 3;
const MAX_COLUMN_WIDTH: usize = 100;
const COLUMN_PADDING: f64 = 1.5;

const DATE_PATTERN: &str = "yyyy-mm-dd";
const MOMENT_PATTERN: &str = "yyyy-mm-dd hh:mm";

/// A workbook that is written a sheet at a time.
pub struct Writer {
    workbook: Workbook,
    /// The names that a new sheet may not have, in lower case.
    taken_names: HashSet<String>,
    title_format: Format,
    text_format: Format,
    moment_format: Format,
    date_format: Format,
}

impl Writer {
    pub fn new() -> Self {
        Self {
            workbook: Workbook::new(),
            taken_names: HashSet::from([RESERVED_NAME.to_owned()]),
            title_format: Format::new()
                .set_bold()
                .set_background_color("#E4E9F0")
                .set_border_bottom(FormatBorder::Thin),
            text_format: Format::new().set_num_format("@"),
            moment_format: Format::new().set_num_format(MOMENT_PATTERN),
            date_format: Format::new().set_num_format(DATE_PATTERN),
        }
    }

    /// Adds a sheet with a whole table.
    pub fn add_table(
        &mut self,
        name: &str,
        titles: &[String],
        rows: &[Vec<Field>],
    ) -> Result<(), Error> {
        let all_columns: Vec<usize> = (0..titles.len()).collect();
        self.add_columns(name, titles, &all_columns, rows)
    }

    /// Adds a sheet with those columns of a table that have these positions, in this order.
    pub fn add_columns<'a>(
        &mut self,
        name: &str,
        titles: &[String],
        positions: &[usize],
        rows: impl IntoIterator<Item = &'a Vec<Field<'a>>>,
    ) -> Result<(), Error> {
        let mut sheet = self.filled_sheet(titles, positions, rows).map_err(unwritable)?;
        sheet.set_name(self.take_free_name(name)).map_err(unwritable)?;
        self.workbook.push_worksheet(sheet);
        Ok(())
    }

    /// The content of the xlsx file.
    pub fn finish(mut self) -> Result<Vec<u8>, Error> {
        self.workbook.save_to_buffer().map_err(unwritable)
    }

    /// The nearest name that a sheet may have, and no other has.
    fn take_free_name(&mut self, wanted: &str) -> String {
        let is_forbidden = |character: char| {
            FORBIDDEN_IN_NAMES.contains(character)
                || character.is_control()
                || is_noncharacter(character)
        };
        let allowed = wanted.replace(is_forbidden, "_");
        let mut copy = 1;
        loop {
            let suffix = if copy == 1 { String::new() } else { format!(" ({copy})") };
            let name =
                format!("{}{suffix}", first_utf16_units(&allowed, MAX_NAME_LENGTH - suffix.len()));
            if self.taken_names.insert(name.to_lowercase()) {
                return name;
            }
            copy += 1;
        }
    }

    fn filled_sheet<'a>(
        &self,
        titles: &[String],
        positions: &[usize],
        rows: impl IntoIterator<Item = &'a Vec<Field<'a>>>,
    ) -> Result<Worksheet, XlsxError> {
        let mut sheet = Worksheet::new();
        let mut widths = Vec::new();
        for (column, &position) in positions.iter().enumerate() {
            let title = &titles[position];
            sheet.write_string_with_format(0, column as u16, title, &self.title_format)?;
            widths.push(title.chars().count() + FILTER_BUTTON_WIDTH);
        }
        let mut row = 0;
        for fields in rows {
            row += 1;
            for (column, &position) in positions.iter().enumerate() {
                let width = self.write_cell(&mut sheet, row, column as u16, &fields[position])?;
                widths[column] = widths[column].max(width);
            }
        }
        for (column, width) in widths.into_iter().enumerate() {
            sheet.set_column_width(
                column as u16,
                width.min(MAX_COLUMN_WIDTH) as f64 + COLUMN_PADDING,
            )?;
        }
        // The titles stay in sight, filter their columns, and head every printed page.
        sheet.set_freeze_panes(1, 0)?;
        sheet.autofilter(0, 0, row, positions.len() as u16 - 1)?;
        sheet.set_repeat_rows(0, 0)?;
        // A print is one page wide, and as many pages long as it needs.
        sheet.set_landscape().set_print_fit_to_pages(1, 0);
        Ok(sheet)
    }

    /// Writes a field, and returns its width in characters.
    fn write_cell(
        &self,
        sheet: &mut Worksheet,
        row: u32,
        column: u16,
        field: &Field,
    ) -> Result<usize, XlsxError> {
        match field {
            Field::Text(text) => {
                let characters = text.chars().take(MAX_CELL_CHARACTERS);
                let text: String =
                    characters.filter(|&character| !is_noncharacter(character)).collect();
                sheet.write_string_with_format(row, column, &text, &self.text_format)?;
                Ok(text.chars().count())
            }
            Field::Number(number) => {
                sheet.write_number(row, column, *number)?;
                Ok(NUMBER_WIDTH)
            }
            Field::Moment(moment) => {
                write_date(sheet, row, column, *moment, &self.moment_format)?;
                Ok(MOMENT_PATTERN.len())
            }
            Field::Date(day) => {
                write_date(sheet, row, column, *day, &self.date_format)?;
                Ok(DATE_PATTERN.len())
            }
            _ => Ok(0),
        }
    }
}

fn write_date(
    sheet: &mut Worksheet,
    row: u32,
    column: u16,
    moment: LocalTime,
    format: &Format,
) -> Result<(), XlsxError> {
    let (year, [month, day, hour, minute, second]) = moment.parts();
    let date = ExcelDateTime::from_ymd(year as u16, month, day)
        .and_then(|date| date.and_hms(hour.into(), minute, second));
    match date {
        Ok(date) => sheet.write_datetime_with_format(row, column, date, format)?,
        // A worksheet has no dates before 1900.
        Err(_) => sheet.write_string(row, column, moment.to_string())?,
    };
    Ok(())
}

/// Whether a character is one of the two that XML cannot hold in any form.
fn is_noncharacter(character: char) -> bool {
    matches!(character, '\u{fffe}' | '\u{ffff}')
}

/// The longest beginning of `text` that has at most `limit` UTF-16 code units.
fn first_utf16_units(text: &str, limit: usize) -> &str {
    let mut length = 0;
    for (offset, character) in text.char_indices() {
        length += character.len_utf16();
        if length > limit {
            return &text[..offset];
        }
    }
    text
}

fn unwritable(cause: XlsxError) -> Error {
    Error::Invalid(format!("the workbook cannot be written: {cause}"))
}

#[cfg(test)]
mod tests {
    use super::Writer;

    #[test]
    fn a_sheet_gets_an_allowed_name_that_no_other_has() {
        let mut writer = Writer::new();
        assert_eq!(writer.take_free_name("Saw [1/2]"), "Saw _1_2_");
        assert_eq!(writer.take_free_name("saw :1?2*"), "saw _1_2_ (2)");
        assert_eq!(writer.take_free_name("History"), "History (2)");
    }

    #[test]
    fn a_long_name_is_cut_between_characters_and_keeps_its_number() {
        let mut writer = Writer::new();
        let two_units = "🔧";
        assert_eq!(writer.take_free_name(&two_units.repeat(20)), two_units.repeat(15));
        assert_eq!(writer.take_free_name(&two_units.repeat(20)), two_units.repeat(13) + " (2)");
    }
}
