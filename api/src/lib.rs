//! What a front end asks of jssp, without a terminal. Nothing here prints, and no error names a
//! flag: a task returns its result, and hands each [`Note`] for the user to a callback.
//!
//! ```
//! use jssp_api::{ShopFiles, SolverChoice, Task};
//!
//! let shop = ShopFiles::new("ta01").read(&|note| eprintln!("{note}"))?;
//! let solver = SolverChoice::default().solvers()?.remove(0);
//! let plan = Task::new(shop).solve(&solver, &|note| eprintln!("{note}"))?;
//! assert!(plan.summary().starts_with("makespan"));
//! # Ok::<(), jssp_api::Error>(())
//! ```
//!
//! | Module | Job |
//! | --- | --- |
//! | `read` | [`ShopFiles`]: from paths to a shop, with notes on how it was read |
//! | `solvers` | [`SolverChoice`]: from the names of rules and models to solvers |
//! | `task` | [`Task`]: solves a shop, and checks the schedule |
//! | `keep` | The earlier schedule that a task continues or improves |
//! | `plan` | [`Plan`]: a checked schedule, in each form that it is shown in |
//! | `summary`, `gantt` | A plan in a few lines, and as a chart |
//! | `workbook`, `template` | A plan as xlsx; [`template`]: an example of a shop's workbook |
//! | `measures` | Loads, changeovers and late jobs, for both |
//! | `check` | [`check`]: judges a schedule's file |
//! | `simulate`, `outlook` | [`Scenario`]: a shop under disturbances, and its [`Outlook`] |
//! | `environment` | [`Environment`]: shops for somebody else's policy to schedule |
//! | `wording` | Jobs, operations and faults in their files' own words |
//! | [`eval`] | Policies side by side on many instances |
//! | `generate` | [`generate`]: random instances as files |
//! | `error`, `note` | [`Error`] and [`Note`]: what a task has to tell its user |
//! | [`text`], [`markup`] | Plurals and aligned tables; users' text in SVG and HTML |

#![warn(missing_docs)]

mod check;
mod environment;
mod error;
pub mod eval;
mod gantt;
mod generate;
mod keep;
pub mod markup;
mod measures;
mod note;
mod outlook;
mod plan;
mod read;
mod simulate;
mod solvers;
mod summary;
mod task;
mod template;
pub mod text;
mod wording;
mod workbook;

pub use check::{Verdict, check};
pub use environment::{Environment, FEATURE_LIMIT, Step, Supply};
pub use error::Error;
pub use generate::{generate, generated_file};
pub use keep::Now;
pub use note::{Note, Notes};
pub use outlook::Outlook;
pub use plan::{ChartKind, Plan};
pub use read::ShopFiles;
pub use simulate::{Dispatcher, Scenario};
pub use solvers::{NamedSolver, SolverChoice};
pub use task::Task;
pub use template::template;
pub use workbook::fits_workbook;
