//! A table of best known makespans.

use std::collections::HashMap;
use std::path::Path;

use super::error::{Problem, quoted};
use super::table::{self, Column, Marks, Need};
use super::{ReadError, source};

const COLUMNS: [Column; 2] = [
    Column { name: "name", need: Need::Required, synonyms: &["instance", "file"] },
    Column {
        name: "best_known",
        need: Need::Required,
        synonyms: &["bestknown upperbound", "optimum"],
    },
];

/// Reads a table with the columns `name` and `best_known`: each instance's best known makespan,
/// in that instance's own unit.
pub fn read_best_known(path: &Path) -> Result<HashMap<String, f64>, ReadError> {
    let (name, bytes) = source::read(path, source::MAX_BYTES)?;
    parse(&bytes).map_err(|problem| problem.in_source(&name))
}

fn parse(bytes: &[u8]) -> Result<HashMap<String, f64>, Problem> {
    let (mut rows, mut marks) = (Vec::new(), Marks::default());
    let table = table::read(&source::content(bytes)?, &COLUMNS, &mut |row| {
        rows.push((row.place, row.name("name")?.to_owned(), row.number("best_known", &mut marks)?));
        Ok(())
    })?;
    let mut makespans = HashMap::new();
    for (place, name, number) in rows {
        let number = marks.settle(&table, place, number)?;
        let makespan = number.to_string().parse().ok().filter(|&makespan: &f64| makespan > 0.0);
        let makespan =
            makespan.ok_or_else(|| place.problem(format!("{number} is not a makespan")))?;
        if makespans.insert(name.clone(), makespan).is_some_and(|other| other != makespan) {
            return Err(place.problem(format!("{} has another makespan above", quoted(&name))));
        }
    }
    Ok(makespans)
}
