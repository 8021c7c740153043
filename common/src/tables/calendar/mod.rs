//! Reads a calendar of shifts and holidays into the working hours of each machine.
//!
//! | Module | Job |
//! | --- | --- |
//! | `cells` | Days, times of day, and words for open and closed |
//! | `rows` | What each row of a calendar says |
//! | `entries` | A calendar's columns, and the entries of all its rows |
//! | `machine_hours` | From the entries to each machine's hours |

mod cells;
mod entries;
mod machine_hours;
mod rows;

pub(super) use cells::has_weekdays;
pub(super) use machine_hours::add;
