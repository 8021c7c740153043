//! Trains and scores what a sweep's directory lacks. Any number of processes may do so in one
//! directory, and each task is done by only one of them.
//!
//! | Module | Job |
//! | --- | --- |
//! | `scheduler` | Decides which tasks are in flight, and tells how each has ended |
//! | `tasks` | Does one task: the references and the rules, or a run's training and scoring |
//! | `tracker` | How far the whole sweep is |
//! | `workers` | Where training and solving happen |

mod scheduler;
mod tasks;
mod tracker;
mod workers;

pub use scheduler::complete_runs;
pub use workers::Workers;
