//! Workbooks in the xlsx format.
//!
//! | Module | Job |
//! | --- | --- |
//! | `writer` | Writes tables as sheets |
//! | `plan` | A plan's operations, its jobs, and a work list for each machine |
//! | `example` | [`template`]: a filled example of every sheet that a shop can have |

mod example;
mod plan;
mod writer;

pub use example::template;
pub use plan::fits_workbook;
pub(crate) use plan::plan_workbook;
