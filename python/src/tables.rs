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
        let (name, (titles, rows)) = match self {
            Self::File(path) => return Ok(path.into()),
            Self::Bytes(name, bytes) => return Ok(Source::Bytes(name, bytes.to_vec())),
            Self::Rows(name, table) => (name, table),
        };
        let field = |cell| {
            Ok(match cell {
                None => Field::Blank,
                Some(Cell::Number(number)) => Field::Number(number),
                Some(Cell::Text(text)) => Field::Text(text.into()),
                Some(Cell::Date(text, true)) => Field::Moment(parsed(&name, &text)?),
                Some(Cell::Date(text, false)) => Field::Date(parsed(&name, &text)?),
            })
        };
        let rows = rows.into_iter().map(|row| row.into_iter().map(field).collect());
        let rows = Rows::new(titles, rows.collect::<PyResult<_>>()?);
        Ok(Source::Rows(name, rows))
    }
}

pub fn table(Rows { titles, rows, .. }: Rows) -> Table {
    let cell = |field| match field {
        Field::Number(number) => Some(Cell::Number(number)),
        Field::Text(text) => Some(Cell::Text(text.into_owned())),
        Field::Moment(moment) => Some(Cell::Date(moment.to_string(), true)),
        Field::Date(moment) => Some(Cell::Date(moment.to_string(), false)),
        _ => None,
    };
    (titles, rows.into_iter().map(|row| row.into_iter().map(cell).collect()).collect())
}
