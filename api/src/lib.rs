//! What a front end asks of jssp, without a terminal. Nothing here prints, and no error names a
//! flag: a task returns its result, and hands each [`Note`] for the user to a callback.
//!
//! ```
//! use jssp_api::{ShopFiles, SolverChoice, Task};
//!
//! let shop = ShopFiles::new("ta01").read(&|note| eprintln!("{note}"))?;
//! let solver = SolverChoice::default().built_in()?;
//! let plan = Task::new(shop).solve(&solver, &|note| eprintln!("{note}"))?;
//! assert!(plan.summary().starts_with("makespan"));
//! # Ok::<(), jssp_api::Error>(())
//! ```
//!
//! | Module | Job |
//! | --- | --- |
//! | `read` | [`ShopFiles`]: from paths to a shop |
//! | `read_notes` | What the user is told about a shop that has been read |
//! | `solvers` | [`SolverChoice`]: from the names of rules and models to solvers |
//! | `task` | [`Task`]: solves a shop, and checks the schedule |
//! | `earlier` | The earlier schedule that a task continues or improves |
//! | `plan` | [`Plan`]: a checked schedule, in each form that it is shown in |
//! | `file_kind` | [`PlanKind`] and [`ChartKind`]: the form that a file's name asks for |
//! | `measures` | A schedule's loads, changeovers and late jobs |
//! | `summary` | A plan in a few lines |
//! | `gantt` | A plan as a chart |
//! | `timeline` | The axis of time that Gantt charts and outlooks share |
//! | `workbook` | A plan as xlsx; [`template`]: an example of a shop's workbook |
//! | `check` | [`check`]: judges a schedule's file |
//! | `wording` | Jobs, operations and faults in their files' own words |
//! | `simulate` | [`SimulationSettings`]: runs a shop under disturbances |
//! | `outlook` | [`Outlook`]: what a simulation found |
//! | `environment` | [`Environment`]: shops for somebody else's policy to schedule |
//! | [`eval`] | Policies side by side on many instances |
//! | `generate` | [`generate`]: random instances as files |
//! | `error`, `note` | [`Error`] and [`Note`]: what a task has to tell its user |
//! | [`text`] | Plurals, dates and aligned tables |

#![warn(missing_docs)]

mod check;
mod earlier;
mod environment;
mod error;
pub mod eval;
mod file_kind;
mod gantt;
mod generate;
mod measures;
mod note;
mod outlook;
mod plan;
mod read;
mod read_notes;
mod simulate;
mod solvers;
mod summary;
mod task;
pub mod text;
mod timeline;
mod wording;
mod workbook;

pub use check::{Verdict, check};
pub use earlier::Now;
pub use environment::{Environment, FEATURE_LIMIT, Step, Supply};
pub use error::Error;
pub use file_kind::{ChartKind, PlanKind};
pub use generate::{constraints_named, generate, generated_file};
pub use note::{Note, Notes};
pub use outlook::Outlook;
pub use plan::Plan;
pub use read::ShopFiles;
pub use simulate::{PlanOrPolicy, SimulationSettings};
pub use solvers::{NamedSolver, SolverChoice};
pub use task::Task;
pub use workbook::{fits_workbook, template};
