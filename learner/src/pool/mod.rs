//! The pool of actors: their connections, and the leases that share work out among them.
//!
//! Work has an *owner*, which is a run or a call of [`ActorPool::solve`]. Each owner has a thread
//! of its own, which asks for work and sleeps until that is done. Each module uses only those
//! below it.
//!
//! | Module | Job |
//! | --- | --- |
//! | `server` | [`ActorPool`]: gRPC for actors, and a plain port for probes and Prometheus |
//! | `stream` | One actor's stream: its token, its hello and its answers |
//! | `framing` | gRPC's messages within a stream, with no buffer that outlives its message |
//! | `supervision` | The pool's one timer: overdue leases, cancellations and reminders |
//! | `run_handle` | What the training loop asks of the actors |
//! | `solving` | What a sweep's scoring asks of them |
//! | `waiting` | An owner's place in the pool, and how it waits |
//! | `answers` | What becomes of an actor's answer |
//! | `coordinator` | The lock around the state, and actors that join and leave |
//! | `sending` | The messages that a lease becomes |
//! | `state` | Who is connected, and what each owner has asked for |
//! | `workload` | What is fixed about one run's work, and the checks that follow from it |
//! | `estimate` | About how long work takes |
//! | `leases` | Who computes what, as a plain state machine |
//! | `metrics` | The Prometheus metrics |

mod answers;
mod coordinator;
mod estimate;
mod framing;
mod leases;
mod metrics;
mod run_handle;
mod sending;
mod server;
mod solving;
mod state;
mod stream;
mod supervision;
mod waiting;
mod workload;

pub(crate) use coordinator::{Coordinator, Scope};
pub(crate) use run_handle::{Halt, RunHandle, Stopwatch, UpdateError};
pub use server::{ActorPool, Actors, Service, Tls};
pub use solving::{SolveRequest, Unsolved};
pub use state::Ending;
pub(crate) use workload::Workload;
