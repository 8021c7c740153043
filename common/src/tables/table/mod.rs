//! Tables with a header, from delimited text, a workbook or memory: what shops, calendars and
//! schedules have in common.
//!
//! | Module | Job |
//! | --- | --- |
//! | `sheet` | A file's sheets, and the rows of each that may be its header |
//! | `title` | What a column's title says |
//! | `words` | The words of a title, spelled in full |
//! | `vocabulary` | The titles of each [`Role`] |
//! | `columns` | Which column is which |
//! | `times`, `moments` | Durations and moments, in the shop's unit |

mod columns;
mod moments;
mod sheet;
mod times;
mod title;
pub mod vocabulary;
mod words;

use std::fmt::Display;
use std::sync::Arc;

pub(crate) use columns::has;
pub(crate) use moments::{Moments, When};
pub(crate) use sheet::{Book, Sheet, header_rows};
pub(crate) use times::{Lengths, ListPlace, Timing};
pub(crate) use title::{Measure, Per, Title};
pub(crate) use vocabulary::Wanted;

use crate::cells::{Cell, DecimalMarks, Grid, Kind};
use crate::messages::{Place, Problem, quoted};
use crate::options::Role;
use crate::shop::Unit;

const MAX_NAME_BYTES: usize = 1_000;

/// Where a table is from.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Origin {
    pub file: String,
    pub sheet: Option<String>,
}

impl Origin {
    /// Says that a problem is in this file and sheet.
    pub fn claim(&self, problem: Problem) -> Problem {
        match &self.sheet {
            Some(sheet) => problem.within(&format!("{}: sheet {}", self.file, quoted(sheet))),
            None => problem.within(&self.file),
        }
    }
}

impl Display for Origin {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match &self.sheet {
            Some(sheet) => write!(f, "the sheet {}", quoted(sheet)),
            None => f.write_str(&self.file),
        }
    }
}

/// Where in the grid a table's row finds its cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct GridRow {
    own: u32,
    /// The row that names its job, which is an earlier one under a heading or a merged cell.
    of_job: u32,
}

impl GridRow {
    fn new(own: u32) -> Self {
        Self { own, of_job: own }
    }
}

/// Titles, the rows below them, and the role that each column has been given so far.
/// A column goes by the position of its title in `titles`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Table {
    pub origin: Origin,
    /// How it was read, such as `a table separated by commas`.
    pub description: String,
    pub titles: Vec<Title>,
    /// The decimal mark that goes with the kind of file.
    pub usual_mark: char,
    /// The unit that a line above the header gives all times, as in `Times in minutes`.
    pub caption_unit: Option<Unit>,
    header: Place,
    grid: Arc<Grid>,
    rows: Vec<GridRow>,
    roles: Vec<(Role, usize)>,
}

impl Table {
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn row(&self, index: usize) -> Row<'_> {
        Row { table: self, index }
    }

    pub fn rows(&self) -> impl DoubleEndedIterator<Item = Row<'_>> + Clone {
        (0..self.len()).map(|index| self.row(index))
    }

    /// A column's cells that are neither blank nor a dash.
    pub fn filled(&self, column: usize) -> impl Iterator<Item = Cell<'_>> + Clone {
        self.rows().filter_map(move |row| row.at(column)).filter(|cell| !cell.is_nothing())
    }

    /// Whether a column has any cell that is neither blank nor a dash.
    pub fn has_values(&self, column: usize) -> bool {
        self.filled(column).next().is_some()
    }

    /// The same table with only these rows.
    pub fn select(&self, rows: impl IntoIterator<Item = usize>) -> Self {
        Self {
            origin: self.origin.clone(),
            description: self.description.clone(),
            titles: self.titles.clone(),
            grid: self.grid.clone(),
            rows: rows.into_iter().map(|row| self.rows[row]).collect(),
            roles: self.roles.clone(),
            ..*self
        }
    }

    /// A table from the same place with other titles and cells.
    pub fn reshaped(&self, titles: &[&str], grid: Grid) -> Self {
        Self {
            titles: titles.iter().enumerate().map(|(at, text)| Title::new(at, text)).collect(),
            rows: (0..grid.len() as u32).map(GridRow::new).collect(),
            grid: grid.into(),
            roles: Vec::new(),
            ..self.select([])
        }
    }

    /// Makes a row take what it does not say of its job from an earlier one.
    pub fn continue_from(&mut self, row: usize, earlier: usize) {
        self.rows[row].of_job = self.rows[earlier].of_job;
    }

    /// A column's title, as a message shows it.
    pub fn quoted(&self, column: usize) -> String {
        quoted(&self.titles[column].text)
    }

    /// A fault of the header.
    pub fn problem(&self, cause: impl Display) -> Problem {
        self.origin.claim(self.header.problem(cause))
    }

    pub fn hidden_rows(&self) -> usize {
        self.grid.hidden_rows
    }
}

