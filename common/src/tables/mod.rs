//! A shop from a planner's tables.
//!
//! A column is used if the user names it, or if its title and its content both fit a role. One
//! that is left over gets a warning if it could change the plan. What could mean two things is
//! refused, with the option that settles it.
//!
//! | Module | Job |
//! | --- | --- |
//! | `table` | Tables with a header: their titles, and the role of each column |
//! | `reader` | What the reading of all of a shop's tables shares |
//! | `sheets` | Which table each sheet or file is |
//! | `advice` | The options to try when a table's titles are unknown |
//! | `wide_layouts` | Layouts without a row per operation |
//! | `operations` | The table of operations: its machines' and times' columns, and its other rows |
//! | `job_names` | Which job each row is of |
//! | `progress` | Rows that need no more work |
//! | `steps` | The order of a job's rows, and which of them are alternatives |
//! | `durations`, `machine_lists`, `quantities` | Each row's machines and times |
//! | `job_data` | Releases, due dates and weights |
//! | `orders` | Orders, joined to their routings |
//! | `precedence` | Jobs that come after others |
//! | `machines`, `changeovers` | Those two tables |
//! | `build_shop` | From all of these to a shop |
//! | `unused_columns` | Warnings about the other columns |
//! | `extra_columns` | The columns that are carried into a plan |
//! | `calendar`, `downtime` | Tables of shifts, and of stops |
//! | `best_known` | A table of best known values |

mod advice;
mod best_known;
mod build_shop;
mod calendar;
mod changeovers;
mod downtime;
mod durations;
mod extra_columns;
mod job_data;
mod job_names;
mod machine_lists;
mod machines;
mod operations;
mod orders;
mod precedence;
mod progress;
mod quantities;
mod reader;
mod sheets;
mod steps;
pub(crate) mod table;
mod unused_columns;
mod wide_layouts;

pub use best_known::read_best_known;
use machines::Roster;
pub(crate) use reader::Reader;
pub(crate) use sheets::{Sides, Tables, holds_operations};
pub(crate) use steps::step_number;
