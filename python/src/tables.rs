//! Files and tables, in both directions.

use std::path::PathBuf;

use jssp_common::formats::{Field, Rows, Source};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::errors::parsed;

/// A cell as the package has it. A date is its ISO text, and whether that has a time of day.
#[derive(FromPyObject, IntoPyObject)]
pub enum Cell {
    Number(f64),
    Text(String),
    Date(String, bool),
}

/// The titles, and the rows.
pub type Table = (Vec<String>, Vec<Vec<Option<Cell>>>);

/// A path, or a name with a file's content or with a table.
#[derive(FromPyObject)]
pub enum Input {
    File(PathBuf),
    Bytes(String, PyBackedBytes),
    Rows(String, Table),
}

impl Input {
    pub fn source(self) -> PyResult<Source> {
        match self {
            Self::File(path) => Ok(path.into()),
            Self::Bytes(name, bytes) => Ok(Source::Bytes(name, bytes.to_vec())),
            Self::Rows(name, table) => {
                let rows = table_from_python(&name, table)?;
                Ok(Source::Rows(name, rows))
            }
        }
    }
}

/// An error calls the table by its `name`.
fn table_from_python(name: &str, (titles, rows): Table) -> PyResult<Rows<'static>> {
    let mut converted = Vec::with_capacity(rows.len());
    for row in rows {
        let mut fields = Vec::with_capacity(row.len());
        for cell in row {
            fields.push(match cell {
                None => Field::Blank,
                Some(Cell::Number(number)) => Field::Number(number),
                Some(Cell::Text(text)) => Field::Text(text.into()),
                Some(Cell::Date(text, true)) => Field::Moment(parsed(name, &text)?),
                Some(Cell::Date(text, false)) => Field::Date(parsed(name, &text)?),
            });
        }
        converted.push(fields);
    }
    Ok(Rows::new(titles, converted))
}

pub fn table_to_python(Rows { titles, rows, .. }: Rows) -> Table {
    let cell = |field| match field {
        Field::Number(number) => Some(Cell::Number(number)),
        Field::Text(text) => Some(Cell::Text(text.into_owned())),
        Field::Moment(moment) => Some(Cell::Date(moment.to_string(), true)),
        Field::Date(moment) => Some(Cell::Date(moment.to_string(), false)),
        _ => None,
    };
    (titles, rows.into_iter().map(|row| row.into_iter().map(cell).collect()).collect())
}
