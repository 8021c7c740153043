//! Copies the columns that are carried into a plan from a shop's tables to the shop.

use std::collections::HashMap;

use jssp_core::Instance;

use super::table::Table;
use crate::cells::{Cell, Kind, dates};
use crate::options::Role;
use crate::shop::{ExtraColumn, ExtraColumns, Field, OptionRow};

/// The roles whose cells are names, which stay text even if they look like numbers.
const NAMES: [Role; 5] = [Role::Job, Role::Product, Role::Machine, Role::Family, Role::After];

/// Longer digits are a code, which a spreadsheet would show with an exponent if it were a number.
const MAX_NUMBER_BYTES: usize = 11;

/// A text of more bytes than this is costly to hash again in each row that shows it.
const LONG_TEXT_BYTES: usize = 256;

/// The extra columns of the tables from which `instance` was built.
pub fn collect(
    instance: &Instance,
    operations: &Table,
    mut option_rows: Vec<OptionRow>,
    orders: Option<&Table>,
    order_rows: Vec<Option<usize>>,
) -> ExtraColumns {
    let mut of_operations = Vec::new();
    for column in columns_to_carry(operations, instance, orders.is_some()) {
        of_operations.push(copy_column(operations, column));
    }
    let of_orders = orders.map(|orders| {
        let mut columns = Vec::new();
        for column in columns_to_carry(orders, instance, true) {
            let is_product = orders.column(Role::Product) == Some(column);
            let is_repeated = is_product && operations.has(Role::Product);
            columns.push(ExtraColumn { is_repeated, ..copy_column(orders, column) });
        }
        columns
    });
    option_rows.sort_unstable();
    ExtraColumns { of_operations, of_orders, option_rows, order_rows }
}

/// The columns of a table that say more than a plan's own `job`, `machine` and `step` do.
fn columns_to_carry(table: &Table, instance: &Instance, has_orders: bool) -> Vec<usize> {
    let only_column = |role| table.column(role).filter(|_| table.columns(role).count() == 1);
    let mut in_plan = vec![only_column(Role::Job)];
    if !instance.has_alternatives() {
        in_plan.push(only_column(Role::Machine));
    }
    if let Some(step) = table.column(Role::Step)
        && table.filled(step).all(Cell::is_number)
    {
        in_plan.push(Some(step));
    }
    let products_name_the_jobs = !table.has(Role::Job) && !has_orders;
    if products_name_the_jobs {
        in_plan.push(table.column(Role::Product));
    }
    (0..table.titles.len()).filter(|&column| !in_plan.contains(&Some(column))).collect()
}

fn copy_column(table: &Table, column: usize) -> ExtraColumn {
    let holds_names = NAMES.into_iter().any(|role| table.columns(role).any(|at| at == column));
    let mut values = Vec::new();
    let mut cells = Vec::new();
    let mut by_content = HashMap::new();
    // The rows that show one of a workbook's shared strings all point to the same bytes.
    let mut by_address = HashMap::new();
    for row in table.rows() {
        let Some(cell) = row.at(column) else { continue };
        let mut find_or_add = || {
            *by_content.entry(cell).or_insert_with(|| {
                values.push(field(cell, holds_names));
                values.len() as u32 - 1
            })
        };
        let value = if cell.text.len() > LONG_TEXT_BYTES {
            *by_address.entry((cell.text.as_ptr(), cell.kind)).or_insert_with(find_or_add)
        } else {
            find_or_add()
        };
        cells.push((row.index as u32, value));
    }
    ExtraColumn { title: table.titles[column].text.clone(), is_repeated: false, values, cells }
}

/// A cell as it came. Text becomes a number only if it is written just as that number is, so `007`
/// and `1.10` stay text.
fn field(Cell { text, kind }: Cell, is_name: bool) -> Field<'static> {
    let number = || text.parse::<f64>().ok().filter(|number| number.is_finite());
    let typed = match kind {
        Kind::Uncalculated => Some(Field::Blank),
        Kind::Number => number().map(Field::Number),
        Kind::Text if !is_name && text.len() <= MAX_NUMBER_BYTES => {
            number().filter(|number| number.to_string() == text).map(Field::Number)
        }
        Kind::Date => date_field(text),
        Kind::Text | Kind::Clock | Kind::Error => None,
    };
    typed.unwrap_or_else(|| Field::Text(text.to_owned().into()))
}

fn date_field(text: &str) -> Option<Field<'static>> {
    let stamp = dates::parse(text)?.sure()?;
    let moment = stamp.first_moment()?;
    Some(if stamp.time.is_some() { Field::Moment(moment) } else { Field::Date(moment) })
}
