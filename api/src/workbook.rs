//! A plan as a workbook: its operations, its jobs, and a work list for each machine.

use std::collections::HashSet;

use jssp_common::formats::{Field, LocalTime, PLAN_SHEET, Shop};
use jssp_common::{MachineId, Schedule};
use rust_xlsxwriter::{ExcelDateTime, Format, FormatBorder, Workbook, Worksheet, XlsxError};

use crate::Error;

/// A worksheet's rows, less one for the titles.
const MAX_ROWS: usize = 1_048_575;
const MAX_CELL_CHARACTERS: usize = 32_767;
const MAX_NAME_CHARACTERS: usize = 31;

/// With more machines, all work lists are on one sheet.
const MAX_WORK_LISTS: usize = 200;

/// Refuses a shop whose plan would not fit in a workbook, so that no time is spent on solving it.
pub fn fits_workbook(shop: &Shop) -> Result<(), Error> {
    match shop.instance().operations().len() {
        ..=MAX_ROWS => Ok(()),
        count => Err(Error::Invalid(format!(
            "a worksheet holds {MAX_ROWS} operations at most, and the shop has {count}: write CSV"
        ))),
    }
}

/// Writes tables as sheets. Text is written as text, and so is never a formula or a number.
pub(crate) struct Writer {
    workbook: Workbook,
    /// The sheets' names, in lower case.
    names: HashSet<String>,
    title: Format,
    text: Format,
    moment: Format,
    date: Format,
}

impl Writer {
    pub fn new() -> Self {
        let title = Format::new().set_bold().set_background_color("#E4E9F0");
        Self {
            workbook: Workbook::new(),
            // Excel keeps this name for itself.
            names: ["history".to_owned()].into(),
            title: title.set_border_bottom(FormatBorder::Thin),
            text: Format::new().set_num_format("@"),
            moment: Format::new().set_num_format("yyyy-mm-dd hh:mm"),
            date: Format::new().set_num_format("yyyy-mm-dd"),
        }
    }

    /// The nearest name that a sheet may have, and no other has.
    fn free_name(&mut self, name: &str) -> String {
        let plain = name.replace(|c: char| "[]:*?/\\'".contains(c) || !is_printable(c), "_");
        let mut copy = 1;
        loop {
            let ending = if copy == 1 { String::new() } else { format!(" ({copy})") };
            let mut room = MAX_NAME_CHARACTERS - ending.len();
            let fits = |c: &char| room.checked_sub(c.len_utf16()).map(|left| room = left).is_some();
            let name = plain.chars().take_while(fits).collect::<String>() + &ending;
            if self.names.insert(name.to_lowercase()) {
                return name;
            }
            copy += 1;
        }
    }

    /// Adds a sheet with these `columns` of a table.
    pub fn sheet<'a>(
        &mut self,
        name: &str,
        titles: &[String],
        columns: &[usize],
        rows: impl Iterator<Item = &'a Vec<Field<'a>>>,
    ) -> Result<(), XlsxError> {
        let mut sheet = Worksheet::new();
        sheet.set_name(self.free_name(name))?;
        // The filter's button takes room beside the title.
        let mut widths: Vec<_> = columns.iter().map(|&at| titles[at].chars().count() + 3).collect();
        for (column, &at) in (0..).zip(columns) {
            sheet.write_string_with_format(0, column, &titles[at], &self.title)?;
        }
        let mut last = 0;
        for fields in rows {
            last += 1;
            for ((column, &at), width) in (0..).zip(columns).zip(&mut widths) {
                *width = self.cell(&mut sheet, (last, column), &fields[at])?.max(*width);
            }
        }
        for (column, width) in (0..).zip(widths) {
            sheet.set_column_width(column, width.min(100) as f64 + 1.5)?;
        }
        sheet.set_freeze_panes(1, 0)?.autofilter(0, 0, last, columns.len() as u16 - 1)?;
        sheet.set_landscape().set_print_fit_to_pages(1, 0).set_repeat_rows(0, 0)?;
        self.workbook.push_worksheet(sheet);
        Ok(())
    }

    /// Writes a field, and returns its width in characters.
    fn cell(
        &self,
        sheet: &mut Worksheet,
        (row, column): (u32, u16),
        field: &Field,
    ) -> Result<usize, XlsxError> {
        let (moment, format, width) = match field {
            Field::Text(text) => {
                let shown = text.chars().take(MAX_CELL_CHARACTERS);
                let shown: String =
                    shown.filter(|c| !matches!(c, '\u{fffe}' | '\u{ffff}')).collect();
                let width = shown.chars().count();
                return sheet
                    .write_string_with_format(row, column, shown, &self.text)
                    .map(|_| width);
            }
            Field::Number(number) => return sheet.write_number(row, column, *number).map(|_| 8),
            Field::Moment(moment) => (moment, &self.moment, 16),
            Field::Date(moment) => (moment, &self.date, 10),
            _ => return Ok(0),
        };
        match date(*moment) {
            Ok(date) => sheet.write_datetime_with_format(row, column, date, format),
            // A worksheet has no dates before 1900.
            Err(_) => sheet.write_string(row, column, moment.to_string()),
        }
        .map(|_| width)
    }

    pub fn finish(mut self) -> Result<Vec<u8>, XlsxError> {
        self.workbook.save_to_buffer()
    }
}

