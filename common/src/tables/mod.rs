//! A shop from a planner's tables.
//!
//! A column is used if the user names it, or if its title and its content both fit a role. One
//! that is left over gets a warning if it could change the plan. What could mean two things is
//! refused, with the option that settles it.
//!
//! A shop is read in this order. `sheets` finds the table of operations and the tables beside it,
//! and `wide_layouts` rewrites one that has no row per operation. `build_shop` then calls the
//! modules from `operations` to `assemble`, which each give roles to their own columns and
//! read them. The order matters, because a column that has a role is no candidate for a later one.
//! `unused_columns` warns about what is left, and `downtime` and `calendar` add to the built shop.
//!
//! | Module | Job |
//! | --- | --- |
//! | `table` | Tables with a header: their titles, and the role of each column |
//! | `reader` | What the reading of all of a shop's tables shares |
//! | `sheet_kinds`, `sheets` | The kinds of table, and which one each sheet or file is |
//! | `settings` | A sheet that gives the start and the unit |
//! | `guess`, `advice` | The options to try when a table's titles are unknown |
//! | `foreign_titles` | The roles that titles in other languages seem to name |
//! | `wide_layouts`, `machine_matrix` | Layouts without a row per operation |
//! | `long_table` | Writes the table that such a layout stands for |
//! | `operations` | The table of operations: its machines' and times' columns |
//! | `report_rows` | The totals, headers and footers among its rows |
//! | `job_names` | Which job each row is of |
//! | `progress` | Rows that need no more work |
//! | `step_numbers`, `steps` | The order of a job's rows, and which of them are alternatives |
//! | `time_unit` | The shop's unit of time |
//! | `durations`, `work`, `machine_lists`, `quantities` | Each row's machines and times |
//! | `job_data` | Releases, due dates and weights |
//! | `orders` | Orders, joined to their routings |
//! | `link_columns`, `route_links`, `precedence` | Jobs that come after others |
//! | `machines`, `changeovers` | Those two tables |
//! | `parts` | The tables of operations and of orders, as far as they have been read |
//! | `job_operations`, `families` | Each job's operations, and each operation's family |
//! | `assemble` | Hands all of these to the shop's builder |
//! | `build_shop` | The order of those steps |
//! | `column_hints`, `unused_columns` | What the other columns seem to hold, and the warnings about them |
//! | `extra_columns` | The columns that are carried into a plan |
//! | `calendar`, `downtime` | Tables of shifts, and of stops |
//! | `best_known` | A table of best known values |

mod advice;
mod assemble;
mod best_known;
mod build_shop;
mod calendar;
mod changeovers;
mod column_hints;
mod downtime;
mod durations;
mod extra_columns;
mod families;
mod foreign_titles;
mod guess;
mod job_data;
mod job_names;
mod job_operations;
mod link_columns;
mod long_table;
mod machine_lists;
mod machine_matrix;
mod machines;
mod operations;
mod orders;
mod parts;
mod precedence;
mod progress;
mod quantities;
mod reader;
mod report_rows;
mod route_links;
mod settings;
mod sheet_kinds;
mod sheets;
mod step_numbers;
mod steps;
pub(crate) mod table;
mod time_unit;
mod unused_columns;
mod wide_layouts;
mod work;

pub use best_known::read_best_known;
use machines::MachineLookup;
pub(crate) use reader::Reader;
pub(crate) use sheet_kinds::holds_operations;
pub(crate) use sheets::{ExtraTables, Tables};
pub(crate) use step_numbers::step_number;
