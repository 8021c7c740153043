//! Shortens schedules by tabu search, restarted from blends of the best ones found.
//!
//! | Module | Job |
//! | --- | --- |
//! | `graph` | The order of work on each machine, with every operation's head and tail |
//! | `path` | A critical path, and its blocks |
//! | `neighbourhood` | The moves within a block, and the makespans that they promise |
//! | `memory` | Which moves are tabu |
//! | `tabu` | One run of tabu search |
//! | `elite` | The pool of good, distinct schedules from which runs start |
//! | `race` | What tells all workers to stop, and the caller of their progress |

mod elite;
mod graph;
mod memory;
mod neighbourhood;
mod path;
mod race;
mod tabu;
#[cfg(test)]
mod tests;

use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use jssp_common::{Instance, Rng, Schedule, Stream, Time};
use rayon::prelude::*;

use elite::Pool;
use race::Race;
use tabu::TabuSearch;

/// A run gives up after this many fruitless moves, times the root of operations times
/// core-seconds. More time thus buys both longer runs and more of them.
const PATIENCE: f64 = 120.0;

/// When the search ends.
pub(crate) struct Limits<'a> {
    pub(crate) deadline: Instant,
    /// The search stops as soon as a schedule is this short.
    pub(crate) lower_bound: Time,
    /// Set from outside (Ctrl-C): return the best so far at once.
    pub(crate) cancelled: &'a AtomicBool,
}

/// The best schedule that one worker per thread of the current pool finds within `limits`.
///
/// `seeds` must be non-empty, feasible and sorted best first; the result is never worse than the
/// first. `on_better` hears ever shorter makespans, one call at a time, ending with the result's.
pub(crate) fn improve(
    instance: &Instance,
    seeds: &[Schedule],
    seed: u64,
    limits: &Limits,
    on_better: &(dyn Fn(Time) + Sync),
) -> Schedule {
    let race = Race::new(limits, seeds[0].makespan(), on_better);
    if race.is_over() {
        return seeds[0].clone();
    }
    let workers = rayon::current_num_threads();
    let effort = race.seconds() * workers as f64 * instance.operations().len() as f64;
    let patience = (PATIENCE * effort.sqrt()).ceil() as u64;
    let pool = Mutex::new(Pool::new(seeds));
    let lock = || pool.lock().expect("no worker panics");

    (0..workers).into_par_iter().with_max_len(1).for_each(|worker| {
        // The third counter keeps these streams apart from those of sampling.
        let mut rng = Rng::new(Stream::Solving, &[seed, worker as u64, u64::MAX]);
        let mut search = None;
        while !race.is_over() {
            let search = search.get_or_insert_with(|| TabuSearch::new(instance));
            let start = lock().draw(race.progress(), &mut rng);
            let priorities = start.priorities(instance, &mut rng);
            if let Some(found) = search.run(&priorities, patience, &race, &mut rng) {
                lock().offer(found, race.progress());
            }
        }
    });
    lock().best().clone()
}
