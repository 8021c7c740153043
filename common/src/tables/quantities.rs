//! The quantities that times per piece are multiplied by.

use super::operations::WORK;
use super::orders::Orders;
use super::table::vocabulary::{BASE_QUANTITY, QUANTITY};
use super::table::{Row, Table};
use super::{Reader, unused_columns};
use crate::cells::{Cell, DecimalMarks};
use crate::messages::{Problem, Setting};
use crate::options::Role;
use crate::shop::Amount;

/// A table's column of quantities with its decimal marks, if it has one.
pub struct Quantities(pub Option<(usize, DecimalMarks)>);

impl Quantities {
    pub const NONE: Self = Self(None);

    /// A count without a word such as `pcs` after it.
    fn bare(cell: Cell) -> Cell {
        let number = cell.text.trim_end_matches(|c: char| c.is_alphabetic() || c == '.').trim_end();
        let word = cell.text[number.len()..].trim().trim_end_matches('.').to_lowercase();
        let is_count =
            ["pc", "pcs", "ea", "each", "pieces", "units", "st", "stk", "x"].contains(&&*word);
        if is_count { Cell { text: number, ..cell } } else { cell }
    }

    pub fn choose(reader: &Reader, table: &mut Table) -> Result<Self, Problem> {
        table.pick(QUANTITY, reader.options.dialect, counts)?;
        Ok(Self::at(table, table.column(Role::Quantity)))
    }

    pub fn at(table: &Table, column: Option<usize>) -> Self {
        let times = DecimalMarks::of(table, WORK.into_iter().flat_map(|role| table.columns(role)));
        Self(column.map(|column| (column, DecimalMarks::of(table, [column]).or(times).counting())))
    }

    pub fn read(&self, row: Row) -> Result<Option<Amount>, Problem> {
        let Some((column, marks)) = self.0 else { return Ok(None) };
        let Some(cell) = row.usable(column, Role::Quantity)?.filter(|cell| !cell.is_nothing())
        else {
            return Ok(None);
        };
        match marks.number(Self::bare(cell)) {
            Ok(quantity) if quantity >= Amount::ZERO => Ok(Some(quantity)),
            Ok(_) => Err(row.problem(format!("the quantity {} is negative", cell.text))),
            Err(cause) => Err(row.problem(format!("the quantity {cause}"))),
        }
    }
}

fn counts(table: &Table, column: usize) -> bool {
    table.filled(column).any(|cell| Quantities::bare(cell).is_length() || cell.is_digits())
}

/// The quantities of the operations and of the orders, where a time per piece needs them.
pub fn choose_quantities(
    reader: &mut Reader,
    table: &mut Table,
    orders: Option<&mut Orders>,
) -> Result<(Quantities, Option<Quantities>), Problem> {
    let mut orders = orders.map(|orders| &mut orders.table);
    let has_any = |table: &Table| {
        table.has(Role::Quantity)
            || table.candidates(QUANTITY).iter().any(|&(_, at)| table.has_values(at))
    };
    let in_orders = orders.as_deref().is_some_and(has_any);
    choose_base(reader, table, in_orders || has_any(table));
    let Some(piece) = table.column(Role::UnitTime).or(table.column(Role::Rate)) else {
        ignore_quantities(reader, table, orders);
        return Ok((Quantities::NONE, None));
    };
    if in_orders && let Some(orders) = orders.as_deref_mut() {
        table.unassign(Role::Quantity);
        return Ok((Quantities::NONE, Some(Quantities::choose(reader, orders)?)));
    }
    let quantities = Quantities::choose(reader, table)?;
    if !table.has(Role::Quantity) {
        do_without_quantity(reader, table, orders.as_deref(), piece)?;
    }
    Ok((quantities, None))
}

/// Leaves the quantities out, as no time is per piece, and warns that the duration may be.
fn ignore_quantities(reader: &mut Reader, table: &mut Table, orders: Option<&mut Table>) {
    let mut quantity = take_out_quantity(table);
    if let Some(orders) = orders {
        let of_orders = take_out_quantity(orders);
        quantity = quantity.or(of_orders);
    }
    if let Some(quantity) = quantity
        && let Some(whole) = table.column(Role::Duration)
        && !table.titles[whole].mentions("total")
    {
        let title = table.quoted(whole);
        let flag = reader.flag(Role::UnitTime, table, whole);
        reader.warnings.push(format!(
            "{title} is not multiplied by {quantity}; if it is a time per piece, give {flag}"
        ));
    }
}

/// Marks a table's column of quantities as ignored. Returns its title if some quantity is not 1.
fn take_out_quantity(table: &mut Table) -> Option<String> {
    let mut candidates = table.candidates(QUANTITY).into_iter().map(|(_, column)| column);
    let column =
        table.column(Role::Quantity).or_else(|| candidates.find(|&at| counts(table, at)))?;
    // The cells are looked at while the column has its role, as only then do rows inherit them.
    table.assign(Role::Quantity, column);
    let matters = table.filled(column).any(|cell| cell.text != "1");
    table.unassign(Role::Quantity);
    table.assign(Role::Ignore, column);
    matters.then(|| table.quoted(column))
}

/// Settles what a time per `piece` means when no column is titled as the quantity.
fn do_without_quantity(
    reader: &mut Reader,
    table: &mut Table,
    orders: Option<&Table>,
    piece: usize,
) -> Result<(), Problem> {
    if table.has(Role::Duration) && !reader.is_chosen(table, Role::UnitTime) {
        table.unassign(Role::UnitTime);
        table.unassign(Role::Rate);
        return Ok(());
    }
    let title = table.quoted(piece);
    let dialect = reader.options.dialect;
    for table in [Some(&*table), orders].into_iter().flatten() {
        if let Some(column) = unused_columns::likely_quantity(table) {
            let setting = Setting::column(Role::Quantity, &table.titles[column].text);
            let cause = format!(
                "{title} is per piece, but no title names the quantity: give {}, or for one piece each {}",
                dialect.spell(&setting),
                reader.flag(Role::Ignore, table, column)
            );
            return Err(table.problem(cause).advising(setting));
        }
    }
    reader.warnings.push(format!(
        "{title} is per piece, but there is no quantity, so each job is one piece; give {} or {}",
        dialect.say("column", "quantity=TITLE"),
        dialect.say("orders", "FILE")
    ));
    Ok(())
}

/// Makes a duration beside a base quantity, as SAP has them, a time for that many pieces.
fn choose_base(reader: &Reader, table: &mut Table, has_quantity: bool) {
    if has_quantity {
        table.pick_leftmost(&[BASE_QUANTITY]);
    }
    if let Some(column) = table.column(Role::Duration)
        && table.has(Role::BaseQuantity)
        && !table.has(Role::UnitTime)
        && !reader.is_chosen(table, Role::Duration)
    {
        table.unassign(Role::Duration);
        table.assign(Role::UnitTime, column);
    }
}
