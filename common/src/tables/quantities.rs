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

/// A table's column of quantities.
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
            || table.candidates(QUANTITY).iter().any(|&(_, at)| table.filled(at).next().is_some())
    };
    let in_orders = orders.as_deref().is_some_and(has_any);
    choose_base(reader, table, in_orders || has_any(table));
    let piece = table.column(Role::UnitTime).or(table.column(Role::Rate));
    let Some(piece) = piece else {
        for table in [&mut *table].into_iter().chain(orders.as_deref_mut()) {
            let found = table.candidates(QUANTITY).into_iter().find(|&(_, at)| counts(table, at));
            if let Some((_, column)) = found.filter(|_| !table.has(Role::Quantity)) {
                table.assign(Role::Quantity, column);
            }
        }
        let counted = [&*table].into_iter().chain(orders.as_deref()).find_map(|table| {
            let column = table.column(Role::Quantity)?;
            table.filled(column).any(|cell| cell.text != "1").then(|| table.quoted(column))
        });
        let whole = table.column(Role::Duration).filter(|&at| !table.titles[at].mentions("total"));
        if let Some((quantity, whole)) = counted.zip(whole) {
            let (title, flag) = (table.quoted(whole), reader.flag(Role::UnitTime, table, whole));
            reader.warnings.push(format!(
                "{title} is not multiplied by {quantity}; if it is a time per piece, give {flag}"
            ));
        }
        for table in [&mut *table].into_iter().chain(orders) {
            let column = table.column(Role::Quantity);
            table.unassign(Role::Quantity);
            column.into_iter().for_each(|column| table.assign(Role::Ignore, column));
        }
        return Ok((Quantities::NONE, None));
    };
    if let Some(orders) = orders.as_deref_mut().filter(|_| in_orders) {
        table.unassign(Role::Quantity);
        return Ok((Quantities::NONE, Some(Quantities::choose(reader, orders)?)));
    }
    let quantities = Quantities::choose(reader, table)?;
    if table.has(Role::Quantity) {
        return Ok((quantities, None));
    }
    let title = table.quoted(piece);
    if table.has(Role::Duration) && !reader.is_chosen(table, Role::UnitTime) {
        table.unassign(Role::UnitTime);
        table.unassign(Role::Rate);
    } else if let Some((table, column)) = [&*table]
        .into_iter()
        .chain(orders.as_deref())
        .find_map(|table| Some((table, unused_columns::likely_quantity(table)?)))
    {
        let (count, whole) = (
            Setting::column(Role::Quantity, &table.titles[column].text),
            reader.options.dialect.column(Role::Ignore, &table.titles[column].text),
        );
        let cause = format!(
            "{title} is per piece, but no title names the quantity: give {}, or for one piece each {whole}",
            reader.options.dialect.spell(&count)
        );
        return Err(table.problem(cause).advising(count));
    } else {
        let (column, orders) = (
            reader.options.dialect.say("column", "quantity=TITLE"),
            reader.options.dialect.say("orders", "FILE"),
        );
        reader.warnings.push(format!("{title} is per piece, but there is no quantity, so each job is one piece; give {column} or {orders}"));
    }
    Ok((quantities, None))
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
