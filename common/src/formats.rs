//! Shops, downtime and schedules in the files that people have.
//!
//! | To | Use |
//! | --- | --- |
//! | Read a shop | [`read_shop`], or [`ReadOptions`] to say more about the file |
//! | Build a shop by name | [`ShopBuilder`] |
//! | Write a plan | [`Shop::write_csv`], [`Shop::write_json`] or [`Shop::operation_rows`] |
//! | Read a plan back | [`Shop::read_schedule`] |

pub use crate::cells::InvalidLocalTime;
pub use crate::input::{Source, read_bytes, read_text, shop_files};
pub use crate::messages::{Dialect, ReadError, Setting};
pub use crate::options::{Column, InputFormat, ReadOptions};
pub use crate::plans::{PLAN_SHEET, ScheduleFile, spreadsheet_text};
pub use crate::reading::{parse_shop, read_shop};
pub use crate::shop::{
    DateOrder, Decimal, Field, InvalidDecimal, InvalidShop, JobBuilder, Label, LocalTime,
    OperationBuilder, Rows, Shop, ShopBuilder, Unit,
};
pub use crate::tables::read_best_known;
pub use crate::text::write_standard;
