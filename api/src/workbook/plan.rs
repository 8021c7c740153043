//! A plan as a workbook: its operations, its jobs, and a work list for each machine.

use jssp_common::Schedule;
use jssp_common::formats::{PLAN_SHEET, Rows, Shop};

use super::writer::Writer;
use crate::error::Error;
use crate::text::machine_name;

/// A worksheet's rows, less one for the titles.
const MAX_ROWS: usize = 1_048_575;
/// With more machines, all work lists are on one sheet.
const MAX_WORK_LIST_SHEETS: usize = 200;
/// The columns that say where and when an operation runs.
const PLACEMENT_TITLES: [&str; 5] = ["machine", "start", "end", "start_at", "end_at"];

/// Refuses a shop whose plan would not fit in a workbook, so that no time is spent on solving it.
pub fn fits_workbook(shop: &Shop) -> Result<(), Error> {
    let count = shop.instance().operations().len();
    if count > MAX_ROWS {
        return Err(Error::Invalid(format!(
            "a worksheet holds {MAX_ROWS} operations at most, and the shop has {count}: write CSV"
        )));
    }
    Ok(())
}

/// The content of a plan's xlsx file.
pub fn plan_workbook(shop: &Shop, schedule: &Schedule) -> Result<Vec<u8>, Error> {
    fits_workbook(shop)?;
    let operations = shop.operation_rows(schedule);
    let jobs = shop.job_rows(schedule);
    let mut writer = Writer::new();
    writer.add_table(PLAN_SHEET, &operations.titles, &operations.rows)?;
    writer.add_table("Jobs", &jobs.titles, &jobs.rows)?;
    add_work_lists(&mut writer, shop, schedule, &operations)?;
    writer.finish()
}

/// Adds each machine's operations in the order in which it runs them. `operations` has a row for
/// each operation of the schedule, in the same order.
fn add_work_lists(
    writer: &mut Writer,
    shop: &Shop,
    schedule: &Schedule,
    operations: &Rows,
) -> Result<(), Error> {
    let Rows { titles, rows, .. } = operations;
    let machines = schedule.machines();
    let mut order: Vec<usize> = (0..machines.len()).collect();
    order.sort_by_key(|&index| (machines[index], schedule.starts()[index], schedule.ends()[index]));
    let work_lists: Vec<&[usize]> = order.chunk_by(|&a, &b| machines[a] == machines[b]).collect();

    let mut columns = work_list_columns(shop, titles);
    if work_lists.len() > MAX_WORK_LIST_SHEETS {
        if let Some(machine_column) = position(titles, "machine") {
            columns.insert(0, machine_column);
        }
        return writer.add_columns(
            "Work lists",
            titles,
            &columns,
            order.iter().map(|&index| &rows[index]),
        );
    }
    for work_list in work_lists {
        let name = machine_name(shop, machines[work_list[0]]);
        writer.add_columns(&name, titles, &columns, work_list.iter().map(|&index| &rows[index]))?;
    }
    Ok(())
}

/// The positions of a work list's columns among the `titles`: when to work, and then on what.
fn work_list_columns(shop: &Shop, titles: &[String]) -> Vec<usize> {
    // At the machine, dates are of more use than times from the start, and they need no unit.
    let has_dates = shop.start().is_some();
    let time_titles = if has_dates { ["start_at", "end_at"] } else { ["start", "end"] };
    let needless_unit = if has_dates { position(titles, "unit") } else { None };

    let mut columns: Vec<usize> =
        time_titles.into_iter().filter_map(|title| position(titles, title)).collect();
    for (column, title) in titles.iter().enumerate() {
        if !PLACEMENT_TITLES.contains(&title.as_str()) && Some(column) != needless_unit {
            columns.push(column);
        }
    }
    columns
}

fn position(titles: &[String], wanted: &str) -> Option<usize> {
    titles.iter().position(|title| title == wanted)
}