/// A row below the header that is not blank.
#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    pub table: &'a Table,
    pub index: usize,
}

impl<'a> Row<'a> {
    pub fn place(self) -> Place {
        self.table.grid.place(self.table.rows[self.index].own as usize)
    }

    pub fn problem(self, cause: impl Display) -> Problem {
        self.table.origin.claim(self.place().problem(cause))
    }

    /// Whether it takes its job from an earlier row.
    pub fn continues(self) -> bool {
        let GridRow { own, of_job } = self.table.rows[self.index];
        own != of_job
    }

    /// Its cells that are not blank, each with its position in the file's row.
    pub fn cells(self) -> impl Iterator<Item = (usize, Cell<'a>)> + Clone {
        self.table.grid.cells(self.table.rows[self.index].own as usize)
    }

    /// Its cell in a column, whatever that holds.
    pub fn at(self, column: usize) -> Option<Cell<'a>> {
        let Table { grid, rows, titles, roles, .. } = self.table;
        let GridRow { own, of_job } = rows[self.index];
        let position = titles[column].position;
        if let Some(cell) = grid.cell(own as usize, position) {
            return Some(cell);
        }
        let inherits =
            of_job != own && roles.iter().any(|&(role, at)| at == column && role.is_of_job());
        if inherits { grid.cell(of_job as usize, position) } else { None }
    }

    /// Its cell in a column, unless that is blank or a dash.
    pub fn filled(self, column: usize) -> Option<Cell<'a>> {
        self.at(column).filter(|cell| !cell.is_nothing())
    }

    /// Its cell in a column that is used as the `role`, unless that holds no usable value.
    pub fn usable(self, column: usize, role: Role) -> Result<Option<Cell<'a>>, Problem> {
        let cell = self.at(column);
        let what = match cell.map(|cell| cell.kind) {
            Some(Kind::Error) => "a formula's error",
            Some(Kind::Uncalculated) => {
                "a formula with no result, as it was never calculated: \
                 open and save the file in a spreadsheet"
            }
            _ => return Ok(cell),
        };
        Err(self.problem(format!("the {role} is {what}")))
    }

    pub fn get(self, role: Role) -> Result<Option<Cell<'a>>, Problem> {
        self.table.column(role).map_or(Ok(None), |column| self.usable(column, role))
    }

    pub fn text(self, role: Role) -> Result<Option<&'a str>, Problem> {
        Ok(self.get(role)?.map(|cell| cell.text))
    }

    pub fn missing(self, role: Role) -> Problem {
        self.problem(format!("the {role} is missing"))
    }

    /// The name in a column that is used as the `role`, which must be there.
    pub fn name_at(self, column: usize, role: Role) -> Result<&'a str, Problem> {
        let name = self.usable(column, role)?.ok_or_else(|| self.missing(role))?.text;
        if name.len() > MAX_NAME_BYTES {
            let cause = format!("the {role} {} is over {MAX_NAME_BYTES} bytes", quoted(name));
            return Err(self.problem(cause));
        }
        Ok(name)
    }

    pub fn name(self, role: Role) -> Result<&'a str, Problem> {
        self.name_at(self.table.column(role).ok_or_else(|| self.missing(role))?, role)
    }
}

impl DecimalMarks {
    /// The decimal marks that the numbers in these columns show.
    pub fn of(table: &Table, columns: impl IntoIterator<Item = usize>) -> Self {
        let cells = columns.into_iter().flat_map(|column| table.filled(column));
        Self::of_cells(cells, table.usual_mark)
    }
}