fn is_printable(character: char) -> bool {
    !character.is_control() && !matches!(character, '\u{fffe}' | '\u{ffff}')
}

fn date(moment: LocalTime) -> Result<ExcelDateTime, XlsxError> {
    let (year, [month, day, hour, minute, second]) = moment.parts();
    ExcelDateTime::from_ymd(year as u16, month, day)?.and_hms(hour.into(), minute, second)
}

pub(crate) fn unwritable(cause: XlsxError) -> Error {
    Error::Invalid(format!("the workbook cannot be written: {cause}"))
}

pub(crate) fn plan_workbook(shop: &Shop, schedule: &Schedule) -> Result<Vec<u8>, Error> {
    fits_workbook(shop)?;
    plan(shop, schedule).map_err(unwritable)
}

fn plan(shop: &Shop, schedule: &Schedule) -> Result<Vec<u8>, XlsxError> {
    let mut writer = Writer::new();
    let (operations, jobs) = (shop.operation_rows(schedule), shop.job_rows(schedule));
    for (name, table) in [(PLAN_SHEET, &operations), ("Jobs", &jobs)] {
        writer.sheet(
            name,
            &table.titles,
            &Vec::from_iter(0..table.titles.len()),
            table.rows.iter(),
        )?;
    }
    let (titles, machines) = (&operations.titles, schedule.machines());
    let mut order: Vec<_> = (0..machines.len()).collect();
    order.sort_by_key(|&at| (machines[at], schedule.starts()[at], schedule.ends()[at]));
    let lists: Vec<_> = order.chunk_by(|&a, &b| machines[a] == machines[b]).collect();
    let rows = |list: &[usize]| list.iter().map(|&at| &operations.rows[at]).collect::<Vec<_>>();

    // At the machine, dates are of more use than times from the start.
    let is_dated = shop.start().is_some();
    let leading = if is_dated { ["start_at", "end_at"] } else { ["start", "end"] };
    let position = |title: &str| titles.iter().position(|own| own == title);
    let is_other = |&at: &usize| {
        let is_placing = ["machine", "start", "end", "start_at", "end_at"].contains(&&*titles[at]);
        !(is_placing || is_dated && Some(at) == position("unit"))
    };
    let columns: Vec<_> = leading
        .into_iter()
        .filter_map(position)
        .chain((0..titles.len()).filter(is_other))
        .collect();
    if lists.len() > MAX_WORK_LISTS {
        let columns: Vec<_> = position("machine").into_iter().chain(columns).collect();
        writer.sheet("Work lists", titles, &columns, rows(&order).into_iter())?;
        return writer.finish();
    }
    for list in lists {
        let machine: MachineId = machines[list[0]];
        writer.sheet(
            &crate::text::machine_name(shop, machine),
            titles,
            &columns,
            rows(list).into_iter(),
        )?;
    }
    writer.finish()
}
