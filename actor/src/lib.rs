//! Leased computation: the episodes and the gradients that a learner asks for.
//!
//! These items serve the `jssp` binary, and any release may change them.
//!
//! | Module | Job |
//! | --- | --- |
//! | `client` | [`run`]: the gRPC stream, and reconnecting when it breaks |
//! | `pool` | [`Pool`]: the threads that leased work runs on |
//! | `rollout` | [`roll_out`]: a lease's episodes, on the current rayon pool |
//! | `gradients` | [`differentiate`]: a lease's shards of a gradient |
//! | `replay` | [`replay`]: an episode's observations and rewards, from its actions |
//! | `loss` | One decision's PPO loss, and its slopes |
//! | `shards` | [`Shards`]: a minibatch's gradient as a sum of fixed shape |
//! | `messages` | Rewards and gradients as the wire has them |

mod client;
mod error;
mod gradients;
mod loss;
mod messages;
mod pool;
mod replay;
mod rollout;
mod shards;

pub use client::{Connection, run};
pub use error::{ActorError, BadSettings, Setting};
pub use gradients::{differentiate, encode_decisions};
pub use loss::{Label, Losses, Objective};
pub use messages::encode_reward;
pub use pool::Pool;
pub use replay::{checksum, replay};
pub use rollout::{arithmetic, roll_out};
pub use shards::{Gradient, Shards, Summation, Tally};
