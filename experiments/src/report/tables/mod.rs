//! The report's tables. Each is built once, and shown as text, HTML, CSV and LaTeX.
//!
//! | Module | Job |
//! | --- | --- |
//! | `table` | [`Table`]: typed cells, and their plain text and CSV |
//! | `latex` | A table for LaTeX's booktabs package |
//! | `ranking` | Mean gaps and paired differences, with their intervals |
//! | `open_comparisons` | How many seeds would decide each difference whose interval holds 0 |
//! | `by_size` | Makespans and gaps by test size |

pub mod by_size;
mod latex;
pub mod open_comparisons;
mod ranking;
mod table;

pub use latex::latex;
pub use ranking::ranking_table;
pub use table::{Cell, Column, FOLDER, Kind, Table};
