//! Tabu search for the makespan of a classic shop.
//!
//! | Module | Job |
//! | --- | --- |
//! | `graph` | The order of work on each machine, with every operation's head and tail |
//! | `path` | A critical path, and its blocks |
//! | `neighbourhood` | The moves within a block, and the makespans that they promise |
//! | `tabu` | One run of tabu search |

mod graph;
mod neighbourhood;
mod path;
mod tabu;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use jssp_common::{Instance, Schedule};

use super::patience;
use super::race::Race;
use super::relay::relay;
use tabu::TabuSearch;

/// The best schedule that the threads of the current pool find before `race` is over.
pub(super) fn improve(
    instance: &Instance,
    seeds: Vec<Schedule>,
    seed: u64,
    race: &Race,
) -> Schedule {
    let operations = instance.operations().len();
    let patience = patience(race.limits.budget.core_seconds(operations), operations);
    let search = || TabuSearch::new(instance, patience);
    Arc::unwrap_or_clone(relay(seeds, seed, patience.saturating_mul(2), race, search))
}
