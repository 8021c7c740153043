//! The actor: plays the episodes that its learner leases to it.
//!
//! These items serve the `jssp` binary, and any release may change them.
//!
//! | Module | Job |
//! | --- | --- |
//! | `rollout` | [`roll_out`]: a lease's episodes, on the current rayon pool |
//! | `client` | [`run`]: the gRPC stream, and reconnecting when it breaks |

mod client;
mod rollout;

pub use client::{ActorError, Connection, run};
pub use rollout::roll_out;
