//! The job shop itself, with no learning in it and no file parser.
//!
//! `jssp-common` exports all of this under the same names, beside the shop's files.
//!
//! | Module | Job |
//! | --- | --- |
//! | `elements` | [`Time`], [`Operation`], [`Stop`] and the other plain values of a shop |
//! | `instance` | [`Instance`]: jobs, operations and machines, with the constraints of a real shop |
//! | `objective` | [`Objective`]: what a schedule should minimise |
//! | `calendar` | [`Calendar`]: arithmetic on a machine's breaks and stops |
//! | `schedule` | [`Schedule`]: a machine, a start and an end for each operation |
//! | `placement` | [`Placement`]: one operation of a schedule, as files give it |
//! | `start` | [`StartState`]: a shop part of the way through a schedule, and its [`Rest`] |
//! | `simulator` | [`Simulator`]: builds a schedule one choice at a time, from an [`ActionSet`] |
//! | `rules` | [`Rule`]: priority rules |
//! | `bounds` | [`lower_bound`] on the makespan, and [`objective_bound`] |
//! | `gap` | How far a value lies above its reference |
//! | `checker` | [`check`]: judges a schedule, independently of the simulator |
//! | `generator` | [`Family`], [`Size`] and [`Constraint`]: seeded random instances |
//! | `random` | [`Rng`]: the portable random numbers behind every seeded result |
//! | `canonical` | [`Canonical`]: an instance without its accidents of row order and time unit |
//! | `signatures` | Hashes of jobs and machines by their content |
//! | `benchmarks` | [`taillard`]'s instances, and the [`known_bounds`] of the classic ones |
//! | `names` | The names by which flags and files pick a rule, an action set or a generator |
//! | `registry` | Extensions by name, such as a [`Generator`] |
//! | `storage` | [`write_atomically`] |

#![warn(missing_docs)]

mod benchmarks;
mod bounds;
mod calendar;
mod canonical;
mod checker;
mod elements;
mod gap;
mod generator;
mod instance;
mod names;
mod objective;
mod placement;
mod random;
mod registry;
mod rules;
mod schedule;
mod signatures;
mod simulator;
mod start;
mod storage;

pub use benchmarks::{KnownBounds, known_bounds, taillard, taillard_names};
pub use bounds::{lower_bound, objective_bound, workload_bound};
pub use calendar::Calendar;
pub use canonical::Canonical;
pub use checker::{Fault, check};
pub use elements::{
    Changeover, FamilyId, Job, JobId, MAX_OPERATIONS, MAX_TIME, MachineId, MachineStart, Operation,
    OperationId, Stop, Time, Value, Weight,
};
pub use generator::{Constraint, Family, Generator, InvalidSize, Size, register_generator};
pub use instance::{Instance, InvalidInstance};
pub use names::UnknownName;
pub use objective::Objective;
pub use placement::Placement;
pub use random::{Rng, Stream};
pub use registry::RegistrationError;
pub use rules::Rule;
pub use schedule::Schedule;
pub use simulator::{ActionSet, Candidate, Simulator};
pub use start::{Rest, StartState};
pub use storage::write_atomically;

/// What the other crates of this workspace need. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::gap::{gap, gap_scale, scaled_gap};
    pub use crate::generator::{NamedGenerator, flexible_shop, tiny_shop, varied_shop};
    pub use crate::instance::{JobParts, Parts, Step};
    pub use crate::named_enum;
    pub use crate::names::unknown_name;
    pub use crate::registry::Registry;
    pub use crate::simulator::Live;
}
