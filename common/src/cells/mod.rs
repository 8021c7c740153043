//! The cells of CSV files and workbooks, and the numbers and dates in them. Nothing here knows
//! what a column means.
//!
//! | Module | Job |
//! | --- | --- |
//! | `grid` | Cells in memory |
//! | `delimited` | Cells from CSV and TSV |
//! | `workbook` | Cells from xlsx |
//! | `package` | A workbook's zipped parts, inflated within limits |
//! | `styles` | Which of a workbook's numbers are dates or times |
//! | `numbers` | Decimal commas and digit grouping |
//! | `dates` | Dates and times of day as text |

pub(crate) mod dates;
pub(crate) mod delimited;
mod grid;
mod numbers;
mod package;
mod styles;
pub(crate) mod workbook;

pub use dates::InvalidLocalTime;
pub(crate) use grid::{Cell, Grid, Kind};
pub(crate) use numbers::DecimalMarks;
