//! Improves schedules by runs of local search, restarted from blends of the best ones found.
//!
//! | Module | Job |
//! | --- | --- |
//! | `race` | The budget, what tells a run to stop, and the caller of its progress |
//! | `relay` | Hands runs to threads, in an order that repeats under a budget of iterations |
//! | `elite` | The pool of good, distinct schedules from which runs start |
//! | `memory` | Which moves are tabu |
//! | `classic` | Tabu search for the makespan of a classic shop |

mod classic;
mod elite;
mod memory;
mod race;
mod relay;

pub(crate) use classic::improve;
pub(crate) use race::{Budget, Limits, Score};

/// An operation's index, or a higher number that a graph gives a meaning of its own.
type Node = u32;
