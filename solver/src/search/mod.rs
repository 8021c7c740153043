//! Improves schedules by many short runs of local search.
//!
//! The best result of each run is offered to a pool of elite schedules. The first runs start from
//! the seed schedules, and later ones from a blend of two elites, as in path relinking. What a run
//! does depends on the shop and its objective: see `classic` and `general`.
//!
//! | Module | Job |
//! | --- | --- |
//! | `limits` | The [`Budget`], and the [`Score`] that is good enough |
//! | `monitor` | Counts iterations, stops runs, and reports each new best score |
//! | `parallel` | Hands runs to threads, in an order that repeats under a budget of iterations |
//! | `elite` | The pool of good, distinct schedules |
//! | `start` | The order and the machines with which a run begins |
//! | `node` | How the graphs number operations |
//! | `tabu_list` | Which moves are tabu |
//! | `general` | The runs for any shop and objective |
//! | `classic` | Faster runs for the makespan of a classic shop |

mod classic;
mod elite;
mod general;
mod limits;
mod monitor;
mod node;
mod parallel;
#[cfg(test)]
mod pinned;
mod start;
mod tabu_list;

pub(crate) use limits::{Budget, Limits, Score};

use jssp_common::{Instance, Schedule};

use monitor::Monitor;

/// The best schedule that the threads of the current pool find within `limits`.
///
/// `seed_schedules` must be non-empty, feasible and sorted best first; the result is never worse
/// than the first. `on_better` hears ever better scores, one call at a time, ending with the
/// result's.
pub(crate) fn improve(
    instance: &Instance,
    seed_schedules: Vec<Schedule>,
    seed: u64,
    limits: &Limits,
    on_better: &(dyn Fn(Score) + Sync),
) -> Schedule {
    let best_seed = Score::of(&seed_schedules[0]);
    let monitor = Monitor::new(limits, instance.operations().len(), best_seed, on_better);
    if instance.is_classic() && !instance.has_machine_starts() {
        classic::improve(instance, seed_schedules, seed, &monitor)
    } else {
        general::improve(instance, seed_schedules, seed, &monitor)
    }
}
