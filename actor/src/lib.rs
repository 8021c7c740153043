//! Leased computation: the episodes and the gradients that a learner asks for, and which instance
//! each episode plays.
//!
//! These items serve the `jssp` binary, and any release may change them.
//!
//! | Module | Job |
//! | --- | --- |
//! | `client` | [`run`]: the gRPC stream, and reconnecting when it breaks |
//! | `rollout` | [`roll_out`]: answers a lease on episodes |
//! | `gradient_lease` | [`differentiate`]: answers a lease on shards of a gradient |
//! | `validation` | [`ValidationSet`]: answers a lease on a run's validation instances |
//! | `solve_lease` | Answers a lease on schedules |
//! | `solving` | [`SolverSpec`]: all that decides a schedule |
//! | `curriculum` | [`Curriculum`]: the instance and the random draws of each episode |
//! | `replay` | [`replay`]: an episode's observations and rewards, from its actions |
//! | `gradient` | The PPO loss, and a minibatch's gradient as a sum of fixed shape |
//! | `extension` | [`Extension`]: the registered views, rewards and generators that a cluster must agree on |
//! | [`messages`] | Conversions to and from the wire |
//! | `thread_pool` | [`ThreadPool`]: the threads that leased work runs on |
//! | `lease_error` | [`LeaseError`]: why a lease has no answer |
//! | `error` | [`ActorError`]: why an actor gave up |

mod client;
mod curriculum;
mod error;
mod extension;
mod gradient;
mod gradient_lease;
mod lease_error;
pub mod messages;
mod replay;
mod rollout;
mod solve_lease;
mod solving;
mod thread_pool;
mod validation;

pub use client::{Connection, run};
pub use curriculum::{Constraints, Curriculum, GeneratorSpec, Mix, Source};
pub use error::{ActorError, BadSettings, Setting};
pub use extension::Extension;
pub use gradient::{
    Experience, Gradient, GradientAccumulator, Losses, PpoLoss, ShardGradients, Shards,
};
pub use gradient_lease::differentiate;
pub use lease_error::LeaseError;
pub use replay::{Replay, checksum, replay};
pub use rollout::{arithmetic_checksum, roll_out};
pub use solving::{PolicySpec, SolveFn, SolverSpec};
pub use thread_pool::ThreadPool;
pub use validation::ValidationSet;
