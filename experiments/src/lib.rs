//! Sweeps, their statistics and their reports. A sweep is many training runs from one file, all
//! scored on the same instances. `docs/reference/sweeps.md` describes the file and the report.
//!
//! Nothing here prints. A sweep hands each [`Event`] to a callback, and a report returns its text.
//!
//! ```no_run
//! use std::path::Path;
//!
//! use jssp_experiments::{Event, Sweep, SweepOptions, write_report};
//!
//! let sweep = Sweep::read(Path::new("sweep.toml"))?;
//! let options = SweepOptions::new("out");
//! let failed_runs = sweep.run(&options, &|event| {
//!     if let Event::RunFinished { run, mean_gap, .. } = event {
//!         println!("{run}: {mean_gap:.2}%");
//!     }
//! })?;
//! let report = write_report(&options.directory)?;
//! println!("{} runs failed\n{}", failed_runs.len(), report.text);
//! # Ok::<(), jssp_experiments::Error>(())
//! ```
//!
//! | Module | Job |
//! | --- | --- |
//! | `sweep`, `options` | [`Sweep`] and [`SweepOptions`]: what a program calls |
//! | `planning` | From a sweep file to its runs |
//! | `store` | What a sweep's directory holds, and how processes share it |
//! | `running` | Trains and scores what the directory lacks |
//! | `report` | [`write_report`]: tables and figures, from the directory alone; [`read_results`]: their numbers |
//! | `benchmark` | [`benchmark_on_taillard`]: one model beside the best rule |
//! | `leased_solver` | [`solve_leased`]: how an actor answers a lease on schedules |
//! | `statistics` | Confidence intervals, and the seeds that a comparison needs |
//! | `event`, `error` | [`Event`] and [`Error`]: what there is to tell the user |

#![warn(missing_docs)]

mod benchmark;
mod error;
mod event;
mod leased_solver;
mod options;
mod planning;
mod report;
mod running;
mod statistics;
mod store;
mod sweep;

pub use benchmark::{Benchmark, benchmark_on_taillard};
pub use error::Error;
pub use event::{Event, OnEvent, Progress, Scoring};
pub use leased_solver::solve_leased;
pub use options::SweepOptions;
pub use report::{
    Interval, Pending, RankedPolicy, Report, ResultRow, SweepResults, pending, read_results,
    write_report, write_report_to,
};
pub use sweep::{ListedRun, Listing, RunStatus, Sweep};
