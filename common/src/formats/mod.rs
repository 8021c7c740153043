//! Shops, downtime and schedules in the files that people have.
//!
//! | Module | Job |
//! | --- | --- |
//! | `shop` | [`Shop`]: an instance with its labels and its unit of time |
//! | `builder` | [`ShopBuilder`]: a shop by name, with every rule |
//! | `labels` | [`Label`]: what files call jobs and machines |
//! | `decimal` | [`Decimal`]: times as people write them, kept exactly |
//! | `amount` | [`Unit`]s, and times that stay exact when they change theirs |
//! | `clock` | [`LocalTime`]: dates and times of day |
//! | `options` | [`ReadOptions`]: what to read, and what a user can say about it |
//! | `reading` | [`read_shop`]: which format a file has, and which instance is meant |
//! | `error` | [`ReadError`] |
//! | `source` | From a path to bytes, and from bytes to text: [`read_text`] |
//! | `directory` | [`shop_files`] |
//! | `draft` | A shop while it is being read |
//! | `lines` | Lines of numbers, for `standard` and `matrices` |
//! | `standard` | The standard text format |
//! | `fjs` | The flexible format |
//! | `shop_file` | jssp's own JSON, with every rule |
//! | `matrices` | Taillard's two matrices |
//! | `json` | The JSON of JSPLib and of job-shop-lib |
//! | `minizinc`, `numpy` | MiniZinc's data, and L2D's arrays |
//! | `instances` | Files of many instances |
//! | `table` | CSV, TSV, xlsx and rows in memory: their cells, titles, numbers and dates |
//! | `planner` | A shop from tables: operations, orders, machines and changeovers |
//! | `shifts` | Calendars, which make breaks |
//! | `downtime` | [`Shop::read_downtime`] |
//! | `best_known` | [`read_best_known`] |
//! | `export` | Schedules, written as CSV and JSON |
//! | `rows` | Schedules as [`Rows`], with their shops' other columns |
//! | `schedules` | Schedules, read as a [`ScheduleFile`] |

mod amount;
mod best_known;
mod builder;
mod clock;
mod decimal;
mod directory;
mod downtime;
mod draft;
mod error;
mod export;
mod fjs;
mod instances;
mod json;
mod labels;
mod lines;
mod matrices;
mod minizinc;
mod numpy;
mod options;
mod plan_start;
mod planner;
mod reading;
mod rows;
mod schedules;
mod shifts;
mod shop;
mod shop_file;
mod source;
mod standard;
mod table;

pub use amount::Unit;
pub use best_known::read_best_known;
pub use builder::{InvalidShop, JobBuilder, OperationBuilder, ShopBuilder};
pub use clock::{DateOrder, InvalidLocalTime, LocalTime};
pub use decimal::{Decimal, InvalidDecimal};
pub use directory::shop_files;
pub use error::ReadError;
pub use export::spreadsheet_text;
pub use labels::Label;
pub use options::{Column, Dialect, Field, ReadOptions, Rows, Setting, Source};
pub use reading::{parse_shop, read_shop};
pub use schedules::{PLAN_SHEET, ScheduleFile};
pub use shop::Shop;
pub use source::{read_bytes, read_text};
pub use standard::write_standard;

crate::internal::named_enum! {
    /// A way of writing a shop down.
    InputFormat, "input format" {
        /// `jobs machines`, then a line of `machine duration` pairs for each job.
        Standard = "standard",
        /// A matrix of durations, then one of machines.
        Taillard = "taillard",
        /// `jssp-shop`, or the JSON of JSPLib or of job-shop-lib.
        Json = "json",
        /// CSV, TSV or xlsx with a row per operation.
        Table = "table",
        /// Like the standard format, with a choice of machines for each operation.
        Fjs = "fjs",
    }
}
