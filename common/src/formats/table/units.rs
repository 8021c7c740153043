//! Columns that give each row a unit. Times are never converted, so all must agree.

use std::collections::BTreeMap;

use super::header::unit_of;
use super::{Header, Row};
use crate::formats::error::{Place, Problem};

/// A unit of time, and the first row that names it.
#[derive(Clone, Copy)]
struct Mention {
    unit: &'static str,
    place: Place,
    /// `m` may be the metres of a quantity.
    is_sure: bool,
}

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
                && let word = cell.text.to_lowercase()
                && let Some(unit) = unit_of(word.trim_end_matches('.'))
            {
                let mention = Mention { unit, place: row.place, is_sure: word != "m" };
                let Mention { unit: other, place, .. } = *first.get_or_insert(mention);
                if other != unit {
                    let cause =
                        format!("this row is in {unit}, but {place} in {other}: use one unit");
                    return Err(row.place.problem(cause));
                }
            }
        }
        Ok(())
    }

    /// The unit on which the rows, as far as they speak of `columns`, agree with the `known` one.
    pub fn of(
        &self,
        header: &Header,
        columns: &[&str],
        mut known: Option<&'static str>,
    ) -> Result<Option<&'static str>, Problem> {
        for (&position, &mention) in self.0.iter().flatten() {
            if let Some(Mention { unit, place, is_sure: true }) = mention
                && header.gives_unit_of(position, columns)
                && let other = *known.get_or_insert(unit)
                && other != unit
            {
                let cause = format!("this row is in {unit}, other times in {other}: use one unit");
                return Err(place.problem(cause));
            }
        }
        Ok(known)
    }
}
