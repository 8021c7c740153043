//! Plain text for people: plurals, dates, lists and aligned tables.

use jssp_common::Time;
use jssp_common::formats::{LocalTime, Shop};

pub(crate) const WEEKDAYS: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

/// The most items that a list shows.
const LISTED: usize = 10;

/// Such as `1 job` or `2 jobs`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Such as `Mon 2026-03-09 11:00`.
pub(crate) fn dated(moment: LocalTime) -> String {
    format!("{} {}", WEEKDAYS[moment.weekday()], moment.brief().replace('T', " "))
}

/// A moment as a date if the shop has a start, and otherwise as a time.
pub(crate) fn when(shop: &Shop, ticks: Time) -> String {
    shop.moment(ticks).map_or_else(|| shop.time(ticks).to_string(), dated)
}

/// An indented line for each of the first items.
pub(crate) fn list(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = items.len().saturating_sub(LISTED);
    let lines = items.take(LISTED).chain((more > 0).then(|| format!("and {more} more")));
    lines.map(|line| format!("\n  {line}")).collect()
}

/// A line for each row, with two spaces between columns. The first `left` columns are aligned to
/// the left, and the others to the right.
pub fn aligned(rows: &[Vec<String>], left: usize) -> String {
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let width =
        |column: usize| rows.iter().filter_map(|row| Some(row.get(column)?.chars().count())).max();
    let widths: Vec<usize> = (0..columns).filter_map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, width))| {
            // A format's own width panics above 65,535, and a name may be longer.
            let padding = " ".repeat(width - cell.chars().count());
            if column < left { format!("{cell}{padding}") } else { padding + cell }
        });
        cells.collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

#[cfg(test)]
mod tests {
    use super::aligned;

    #[test]
    fn columns_are_as_wide_as_their_longest_cell_in_characters() {
        let rows = [["Säge", "7"], ["a", "120"]].map(|row| row.map(str::to_owned).to_vec());
        assert_eq!(aligned(&rows, 1), "Säge    7\na     120\n");
        assert_eq!(aligned(&rows, 2), "Säge  7\na     120\n");
    }
}
