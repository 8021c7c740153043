//! The job shop itself, with no learning in it.
//!
//! | Module | Job |
//! | --- | --- |
//! | `instance` | [`Instance`]: jobs, operations, machines, release times and downtime |
//! | `schedule` | [`Schedule`]: a start time for each operation |
//! | `simulator` | [`Simulator`]: builds a schedule one choice at a time, from an [`ActionSet`] |
//! | `tournament` | The simulator's index of the machine that acts next |
//! | `rules` | [`Rule`]: the classic priority rules |
//! | `bounds` | [`lower_bound`] on the makespan |
//! | `checker` | [`check`]: judges a schedule, independently of the simulator |
//! | [`formats`] | Shops, downtime and schedules as files |
//! | `generator` | [`Family`] and [`Size`]: seeded random instances |
//! | `random` | [`Rng`]: the portable generator behind every seeded result |
//! | `canonical` | [`Canonical`]: an instance without its accidents of row order and time unit |
//! | `benchmarks` | [`taillard`]'s instances, and the [`known_bounds`] of the classic ones |
//! | `names` | The names by which flags and files pick a rule, an action set or a family |
//! | `storage` | [`write_atomically`] |

#![warn(missing_docs)]

mod benchmarks;
mod bounds;
mod canonical;
mod checker;
pub mod formats;
mod generator;
mod instance;
mod names;
mod random;
mod rules;
mod schedule;
mod simulator;
mod storage;
mod tournament;

pub use benchmarks::{KnownBounds, known_bounds, taillard, taillard_names};
pub use bounds::{lower_bound, workload_bound};
pub use canonical::Canonical;
pub use checker::{Fault, check};
pub use generator::{Family, InvalidSize, Size};
pub use instance::{
    Instance, InvalidInstance, Job, JobId, MAX_OPERATIONS, MAX_TIME, MachineId, Operation,
    OperationId, Stop, Time,
};
pub use names::UnknownName;
pub use random::{Rng, Stream};
pub use rules::Rule;
pub use schedule::{Placement, Schedule};
pub use simulator::{ActionSet, Candidate, Simulator};
pub use storage::write_atomically;
