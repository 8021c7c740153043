//! What a report prints around its rows: totals, ruled lines, the header again, and a footer.

use super::Reader;
use super::operations::WORK;
use super::table::{Row, Table};
use crate::cells::Cell;
use crate::messages::quoted;
use crate::options::Role;

const TOTALS: [&str; 6] = ["total", "totals", "subtotal", "sum", "summe", "gesamt"];

/// Whether a text has a word for a total.
pub fn is_total(text: &str) -> bool {
    let text = text.to_lowercase();
    text.split(|c: char| !c.is_alphabetic()).any(|word| TOTALS.contains(&word))
}

/// Whether a row has neither a machine nor a time.
pub fn is_idle(row: Row) -> bool {
    let mut columns =
        WORK.into_iter().chain([Role::Machine]).flat_map(|role| row.table.columns(role));
    columns.all(|column| row.at(column).is_none())
}

fn is_ruled_line(text: &str) -> bool {
    text.chars().all(|c| "-=_*+ ".contains(c))
}

/// Whether a row is no operation. `machines` is the column of the machines, and `last` is the last
/// row that has one.
fn is_decoration(row: Row, machines: usize, last: usize) -> bool {
    let titles = &row.table.titles;
    let texts = || row.cells().map(|(_, cell)| cell.text);
    let label_count = || texts().filter(|text| !Cell::text(text).is_length()).count();
    let Some(machine) = row.at(machines) else {
        let is_sum = texts().any(is_total) && label_count() <= 2;
        let is_prose = |text: &str| text.split(' ').count() > 2 || text.contains(':');
        let is_footer = row.index > last && texts().any(is_prose);
        let is_page_number = texts().any(|text| text.to_lowercase().starts_with("page "));
        return texts().all(is_ruled_line)
            || is_sum
            || (is_idle(row) && (is_footer || is_page_number));
    };
    if machine.text == titles[machines].text {
        return texts().eq(titles.iter().map(|title| title.text.as_str()));
    }
    if is_total(machine.text) {
        // A machine may be called `Total`, but its row would name a job before it.
        let opens_row = row.cells().next().is_some_and(|(_, first)| first == machine);
        return machines > 0 && opens_row && label_count() == 1;
    }
    is_ruled_line(machine.text) && texts().all(is_ruled_line)
}

/// Drops such rows from a table of operations, and says so.
pub fn remove(reader: &mut Reader, table: Table) -> Table {
    let Some(machines) = table.column(Role::Machine) else { return table };
    let last = table.rows().rfind(|row| row.at(machines).is_some()).map_or(0, |row| row.index);
    let (dropped, kept): (Vec<_>, Vec<_>) =
        table.rows().partition(|&row| is_decoration(row, machines, last));
    let Some(first) = dropped.first() else { return table };
    let place = first.place();
    let text = quoted(first.cells().next().map_or("", |(_, cell)| cell.text));
    let more =
        if dropped.len() > 1 { format!(" and {} more", dropped.len() - 1) } else { String::new() };
    reader.notes.push(format!("leaving out {place} ({text}){more}, as totals, headers or footers"));
    table.select(kept.iter().map(|row| row.index))
}
