//! Aligned tables.

use std::fmt::{self, Display};

/// The side of its column that a cell is aligned to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Align {
    /// For names.
    Left,
    /// For numbers.
    Right,
}

/// A table for a terminal. It displays as a line for each row, with two spaces between columns and
/// none at the end of a line.
#[derive(Clone, Debug)]
pub struct TextTable {
    alignments: Vec<Align>,
    /// In characters.
    widths: Vec<usize>,
    rows: Vec<Vec<String>>,
}

impl TextTable {
    /// An empty table whose first columns have these alignments. The last one holds for all further
    /// columns too.
    pub fn new(alignments: &[Align]) -> Self {
        Self { alignments: alignments.to_vec(), widths: Vec::new(), rows: Vec::new() }
    }

    /// An empty table with names in its first column, and numbers in the others.
    pub fn of_numbers() -> Self {
        Self::new(&[Align::Left, Align::Right])
    }

    /// Makes a column, counted from 0, at least `width` characters wide.
    pub fn widen(&mut self, column: usize, width: usize) {
        if self.widths.len() <= column {
            self.widths.resize(column + 1, 0);
        }
        self.widths[column] = self.widths[column].max(width);
    }

    /// Adds a row below the others. A header is a row like any other.
    pub fn push(&mut self, cells: impl IntoIterator<Item = impl Into<String>>) {
        let row: Vec<String> = cells.into_iter().map(Into::into).collect();
        for (column, cell) in row.iter().enumerate() {
            self.widen(column, cell.chars().count());
        }
        self.rows.push(row);
    }

    fn alignment(&self, column: usize) -> Align {
        let stated = self.alignments.get(column).or(self.alignments.last());
        stated.copied().unwrap_or(Align::Left)
    }
}

impl Display for TextTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for row in &self.rows {
            let mut cells = Vec::new();
            for (column, cell) in row.iter().enumerate() {
                // A format's own width panics above 65,535, and a name may be longer.
                let padding = " ".repeat(self.widths[column] - cell.chars().count());
                cells.push(match self.alignment(column) {
                    Align::Left => format!("{cell}{padding}"),
                    Align::Right => format!("{padding}{cell}"),
                });
            }
            writeln!(f, "{}", cells.join("  ").trim_end())?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::{Align, TextTable};

    fn two_rows(alignments: &[Align]) -> TextTable {
        let mut table = TextTable::new(alignments);
        table.push(["Säge", "7", "x"]);
        table.push(["a", "120", "yz"]);
        table
    }

    #[test]
    fn columns_are_as_wide_as_their_longest_cell_in_characters() {
        assert_eq!(two_rows(&[Align::Left]).to_string(), "Säge  7    x\na     120  yz\n");
    }

    #[test]
    fn the_last_alignment_holds_for_further_columns() {
        let table = two_rows(&[Align::Left, Align::Right]);
        assert_eq!(table.to_string(), "Säge    7   x\na     120  yz\n");
    }

    #[test]
    fn a_column_can_be_widened_but_not_narrowed() {
        let mut table = two_rows(&[Align::Right, Align::Left]);
        table.widen(0, 6);
        table.widen(1, 1);
        assert_eq!(table.to_string(), "  Säge  7    x\n     a  120  yz\n");
    }
}
