//! Tabu search for the makespan of a classic shop.
//!
//! Only a change on a critical path can shorten a schedule. So each iteration traces one, estimates
//! the makespan after each move within its blocks, and makes the best move that is not tabu.
//!
//! | Module | Job |
//! | --- | --- |
//! | `graph` | The order of work on each machine, with every operation's head and tail |
//! | `longest_paths` | The links and longest paths in one direction of time |
//! | `path` | A critical path, and its blocks |
//! | `neighbourhood` | The moves within a block, and their estimated makespans |
//! | `tabu` | One run of tabu search |

mod graph;
mod longest_paths;
mod neighbourhood;
mod path;
mod tabu;
#[cfg(test)]
mod tests;

use jssp_common::{Instance, Schedule};

use super::limits::tabu_patience;
use super::monitor::Monitor;
use super::parallel::run_in_parallel;

use tabu::TabuSearch;

/// The best schedule that the threads of the current pool find before `monitor` stops them.
pub(super) fn improve(
    instance: &Instance,
    seed_schedules: Vec<Schedule>,
    seed: u64,
    monitor: &Monitor,
) -> Schedule {
    let operations = instance.operations().len();
    let patience = tabu_patience(monitor.limits.budget.core_seconds(operations), operations);
    let run_length = patience.saturating_mul(2);
    run_in_parallel(seed_schedules, seed, run_length, monitor, || {
        TabuSearch::new(instance, patience)
    })
}
