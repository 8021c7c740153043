//! Columns that give each row a unit. Times are never converted, so the rows must agree.

use std::collections::BTreeMap;

use super::Row;
use super::header::unit_of;
use crate::formats::error::{Place, Problem};

/// A unit of time, and the first row that names it.
type Mention = (&'static str, Place);

/// What each column of units has said so far, once the header is known.
#[derive(Default)]
pub(super) struct Units(Option<BTreeMap<usize, Option<Mention>>>);

impl Units {
    /// Refuses a second unit of time in one column. Units of anything else do not count.
    pub fn agree(&mut self, row: &Row) -> Result<(), Problem> {
        let unseen = || row.header.unit_columns().map(|column| (column, None)).collect();
        let columns = self.0.get_or_insert_with(unseen);
        for cell in row.cells {
            if let Some(first) = columns.get_mut(&cell.column)
                && let Some(unit) = unit_of(cell.text.to_lowercase().trim_end_matches('.'))
                && let (other, place) = *first.get_or_insert((unit, row.place))
                && other != unit
            {
                let cause = format!("this row is in {unit}, but {place} in {other}: use one unit");
                return Err(row.place.problem(cause));
            }
        }
        Ok(())
    }
}
