//! What a sweep or a single run came to. A report is made from the directory alone, so it can be
//! written at any time, even while runs are training.
//!
//! | Module | Job |
//! | --- | --- |
//! | `write` | [`write_report`]: puts the parts below together, and writes their files |
//! | `pending` | [`pending`]: what must still happen before a report is complete |
//! | `results` | A sweep's directory, read and checked |
//! | `results_csv` | `results.csv` |
//! | `reference` | What gaps are measured from |
//! | `comparison` | Every policy's gaps on one suite, to one reference |
//! | `ranking` | A comparison as a table with confidence intervals |
//! | `history` | What a run has logged in `metrics.jsonl` |
//! | `figures` | The figures, and how to add one |
//! | `page` | `report.html`, with `page.css` |

mod comparison;
mod figures;
mod history;
mod page;
mod pending;
mod ranking;
mod reference;
mod results;
mod results_csv;
mod write;

pub use pending::{Pending, pending};
pub use write::{Report, write_report};
