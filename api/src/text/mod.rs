//! Plain text for people.
//!
//! | Module | Job |
//! | --- | --- |
//! | `phrases` | Plurals, lists, dates, units, and the names of jobs and machines |
//! | `table` | [`TextTable`]: aligned columns |

mod phrases;
mod table;

pub use phrases::count;
pub(crate) use phrases::{date, date_or_time, duration, job_name, list, machine_name, with_unit};
pub use table::{Align, TextTable};
