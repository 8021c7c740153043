//! Writes the table with a row per operation that a wide layout stands for.

use jssp_core::InvalidInstance;

use super::table::vocabulary::{JOB, PRODUCT};
use super::table::{Per, Row, Table, Title, has};
use crate::cells::{Cell, Grid};
use crate::messages::Problem;

/// A table with a row per operation, while it is being written.
pub struct LongTable<'a> {
    from: &'a Table,
    /// The columns that each new row takes from its old one.
    kept: Vec<usize>,
    grid: Grid,
}

impl<'a> LongTable<'a> {
    /// The `used` columns are replaced by new ones, and the others are kept.
    pub fn new(from: &'a Table, used: &[usize]) -> Self {
        let kept = (0..from.titles.len()).filter(|column| !used.contains(column)).collect();
        Self { from, kept, grid: Grid::default() }
    }

    /// Adds a row: the kept cells of an old `row`, and then the `new` ones.
    pub fn push(&mut self, row: Row, new: &[Option<Cell>]) -> Result<(), Problem> {
        let cells = self.kept.iter().map(|&column| row.at(column)).chain(new.iter().copied());
        for (position, cell) in cells.enumerate() {
            if let Some(cell) = cell {
                self.grid.push(position, cell);
            }
        }
        self.grid.end_row(row.place());
        if self.grid.is_full() { Err(row.problem(InvalidInstance::TooLarge)) } else { Ok(()) }
    }

    /// The first column is called `job`, unless some title says which is the job.
    pub fn finish(self, new: &[&str], layout: &str) -> Table {
        let titles = &self.from.titles;
        let mut all: Vec<_> = self.kept.iter().map(|&column| &*titles[column].text).collect();
        if !has(titles, JOB, &[]) && !has(titles, PRODUCT, &[]) && !all.is_empty() {
            all[0] = "job";
        }
        all.extend(new);
        let mut table = self.from.reshaped(&all, self.grid);
        table.description = format!("{}, {layout}", table.description);
        table
    }
}

pub fn has_number(title: &Title) -> bool {
    title.words.iter().any(|word| word.starts_with(|c: char| c.is_ascii_digit()))
}

/// The title of a column of times, with the unit that `like` names.
pub fn time_title(like: &Title) -> String {
    let unit = like.unit.map(|unit| format!(" ({unit})")).unwrap_or_default();
    format!("{}{unit}", if like.per == Per::Pieces(1) { "time per piece" } else { "duration" })
}
