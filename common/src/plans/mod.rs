//! Plans as files and as tables in memory.
//!
//! | Module | Job |
//! | --- | --- |
//! | `write` | Writes a plan as CSV or JSON |
//! | `rows` | A plan as rows, with the extra columns of its shop's tables |
//! | `read` | Reads a plan as a [`ScheduleFile`] |
//! | `start_date` | The date at which a plan's time 0 lies |

mod read;
mod rows;
mod start_date;
mod write;

pub use read::{PLAN_SHEET, ScheduleFile};
pub use write::spreadsheet_text;
