//! Columns that give each row a unit. Times are never converted, so all must agree.

use std::collections::BTreeMap;

use super::header::unit_of;
use super::{Header, Row};
use crate::formats::error::{Place, Problem};

/// A unit of time, and the first row that names it.
type Mention = (&'static str, Place);

#[derive(Default)]
struct UnitColumn {
    first: Option<Mention>,
    /// Some cell is no unit of time, or is an `m` that may be metres.
    is_doubtful: bool,
}

/// What each column of units has said so far, once the header is known.
#[derive(Default)]
pub(super) struct Units(Option<BTreeMap<usize, UnitColumn>>);

impl Units {
    /// Refuses a second unit of time in one column. Units of anything else do not count.
    pub fn agree(&mut self, row: &Row) -> Result<(), Problem> {
        let unseen = || row.header.unit_columns().map(|at| (at, UnitColumn::default())).collect();
        let columns = self.0.get_or_insert_with(unseen);
        for cell in row.cells {
            let Some(column) = columns.get_mut(&cell.column) else { continue };
            let word = cell.text.to_lowercase();
            let unit = unit_of(word.trim_end_matches('.'));
            column.is_doubtful |= unit.is_none() || word == "m";
            if let Some(unit) = unit
                && let (other, place) = *column.first.get_or_insert((unit, row.place))
                && other != unit
            {
                let cause = format!("this row is in {unit}, but {place} in {other}: use one unit");
                return Err(row.place.problem(cause));
            }
        }
        Ok(())
    }

    /// The position and the content of each column that gives the unit of `columns`.
    pub fn of(&self, header: &Header, columns: &[&str]) -> impl Iterator<Item = (usize, Mention)> {
        let sure = self.0.iter().flatten().filter(|(_, column)| !column.is_doubtful);
        let relevant = sure.filter(move |&(&position, _)| header.gives_unit_of(position, columns));
        relevant.filter_map(|(&position, column)| Some((position, column.first?)))
    }
}
