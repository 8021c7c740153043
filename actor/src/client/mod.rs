//! The actor's side of the gRPC stream.
//!
//! | Module | Job |
//! | --- | --- |
//! | `connection` | [`Connection`]: the settings that reach a learner |
//! | `reconnect` | [`run`]: one session after another, until the run is finished |
//! | `session` | One stream: the hello, and an answer to each lease |
//! | `disconnect` | Why a stream ended, and whether to try again |

mod connection;
mod disconnect;
mod reconnect;
mod session;

pub use connection::Connection;
pub use reconnect::run;
