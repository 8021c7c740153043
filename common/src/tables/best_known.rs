//! A table of best known values.

use std::collections::HashMap;
use std::path::Path;

use super::table::vocabulary::{BEST_KNOWN, NAME, SET};
use super::table::{Book, has};
use crate::cells::DecimalMarks;
use crate::input::Source;
use crate::messages::{Dialect, Problem, ReadError, quoted};
use crate::options::Role;

/// Reads a table with the columns `name` and `best_known`: each instance's best known value, in
/// that instance's own unit. With a column `set` each is also there as `set/name`, and a name that
/// sets give different values is there only in that form.
pub fn read_best_known(path: &Path) -> Result<HashMap<String, f64>, ReadError> {
    let source = Source::from(path);
    parse(&source).map_err(|problem| problem.in_source(&source.name()))
}

fn parse(source: &Source) -> Result<HashMap<String, f64>, Problem> {
    let book = Book::open(source)?;
    let needed = [NAME, BEST_KNOWN];
    let table = book.only_table(|titles| needed.iter().all(|&wanted| has(titles, wanted, &[])))?;
    let mut table = table.ok_or_else(|| book.lacking(&needed, &[]))?;
    for wanted in [SET, NAME, BEST_KNOWN] {
        table.pick(wanted, Dialect::default(), |_, _| true)?;
    }
    let marks = DecimalMarks::of(&table, table.column(Role::BestKnown));
    let mut values = HashMap::new();
    // Each name without its set, and its value while all sets agree on that.
    let mut bare_names: HashMap<String, Option<f64>> = HashMap::new();
    for row in table.rows() {
        let name = row.name(Role::Name)?;
        let cell = row.get(Role::BestKnown)?.ok_or_else(|| row.missing(Role::BestKnown))?;
        let value =
            marks.number(cell).map_err(|cause| row.problem(format!("the best_known {cause}")))?;
        // Parsing the decimal's text gives the nearest float, as it would in any other program.
        let value = value.shown(9).to_string().parse().ok().filter(|&value: &f64| value >= 0.0);
        let value = value.ok_or_else(|| row.problem(format!("{} is negative", cell.text)))?;
        let key = match row.text(Role::Set)? {
            Some(set) => format!("{set}/{name}"),
            None => name.to_owned(),
        };
        if values.insert(key, value).is_some_and(|other| other != value) {
            return Err(row.problem(format!("{} has another value above", quoted(name))));
        }
        let agreed = bare_names.entry(name.to_owned()).or_insert(Some(value));
        if *agreed != Some(value) {
            *agreed = None;
        }
    }
    for (name, agreed) in bare_names {
        if let Some(value) = agreed {
            values.insert(name, value);
        }
    }
    Ok(values)
}
