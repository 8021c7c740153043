//! Tables with a header, from delimited text or a workbook: what shops, downtime and schedules
//! have in common.
//!
//! | Module | Job |
//! | --- | --- |
//! | `delimited` | Rows from CSV and TSV |
//! | `workbook` | Rows from xlsx |
//! | `package` | The zipped XML parts of a workbook, within limits |
//! | `header` | Which column is which |
//! | `numbers` | Decimal commas and digit grouping |
//! | `units` | Rows that disagree on their unit of time |

mod delimited;
mod header;
mod numbers;
mod package;
mod units;
mod workbook;

use std::borrow::Cow;

pub(super) use header::{Column, Header, Need};
pub(super) use numbers::{Marks, Written};

use super::error::{Place, Problem, quoted};
use super::source::Content;
use units::Units;

/// The header is among this many first rows that are not blank.
const HEADER_ROWS: usize = 50;

/// As in a worksheet.
const MAX_COLUMNS: usize = 16_384;

const MAX_NAME_BYTES: usize = 1_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Text,
    /// A worksheet's number, which has a decimal point and no grouping.
    Number,
    /// A worksheet's cell that holds no usable value, and why.
    Unusable(&'static str),
}

/// A cell that is not blank, without its padding.
struct Cell<'a> {
    column: usize,
    text: Cow<'a, str>,
    kind: Kind,
}

fn unpadded(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}'))
}

/// A row below the header that is not blank. Columns go by their [`Column::name`].
pub(super) struct Row<'a> {
    pub place: Place,
    pub header: &'a Header,
    cells: &'a [Cell<'a>],
}

impl Row<'_> {
    fn cell(&self, column: &str) -> Result<Option<&Cell<'_>>, Problem> {
        let position = self.header.position(column);
        match self.cells.iter().find(|cell| Some(cell.column) == position) {
            Some(Cell { kind: Kind::Unusable(what), .. }) => {
                Err(self.place.problem(format!("the {column} is {what}")))
            }
            cell => Ok(cell),
        }
    }

    fn missing(&self, column: &str) -> Problem {
        self.place.problem(format!("the {column} is missing"))
    }

    pub fn text(&self, column: &str) -> Result<Option<&str>, Problem> {
        Ok(self.cell(column)?.map(|cell| &*cell.text))
    }

    pub fn name(&self, column: &str) -> Result<&str, Problem> {
        let name = self.text(column)?.ok_or_else(|| self.missing(column))?;
        if name.len() > MAX_NAME_BYTES {
            let cause = format!("the {column} {} is over {MAX_NAME_BYTES} bytes", quoted(name));
            return Err(self.place.problem(cause));
        }
        Ok(name)
    }

    pub fn optional(&self, column: &str, marks: &mut Marks) -> Result<Option<Written>, Problem> {
        let number = self.cell(column)?.map(|cell| marks.read(cell)).transpose();
        number.map_err(|error| self.place.problem(format!("the {column} {error}")))
    }

    pub fn number(&self, column: &str, marks: &mut Marks) -> Result<Written, Problem> {
        self.optional(column, marks)?.ok_or_else(|| self.missing(column))
    }
}

/// A table whose rows have all been visited.
pub(super) struct Table {
    pub header: Header,
    /// The decimal mark that goes with the kind of file.
    pub usual_mark: char,
    pub notes: Vec<String>,
    units: Units,
}

impl Table {
    fn new(header: Header, usual_mark: char, notes: Vec<String>) -> Self {
        Self { header, usual_mark, notes, units: Units::default() }
    }

    /// The unit of time of `columns`, on which titles and rows must agree with the `known` one.
    pub fn unit(
        &self,
        columns: &[&str],
        known: Option<&'static str>,
    ) -> Result<Option<&'static str>, Problem> {
        let mut known = self.header.unit(columns, known)?;
        for (_, (unit, place)) in self.units.of(&self.header, columns) {
            let other = *known.get_or_insert(unit);
            if other != unit {
                let cause = format!("this row is in {unit}, other times in {other}: use one unit");
                return Err(place.problem(cause));
            }
        }
        Ok(known)
    }

    /// The titles under which neither a column nor the unit of the `times` was found.
    pub fn unused(&self, times: &[&str]) -> impl Iterator<Item = &str> {
        let units: Vec<_> = self.units.of(&self.header, times).map(|(at, _)| at).collect();
        self.header.others().filter(move |(at, _)| !units.contains(at)).map(|(_, title)| title)
    }
}

type Visit<'a> = &'a mut dyn FnMut(&Row) -> Result<(), Problem>;

/// Finds the header that has the `columns`, and visits each row below it.
pub(super) fn read(
    content: &Content,
    columns: &'static [Column],
    visit: Visit,
) -> Result<Table, Problem> {
    let mut units = Units::default();
    let visit: Visit = &mut |row| units.agree(row).and_then(|()| visit(row));
    let table = match content {
        Content::Workbook(bytes) => workbook::read(bytes, columns, visit),
        Content::Text(text) => delimited::read(&text.text, columns, visit),
    }?;
    Ok(Table { units, ..table })
}

/// Whether a text has a header with the `columns`.
pub(super) fn has_header(text: &str, columns: &'static [Column]) -> bool {
    delimited::find_header(text, columns).is_ok()
}
