//! The columns that link a job to earlier or later ones, and the names in their cells.

use super::Reader;
use super::table::vocabulary::{AFTER, BEFORE};
use super::table::{Row, Table};
use crate::cells::Cell;
use crate::messages::{Problem, quoted};
use crate::options::Role;

/// Marks that always stand between the names of a list.
const SURE_MARKS: &[&str] = &[",", ";", "|", "\n"];
/// Marks that may as well be part of a name, in the order in which they are tried.
const DOUBTFUL_MARKS: [&[&str]; 2] = [&["+", "&", " and "], &["/", " "]];
/// What exports write for no link.
const NO_LINK: [&str; 4] = ["0", "-1", "start", "end"];

/// A column of predecessors or of successors.
#[derive(Clone, Copy)]
pub struct LinkColumn {
    pub column: usize,
    /// It names what waits for its row, and not what its row waits for.
    pub names_later: bool,
}

/// Chooses a table's columns of links. There may be several, such as `Pred 1` and `Pred 2`.
pub fn choose(table: &mut Table) -> Vec<LinkColumn> {
    for wanted in [AFTER, BEFORE] {
        table.pick_all(wanted.0, |table, at| {
            table.titles[at].without_digits().fits(wanted) && !table.filled(at).any(Cell::is_date)
        });
    }
    let earlier =
        table.columns(Role::After).map(|column| LinkColumn { column, names_later: false });
    let later = table.columns(Role::Before).map(|column| LinkColumn { column, names_later: true });
    earlier.chain(later).collect()
}

impl LinkColumn {
    /// The names in a row's cell: its whole text if that `is_known`, or else the parts of a list.
    pub fn names<'a>(
        self,
        row: Row<'a>,
        is_known: impl Fn(&str) -> bool,
    ) -> Result<Vec<&'a str>, Problem> {
        let Some(cell) = row.usable(self.column, Role::After)? else { return Ok(Vec::new()) };
        let mut names = if is_known(cell.text) {
            vec![cell.text]
        } else {
            split(cell.text, SURE_MARKS, &is_known)
        };
        for marks in DOUBTFUL_MARKS {
            let mut finer = Vec::new();
            for name in names {
                let parts = split(name, marks, &is_known);
                if !is_known(name) && parts.iter().all(|part| is_known(part)) {
                    finer.extend(parts);
                } else {
                    finer.push(name);
                }
            }
            names = finer;
        }
        let means_none =
            |name: &str| Cell::text(name).is_nothing() || NO_LINK.contains(&&*name.to_lowercase());
        names.retain(|name| is_known(name) || !means_none(name));
        Ok(names)
    }

    /// The refusal of a name that is no job.
    pub fn unknown(self, reader: &Reader, row: Row, name: &str) -> Problem {
        let title = row.table.quoted(self.column);
        let ignore = reader.flag(Role::Ignore, row.table, self.column);
        row.problem(format!(
            "{title} names {}, which is not a job: delete it if that is done, or give {ignore}",
            quoted(name)
        ))
    }
}

/// Splits text at some marks. A part loses its brackets and quotes unless it `is_known` with them.
fn split<'a>(text: &'a str, marks: &[&str], is_known: &impl Fn(&str) -> bool) -> Vec<&'a str> {
    let mut parts = vec![text];
    for mark in marks {
        parts = parts.into_iter().flat_map(|part| part.split(mark)).collect();
    }
    for part in &mut parts {
        *part = part.trim();
        if !is_known(part) {
            *part = part.trim_matches(|c: char| c.is_whitespace() || "[]{}()'\"".contains(c));
        }
    }
    parts.retain(|part| !part.is_empty());
    parts
}
