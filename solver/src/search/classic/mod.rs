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

use jssp_common::{Instance, Rng, Schedule, Time};

use super::elite::{Elite, Start, shake};
use super::race::{Limits, Race, Score};
use super::relay::relay;
use tabu::TabuSearch;

/// A run gives up after this many fruitless moves, times the root of operations times
/// core-seconds. A larger budget thus buys both longer runs and more of them.
const PATIENCE: f64 = 120.0;

/// The best schedule that the threads of the current pool find within `limits`.
///
/// `seeds` must be non-empty, feasible and sorted best first; the result is never worse than the
/// first. `on_better` hears ever better scores, one call at a time, ending with the result's.
pub(crate) fn improve(
    instance: &Instance,
    seeds: Vec<Schedule>,
    seed: u64,
    limits: &Limits,
    on_better: &(dyn Fn(Score) + Sync),
) -> Schedule {
    let operations = instance.operations().len();
    let race = Race::new(limits, operations, Elite::score(&seeds[0]), on_better);
    let effort = limits.budget.core_seconds(operations) * operations as f64;
    let patience = (PATIENCE * effort.sqrt()).ceil() as u64;
    let search = || TabuSearch::new(instance, patience);
    Arc::unwrap_or_clone(relay(seeds, seed, patience.saturating_mul(2), &race, search))
}

impl Elite for Schedule {
    fn score(&self) -> Score {
        Score::of_makespan(self.makespan())
    }

    /// How far apart the operations' starts are, in all.
    fn distance(&self, other: &Self) -> f64 {
        self.starts().iter().zip(other.starts()).map(|(a, b)| (a - b).abs() as f64).sum()
    }
}

impl Start<Schedule> {
    /// A priority for each operation. They never fall along a job, so they give a schedule.
    fn priorities(&self, instance: &Instance, rng: &mut Rng) -> Vec<Time> {
        let operations = instance.operations();
        let of = |schedule: &Schedule, index: usize| {
            priority(schedule.starts()[index], operations[index].duration)
        };
        let mut priorities = Vec::with_capacity(operations.len());
        match self {
            Self::Seed(seed) => priorities.extend((0..operations.len()).map(|i| of(seed, i))),
            Self::Shaken(seed) => {
                for job in instance.jobs() {
                    let delay = shake(seed.makespan(), rng);
                    priorities.extend(instance.span(job).map(|i| of(seed, i) + priority(delay, 0)));
                }
            }
            Self::Between(one, other, share) => {
                // A mean of times keeps each order on which the parents agree.
                let mean = |i| share * of(one, i) as f64 + (1.0 - share) * of(other, i) as f64;
                priorities.extend((0..operations.len()).map(|i| mean(i) as Time));
            }
        }
        priorities
    }
}

/// Twice the middle of an operation's time. Sorting a feasible schedule's operations by this, and
/// then by index, keeps the order of every job and machine, also where durations are zero.
fn priority(start: Time, duration: Time) -> Time {
    2 * start + duration
}
