//! Who computes what: a state machine with no I/O and no clock of its own.
//!
//! A task is a row of units, such as an update's episodes or a gradient's shards, and a lease is
//! some consecutive ones. An actor holds at most one lease. When a lease is overdue its units are
//! offered to others, but its holder may still answer, and gets no more work until it does. So a
//! frozen actor delays a run once, and a slow one is never wasted when it is the only one.
//!
//! | Module | Job |
//! | --- | --- |
//! | `table` | [`Leases`]: the actors, the owners, and what happens to a lease |
//! | `allotment` | Whose work an idle actor gets, and how much of it |
//! | `owner` | One owner's open tasks, and its paces |
//! | `task` | [`Task`] and [`Lease`]: which units are missing, and which are on offer |
//! | `pace` | When a lease is overdue |

mod allotment;
mod owner;
mod pace;
#[cfg(test)]
mod simulation;
mod table;
mod task;
#[cfg(test)]
mod tests;

pub(super) use table::{Abilities, ActorId, Leases};
pub(super) use task::{Arrival, Lease, OwnerId, Sharing, Task};
