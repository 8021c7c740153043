//! Improves schedules by runs of local search, restarted from blends of the best ones found.
//!
//! | Module | Job |
//! | --- | --- |
//! | `race` | The budget, what tells a run to stop, and the caller of its progress |
//! | `relay` | Hands runs to threads, in an order that repeats under a budget of iterations |
//! | `elite` | The pool of good, distinct schedules from which runs start |
//! | `start` | The order and the machines with which a run begins |
//! | `memory` | Which moves are tabu |
//! | `general` | The runs for any shop and objective |
//! | `classic` | Faster runs for the makespan of a classic shop |

mod classic;
mod elite;
mod general;
mod memory;
mod race;
mod relay;
mod start;

use jssp_common::{Instance, Schedule};

use elite::Elite;
use race::Race;
pub(crate) use race::{Budget, Limits, Score};

/// An operation's index, or a higher number that a graph gives a meaning of its own.
type Node = u32;

/// A run of tabu search gives up after this many fruitless moves, times the root of operations
/// times core-seconds. A larger budget thus buys both longer runs and more of them.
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
    let race = Race::new(limits, instance.operations().len(), Elite::score(&seeds[0]), on_better);
    match instance.is_classic() && !instance.has_machine_starts() {
        true => classic::improve(instance, seeds, seed, &race),
        false => general::improve(instance, seeds, seed, &race),
    }
}

fn patience(core_seconds: f64, operations: usize) -> u64 {
    (PATIENCE * (core_seconds * operations as f64).sqrt()).ceil() as u64
}
