//! A shop with its names, its unit of time and its calendar. Nothing here reads a file.
//!
//! | Module | Job |
//! | --- | --- |
//! | `named` | [`Shop`]: an instance with its labels and its unit of time |
//! | `builder` | [`ShopBuilder`]: a shop by name, with every constraint |
//! | `labels` | [`Label`]: what files call jobs and machines |
//! | `groups` | Names that stand for several machines |
//! | `extra_columns` | The columns of a shop's tables that are carried into its plans |
//! | `field` | [`Rows`] and [`Field`]: tables in memory |
//! | `decimal` | [`Decimal`]: times as people write them, kept exactly |
//! | `amount` | [`Unit`]s, and times that stay exact when they change their unit |
//! | `local_time` | [`LocalTime`]: dates and times of day |
//! | `clock` | How a shop's times relate to dates |
//! | `calendar_entry` | One line of a shift calendar |
//! | `hours` | One machine's working hours |
//! | `shifts` | The hours of all machines, and how far ahead a plan may need them |
//! | `breaks` | From working hours to the breaks of an instance |

mod amount;
mod breaks;
mod builder;
mod calendar_entry;
mod clock;
mod decimal;
mod extra_columns;
mod field;
mod groups;
mod hours;
mod labels;
mod local_time;
mod named;
mod shifts;

pub use amount::Unit;
pub(crate) use amount::{Amount, Tick};
pub use builder::{InvalidShop, JobBuilder, OperationBuilder, ShopBuilder};
pub(crate) use calendar_entry::{CalendarEntry, Period, Week};
pub(crate) use clock::Clock;
pub(crate) use decimal::SIGNIFICANT_DIGITS;
pub use decimal::{Decimal, InvalidDecimal};
pub(crate) use extra_columns::{ExtraColumn, ExtraColumns, OptionRow};
pub use field::{Field, Rows};
pub(crate) use groups::MachineGroups;
pub(crate) use hours::Hours;
pub use labels::Label;
pub(crate) use labels::{Labels, Lookup, Names, loose_form};
pub use local_time::{DateOrder, LocalTime};
pub(crate) use local_time::{SECONDS_PER_DAY, day_number};
pub use named::Shop;
pub(crate) use shifts::Shifts;
