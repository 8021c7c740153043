//! The pool of actors: their connections, and the leases that share a run's work out among them.
//!
//! Each module uses only those below it.
//!
//! | Module | Job |
//! | --- | --- |
//! | `server` | [`Service`]: gRPC for actors, and a plain port for probes and Prometheus |
//! | `stream` | One actor's stream: its token, its hello and its answers |
//! | `requests` | What the training loop asks of the coordinator, and how it waits |
//! | `answers` | What the coordinator does with an actor's answer |
//! | `coordinator` | The state that the training loop and the streams share |
//! | `workload` | What is fixed about one run's work, and the checks that follow from it |
//! | `leases` | Who computes what, as a plain state machine |
//! | `metrics` | The Prometheus metrics |

mod answers;
mod coordinator;
mod leases;
mod metrics;
mod requests;
mod server;
mod stream;
mod workload;

pub(crate) use coordinator::{Coordinator, RunEnd};
pub(crate) use requests::{UpdateError, Waiting};
pub use server::{Service, Tls};
pub(crate) use workload::Workload;
