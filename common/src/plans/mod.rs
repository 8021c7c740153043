//! Plans as files and as tables in memory.
//!
//! | Module | Job |
//! | --- | --- |
//! | `write` | Writes a plan as CSV or JSON |
//! | `rows` | A plan as rows, with the extra columns of its shop's tables |
//! | `schedule_file` | [`ScheduleFile`]: what a plan's file says |
//! | `from_json`, `from_table` | The operations of a plan in each kind of file |
//! | `read` | Reads a plan, and turns its times and dates into ticks |
//! | `start_date` | The date at which a plan's time 0 lies |

mod from_json;
mod from_table;
mod read;
mod rows;
mod schedule_file;
mod start_date;
mod write;

pub use from_table::PLAN_SHEET;
pub use schedule_file::ScheduleFile;
pub use write::spreadsheet_text;
