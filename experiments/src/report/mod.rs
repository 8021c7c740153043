//! What a sweep or a single run came to. A report is made from the directory alone, so it can be
//! written at any time, even while runs are training.
//!
//! | Module | Job |
//! | --- | --- |
//! | `write` | [`write_report`] and [`write_report_to`]: put the parts below together |
//! | `data` | [`read_results`]: the same numbers for a program, with nothing written |
//! | `pending` | [`pending`]: what must still happen before a report is complete |
//! | `results`, `stored_sweep` | A sweep's directory, read and checked; and its label among several |
//! | `history` | What a run has logged in `metrics.jsonl` |
//! | `pairing` | The instances that several sweeps share |
//! | `scoreboard` | Every policy's value on every instance of the report |
//! | `rows` | `results.csv` |
//! | `reference` | What gaps are measured from |
//! | `comparison` | Every policy's gaps on one suite, to one reference |
//! | `ranking`, `baseline` | A comparison in order, with differences from other variants |
//! | `figures`, `tables` | The figures, and how to add one; the tables, in each of their formats |
//! | `printed` | The report as plain text |
//! | `sections`, `page` | What `report.html` holds, and its markup, with `page.css` |
//! | `destination` | Where a report may be written, and its files |

mod baseline;
mod comparison;
mod data;
mod destination;
mod figures;
mod history;
mod page;
mod pairing;
mod pending;
mod printed;
mod ranking;
mod reference;
mod results;
mod rows;
mod scoreboard;
mod sections;
mod stored_sweep;
mod tables;
mod write;

pub use data::{Interval, RankedPolicy, SweepResults, read_results};
pub use pending::{Pending, pending};
pub use rows::ResultRow;
pub use write::{Report, write_report, write_report_to};
