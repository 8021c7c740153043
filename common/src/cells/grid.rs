//! Cells in memory, at twelve bytes each beside their text.

use std::sync::Arc;

use jssp_core::{InvalidInstance, MAX_OPERATIONS};

use crate::input::MAX_BYTES;
use crate::messages::{Place, Problem};
use crate::shop::{Field, Rows, SIGNIFICANT_DIGITS};

/// The most columns that a worksheet can have.
pub const MAX_COLUMNS: usize = 16_384;

/// What a cell holds, as far as its file says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Text,
    /// A number, written with a decimal point and no grouping.
    Number,
    /// A date, written as `2026-03-06` or `2026-03-06T14:00:00`.
    Date,
    /// A time of day or a duration, as `26:30:00`.
    Clock,
    /// A formula's error, such as `#REF!`.
    Error,
    /// A formula without its result.
    Uncalculated,
}

/// A cell that is not blank, without its padding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell<'a> {
    pub text: &'a str,
    pub kind: Kind,
}

impl<'a> Cell<'a> {
    pub fn text(text: &'a str) -> Self {
        Self { text: unpadded(text), kind: Kind::Text }
    }

    /// Whether it is a dash, or another way to write that there is nothing.
    pub fn is_nothing(self) -> bool {
        const WORDS: [&str; 10] =
            ["n/a", "na", "n.a.", "n.a", "none", "null", "nil", "nan", "nat", "not applicable"];
        let text = self.text.trim_matches(['(', ')', '<', '>', '[', ']']);
        text.chars().all(|c| matches!(c, '-' | '–' | '—' | '−' | '_' | '/' | ' '))
            || WORDS.iter().any(|word| word.eq_ignore_ascii_case(text))
    }
}

/// Text without the spaces around it, including those of no width.
pub fn unpadded(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}'))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct StoredCell {
    /// Where its text begins in the grid's; or, if `length` is 0, the number of a shared string.
    start: u32,
    length: u32,
    /// Its column in the file, from 0.
    position: u16,
    kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct StoredRow {
    place: Place,
    /// The index after that of its last cell.
    end: u32,
}

/// The rows of a sheet that are not blank.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Grid {
    text: String,
    /// A workbook's shared strings, which are not copied for each cell that shows one.
    shared: Arc<Vec<String>>,
    cells: Vec<StoredCell>,
    rows: Vec<StoredRow>,
    /// Whether a date's serial number counts from 1904.
    pub counts_from_1904: bool,
    /// How many of the rows are hidden in their worksheet.
    pub hidden_rows: usize,
}

impl Grid {
    /// An empty grid whose cells may show these shared strings.
    pub fn sharing(shared: Arc<Vec<String>>) -> Self {
        Self { shared, ..Self::default() }
    }

    /// A table in memory, with its titles as the first row.
    pub fn of_rows(table: &Rows) -> Result<Self, Problem> {
        if table.rows.len() > MAX_OPERATIONS {
            return Err(Problem::new(InvalidInstance::TooLarge));
        }
        let mut grid = Self::default();
        let titles: Vec<_> = table.titles.iter().map(|title| Field::Text(title.into())).collect();
        for (number, row) in (0..).zip([&titles].into_iter().chain(&table.rows)) {
            let place = if number == 0 { Place::Whole } else { Place::Row(number) };
            if row.len() > titles.len().min(MAX_COLUMNS) || grid.is_full() {
                return Err(
                    place.problem("the row is longer than the header, or the table too large")
                );
            }
            for (position, field) in row.iter().enumerate() {
                let (text, kind) = match field {
                    Field::Text(text) => (unpadded(text).to_owned(), Kind::Text),
                    Field::Number(number) if !number.is_nan() => (as_shown(*number), Kind::Number),
                    Field::Moment(moment) => (moment.to_string(), Kind::Date),
                    Field::Date(moment) => (moment.date_text(), Kind::Date),
                    Field::Number(_) | Field::Blank => continue,
                };
                grid.push(position, Cell { text: &text, kind });
            }
            grid.end_row(place);
        }
        Ok(grid)
    }

    /// Whether a grid that is made of others has grown beyond what a file could hold.
    pub fn is_full(&self) -> bool {
        self.text.len() + self.cells.len() > MAX_BYTES as usize || self.rows.len() > MAX_OPERATIONS
    }

    /// Adds a cell to the right of the open row's others.
    pub fn push(&mut self, position: usize, Cell { text, kind }: Cell) {
        if !text.is_empty() {
            let (start, length) = (self.text.len() as u32, text.len() as u32);
            self.cells.push(StoredCell { start, length, position: position as u16, kind });
            self.text.push_str(text);
        }
    }

    /// [`Self::push`] for a shared string, if there is one of this number.
    pub fn push_shared(&mut self, position: usize, number: u32) -> Option<()> {
        if !self.shared.get(number as usize)?.is_empty() {
            let position = position as u16;
            self.cells.push(StoredCell { start: number, length: 0, position, kind: Kind::Text });
        }
        Some(())
    }

    /// Ends the open row, which is left out if it has no cells.
    pub fn end_row(&mut self, place: Place) {
        let end = self.cells.len() as u32;
        if end > self.rows.last().map_or(0, |row| row.end) {
            self.rows.push(StoredRow { place, end });
        }
    }

    /// The number that the next cell will have, for [`Self::mark`].
    pub fn next_cell(&self) -> usize {
        self.cells.len()
    }

    /// Changes the kind of a cell that has been added.
    pub fn mark(&mut self, cell: usize, kind: Kind) {
        self.cells[cell].kind = kind;
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn place(&self, row: usize) -> Place {
        self.rows[row].place
    }

    fn stored(&self, row: usize) -> &[StoredCell] {
        let start = row.checked_sub(1).map_or(0, |before| self.rows[before].end);
        &self.cells[start as usize..self.rows[row].end as usize]
    }

    fn view(&self, &StoredCell { start, length, kind, .. }: &StoredCell) -> Cell<'_> {
        let (start, length) = (start as usize, length as usize);
        let text =
            if length == 0 { &self.shared[start] } else { &self.text[start..start + length] };
        Cell { text, kind }
    }

    /// A row's cells, each with its position in the file's row.
    pub fn cells(&self, row: usize) -> impl Iterator<Item = (usize, Cell<'_>)> + Clone {
        self.stored(row).iter().map(|cell| (cell.position.into(), self.view(cell)))
    }

    pub fn cell(&self, row: usize, position: usize) -> Option<Cell<'_>> {
        let cells = self.stored(row);
        let found = cells.binary_search_by_key(&position, |cell| cell.position.into());
        found.ok().map(|index| self.view(&cells[index]))
    }
}

/// A number as a spreadsheet shows it: 1.1 for 1.1000000000000001.
pub fn as_shown(number: f64) -> String {
    if number.fract() == 0.0 {
        return number.to_string();
    }
    let decimals = SIGNIFICANT_DIGITS - 1;
    let rounded = format!("{number:.decimals$e}").parse().unwrap_or(number);
    rounded.to_string()
}
