//! The dispatch simulator: each step appends one job's next operation to one of its machines.
//!
//! | Module | Job |
//! | --- | --- |
//! | `stepping` | [`Simulator`]: offers candidates, and schedules the chosen one |
//! | `candidates` | [`Candidate`], and the [`ActionSet`] that says which there are |
//! | `floor` | The state of the shop floor, and the times that an operation would get |
//! | `queues` | Each machine's queue, from which the candidates come |
//! | `tournament` | Finds the machine that needs a decision first |
//! | `backlog` | Keeps the queues of a large shop short |
//! | `dispatch` | Schedules by a priority rule |
//! | `follow` | Schedules in the order of an earlier plan |
//! | `live` | [`Live`]: the simulator of a shop that is running |

mod backlog;
mod candidates;
mod dispatch;
mod floor;
mod follow;
mod live;
mod queues;
mod stepping;
mod tournament;

pub use candidates::{ActionSet, Candidate};
pub use live::Live;
pub use stepping::Simulator;
