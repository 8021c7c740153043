//! The actor's side of the gRPC stream.
//!
//! | Module | Job |
//! | --- | --- |
//! | `connection` | [`Connection`]: the settings that reach a learner |
//! | `reconnect` | [`run`]: one session after another, until the run is finished |
//! | `session` | One stream: the hello, and an answer to each lease |
//! | `worker` | What the actor holds of a run, and the threads that compute its leases |
//! | `disconnect` | Why a stream ended, and whether to try again |

mod connection;
mod disconnect;
mod reconnect;
mod session;
mod worker;

pub use connection::Connection;
pub use reconnect::run;
