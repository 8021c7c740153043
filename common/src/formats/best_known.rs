//! A table of best known values.

use std::collections::HashMap;
use std::path::Path;

use super::error::{Problem, quoted};
use super::table::{self, Column, Marks, Need};
use super::{ReadError, source};

const COLUMNS: [Column; 3] = [
    Column { name: "set", need: Need::Optional, synonyms: &[] },
    Column { name: "name", need: Need::Required, synonyms: &["instance", "file"] },
    Column {
        name: "best_known",
        need: Need::Required,
        synonyms: &["bestknown upperbound", "optimum"],
    },
];

/// Reads a table with the columns `name` and `best_known`: each instance's best known value, in
/// that instance's own unit. With a column `set` each is also there as `set/name`, and a name that
/// sets give different values is there only in that form.
pub fn read_best_known(path: &Path) -> Result<HashMap<String, f64>, ReadError> {
    let (name, bytes) = source::read(path, source::MAX_BYTES)?;
    parse(&bytes).map_err(|problem| problem.in_source(&name))
}

fn parse(bytes: &[u8]) -> Result<HashMap<String, f64>, Problem> {
    let (mut rows, mut marks) = (Vec::new(), Marks::default());
    let table = table::read(&source::content(bytes)?, &COLUMNS, &mut |row| {
        let (set, name) = (row.text("set")?.map(str::to_owned), row.name("name")?.to_owned());
        rows.push((row.place, set, name, row.number("best_known", &mut marks)?));
        Ok(())
    })?;
    let (mut values, mut bare) = (HashMap::new(), HashMap::new());
    for (place, set, name, number) in rows {
        let number = marks.settle(&table, place, number)?;
        let value = number.to_string().parse().ok().filter(|&value: &f64| value >= 0.0);
        let value = value.ok_or_else(|| place.problem(format!("{number} is negative")))?;
        let key = set.map_or_else(|| name.clone(), |set| format!("{set}/{name}"));
        if values.insert(key, value).is_some_and(|other| other != value) {
            return Err(place.problem(format!("{} has another value above", quoted(&name))));
        }
        let agreed = bare.entry(name).or_insert(Some(value));
        *agreed = agreed.filter(|&other| other == value);
    }
    values.extend(bare.into_iter().filter_map(|(name, value)| Some((name, value?))));
    Ok(values)
}
